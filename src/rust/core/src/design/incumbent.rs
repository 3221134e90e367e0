//! The incumbent: the best test so far that meets the targets.
//!
//! Every search hands its candidates to it, and it alone decides, by exact evaluation.

use super::goal::Goal;
use super::targets::{largest, Targets, MET};
use super::ties::{following_the_data, with_most_room};
use crate::error::Result;
use crate::rule::curtail::curtailed;
use crate::rule::schedule::Schedule;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// Objectives closer than this share differ by rounding alone.
const SAME_OBJECTIVE: f64 = 1e-12;

/// A gain below this share of the objective comes from a look that is all but never reached.
const SLIGHT: f64 = 1e-6;

/// An orderly rule that meets the targets.
pub(super) struct Found {
    pub rule: Rule,
    pub schedule: Schedule,
    pub objective: f64,
    /// See [`Targets::strain`].
    strain: f64,
}

impl Found {
    /// Whether a test would be no worse: in its objective, or else in its strain.
    fn is_beaten_by(&self, objective: f64, strain: f64) -> bool {
        if (objective - self.objective).abs() <= SAME_OBJECTIVE * self.objective {
            strain <= self.strain * MET
        } else {
            objective < self.objective
        }
    }
}

fn keep_better(kept: &mut Option<Found>, new: Option<Found>) {
    let wins =
        |new: &Found| kept.as_ref().is_none_or(|kept| kept.is_beaten_by(new.objective, new.strain));
    if let Some(new) = new.filter(wins) {
        *kept = Some(new);
    }
}

pub(super) struct Incumbent<'a> {
    targets: &'a Targets,
    goal: &'a Goal,
    runtime: &'a Runtime<'a>,
    pub best: Option<Found>,
    /// The best of the tests that meet the targets but that nobody could defend.
    indefensible: Option<Found>,
}

impl<'a> Incumbent<'a> {
    pub fn new(targets: &'a Targets, goal: &'a Goal, runtime: &'a Runtime<'a>) -> Self {
        Self { targets, goal, runtime, best: None, indefensible: None }
    }

    /// An incumbent for the same problem that has no test yet.
    pub fn emptied(&self) -> Self {
        Self::new(self.targets, self.goal, self.runtime)
    }

    /// The objective to beat, which is infinite until a test is found.
    pub fn objective(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.objective)
    }

    /// The looks of the best test, if there is one.
    pub fn looks(&self) -> Vec<u32> {
        self.best.iter().flat_map(|best| best.schedule.looks()).collect()
    }

    /// The highest objective that could still win, by a tie.
    pub fn ceiling(&self) -> f64 {
        self.objective() * (1.0 + SAME_OBJECTIVE)
    }

    /// Takes over what another incumbent has found, if it is better.
    pub fn merge(&mut self, other: Self) {
        keep_better(&mut self.best, other.best);
        keep_better(&mut self.indefensible, other.indefensible);
    }

    /// Whether a test would be no worse than the best.
    pub fn is_beaten_by(&self, objective: f64, strain: f64) -> bool {
        self.best.as_ref().is_none_or(|best| best.is_beaten_by(objective, strain))
    }

    /// The best test, and a search's bound lowered to cover every test that was offered. A test
    /// that nobody could defend is returned only if there is no other.
    pub fn finish(self, bound: f64) -> (Option<Found>, f64) {
        let bound = self.indefensible.as_ref().map_or(bound, |found| bound.min(found.objective));
        (self.best.or(self.indefensible), bound)
    }

    /// The rule curtailed, unless that gives a middle hypothesis a second interval.
    fn curtailed(&self, rule: Rule, schedule: &Schedule) -> Result<Rule> {
        let shorter = curtailed(&rule, schedule);
        Ok(if self.targets.order.admits(&shorter, self.runtime)? { shorter } else { rule })
    }

    /// An orderly rule, curtailed, and whether it could be defended. None if it misses a target.
    fn judge(&self, rule: Rule, schedule: &Schedule) -> Result<Option<(Found, bool)>> {
        let Self { targets, runtime, .. } = *self;
        let rule = self.curtailed(schedule.keep_in(rule).padded_to(schedule), schedule)?;
        let stops = targets.stops(&rule, runtime)?;
        let chances = targets.chances(&stops, runtime)?;
        if largest(&targets.ratios(&chances)) > MET {
            return Ok(None);
        }
        let objective = self.goal.objective(&targets.hypotheses, &stops, runtime)?;
        // No room is won by passing an error on to a more distant hypothesis.
        let strain = targets.strain(&targets.cumulative().ratios(&chances));
        let found = Found { rule, schedule: schedule.clone(), objective, strain };
        Ok(Some((found, targets.can_defend(&stops, &chances))))
    }

    /// Keeps an orderly rule if it meets the targets and is the best so far. Returns whether it
    /// meets them.
    pub fn offer(&mut self, rule: Rule, schedule: &Schedule) -> Result<bool> {
        let Some((found, can_defend)) = self.judge(rule, schedule)? else {
            return Ok(false);
        };
        keep_better(if can_defend { &mut self.best } else { &mut self.indefensible }, Some(found));
        Ok(true)
    }

    /// Replaces the decisions that go against the data, if the targets allow, whatever room that
    /// costs.
    fn follow_the_data(&mut self) -> Result<()> {
        let Some(Found { rule, schedule, .. }) = &self.best else {
            return Ok(());
        };
        if let Some(rule) = following_the_data(rule, schedule, self.targets, self.runtime)? {
            if let Some((found, true)) = self.judge(rule, schedule)? {
                self.best = Some(found);
            }
        }
        Ok(())
    }

    /// Moves the cut-offs of the last look in reach to where they leave the most room.
    fn make_room(&mut self, under: &Targets) -> Result<()> {
        while let Some(best) = &self.best {
            let Some(rule) = with_most_room(&best.rule, &best.schedule, under, self.runtime)?
            else {
                break;
            };
            let objective = best.objective;
            self.offer(rule, &best.schedule.clone())?;
            // Other cut-offs can let the test be curtailed, which gives it a new last look.
            if self.objective() > objective * (1.0 - SLIGHT) {
                break;
            }
        }
        Ok(())
    }

    /// Chooses among the tests that are as fast as the best.
    pub fn break_ties(&mut self) -> Result<()> {
        self.make_room(self.targets)?;
        if self.targets.are_per_pair() {
            self.follow_the_data()?;
            self.make_room(&self.targets.cumulative())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::hypotheses::Hypotheses;

    /// The last stage of the incumbent after these offers, of four observations each.
    fn kept(alpha: f64, offers: &[&str], break_ties: bool) -> Option<String> {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.1, 0.8]), &[alpha; 2]);
        let runtime = Runtime::default();
        let mut incumbent = Incumbent::new(&targets, &Goal::Minimax, &runtime);
        for last in offers {
            let rule = Rule::drawn(&["..", "...", "....", last]);
            incumbent.offer(rule, &Schedule::Looks(vec![4])).unwrap();
        }
        if break_ties {
            incumbent.break_ties().unwrap();
        }
        incumbent.best.and_then(|best| best.rule.drawing().pop())
    }

    #[test]
    fn a_test_that_misses_a_target_is_refused() {
        assert_eq!(kept(0.1, &["12222", "11122"], false), None);
    }

    #[test]
    fn of_equally_fast_tests_the_one_with_most_room_is_kept() {
        assert_eq!(kept(0.4, &["12222", "11222", "11122"], false).unwrap(), "11222");
        assert_eq!(kept(0.4, &["12222"], true).unwrap(), "11222");
    }
}
