//! The incumbent: the best test so far that meets the targets.
//!
//! Every search hands its candidates to it, and it alone decides, by exact evaluation.

use ndarray::Array2;

use super::goal::Goal;
use super::last_look::{Arriving, LastLook};
use super::targets::{largest, Targets, MET, SCREEN};
use crate::error::Result;
use crate::evaluate::arrivals::Viewpoints;
use crate::evaluate::stops::Stops;
use crate::numeric::tails::Tails;
use crate::rule::curtail::curtailed;
use crate::rule::schedule::{Decisions, Schedule};
use crate::rule::{going_on, stops_in, Rule};
use crate::runtime::Runtime;

/// Objectives closer than this share differ by rounding alone.
const SAME_OBJECTIVE: f64 = 1e-12;

/// A gain below this share of the objective comes from a look that is all but never reached.
const SLIGHT: f64 = 1e-6;

/// Cut-offs are not moved for a change in the errors below this share of the smallest target.
const NO_CHANGE: f64 = 1e-6;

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
            strain <= self.strain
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

/// The chances of arriving in the cells of look `n`, at each point of the targets. None if the
/// totals are no counts.
fn arriving_at(
    rule: &Rule,
    n: u32,
    targets: &Targets,
    runtime: &Runtime,
) -> Result<Option<Vec<Arriving>>> {
    let Some(points) =
        Viewpoints::new(targets.model(), targets.points.clone(), n, targets.negligible())
    else {
        return Ok(None);
    };
    let mut arrivals = points.start();
    for look in rule.looks().take_while(|&look| look < n) {
        arrivals.advance_to(look, || going_on(rule.stage(look), rule.top(look)), runtime)?;
        arrivals.obey(rule.stage(look), false);
    }
    let cells = points.coverage.cells(targets.model(), n);
    arrivals.advance_to(n, || cells.clone(), runtime)?;
    let mut masses = Array2::zeros((cells.len(), targets.points.len()));
    for (s, mut row) in cells.clone().zip(masses.rows_mut()) {
        row.as_slice_mut().map(|chances| arrivals.write_chances(n, s, chances));
        runtime.spend(50 * targets.points.len())?;
    }
    let tails =
        masses.columns().into_iter().map(|column| Tails::new(cells.start, &column.to_vec()));
    Ok(Some(tails.map(Arriving::Cells).collect()))
}

/// The last look in reach, and each error of the looks before it over its target.
fn spent_before_last(rule: &Rule, targets: &Targets, runtime: &Runtime) -> Result<(u32, Vec<f64>)> {
    let stops = targets.stops(rule, runtime)?;
    let (n, decisions) = (stops.last_stage(), targets.count() + 1);
    let by_stage = |stops: &Stops, theta: f64| stops.stopping_by(theta, &[n - 1, n], decisions);
    let chances = stops.at_each(&targets.points, runtime, by_stage)?;
    let earlier = Array2::from_shape_fn((chances.len(), decisions), |(i, j)| chances[i][[0, j]]);
    Ok((n, targets.ratios(&earlier)))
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

    /// Curtails an orderly rule, and keeps it if it meets the targets and is the best so far.
    /// Returns whether it meets them.
    pub fn offer(&mut self, rule: Rule, schedule: &Schedule) -> Result<bool> {
        let rule = self.curtailed(schedule.keep_in(rule).padded_to(schedule), schedule)?;
        let stops = self.targets.stops(&rule, self.runtime)?;
        let chances = self.targets.chances(&stops, self.runtime)?;
        let ratios = self.targets.ratios(&chances);
        let (ratio, strain) = (largest(&ratios), self.targets.strain(&ratios));
        if ratio <= MET {
            let objective = self.goal.objective(&self.targets.hypotheses, &stops, self.runtime)?;
            let found = Found { rule, schedule: schedule.clone(), objective, strain };
            let can_defend = self.targets.can_defend(&stops, &chances);
            keep_better(
                if can_defend { &mut self.best } else { &mut self.indefensible },
                Some(found),
            );
        }
        Ok(ratio <= MET)
    }

    /// Moves the cut-offs of the last look in reach to where they leave the most room.
    pub fn break_ties(&mut self) -> Result<()> {
        while let Some(best) = &self.best {
            let Self { targets, runtime, .. } = *self;
            let (n, spent) = spent_before_last(&best.rule, targets, runtime)?;
            // The cut-offs of normal data leave no ties, and no room.
            let arriving = arriving_at(&best.rule, n, targets, runtime)?;
            let Some(tails) = arriving.filter(|_| best.schedule.allowed(n) == Decisions::ALL)
            else {
                break;
            };
            let is_horizon = n == best.schedule.horizon();
            let mut look = LastLook::new(targets, n, tails, &spent, is_horizon);
            let Some((stops, _)) = look.roomiest(SCREEN) else {
                break;
            };
            let before = stops_in(best.rule.stage(n), best.rule.top(n), is_horizon);
            if look.change(&before, &stops) <= NO_CHANGE * targets.smallest() {
                break;
            }
            let (mut rule, objective) = (best.rule.clone(), best.objective);
            rule.truncate(n - 1);
            rule.push_stops(best.rule.stage(n), &stops);
            self.offer(rule, &best.schedule.clone())?;
            // Other cut-offs can let the test be curtailed, which gives it a new last look.
            if self.objective() > objective * (1.0 - SLIGHT) {
                break;
            }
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
