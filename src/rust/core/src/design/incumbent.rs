//! The incumbent: the best test so far that meets the targets.
//!
//! Every search hands its candidates to it, and it alone decides, by exact evaluation.

use super::problem::accuracy::MET;
use super::problem::targets::largest;
use super::problem::Request;
use crate::error::{Error, Result};
use crate::evaluate::stops::Stops;
use crate::rule::curtail::curtailed;
use crate::rule::schedule::Schedule;
use crate::rule::Rule;

/// An orderly rule that meets the targets.
pub(crate) struct Found {
    pub rule: Rule,
    pub schedule: Schedule,
    pub objective: f64,
    /// Each error over its target.
    pub ratios: Vec<f64>,
    /// The last stage in reach.
    pub last: u32,
    /// Its stops, if it was found by a forward pass.
    pub stops: Option<Stops>,
}

pub(crate) struct Incumbent<'a> {
    request: Request<'a>,
    pub best: Option<Found>,
}

impl<'a> Incumbent<'a> {
    pub fn new(request: Request<'a>) -> Self {
        Self { request, best: None }
    }

    /// The objective of the best test, if there is one.
    pub fn attained(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.objective)
    }

    /// The objective to beat, which is infinite until a test is found.
    pub fn objective(&self) -> f64 {
        self.attained().unwrap_or(f64::INFINITY)
    }

    /// The looks of the best test, if there is one.
    pub fn looks(&self) -> Vec<u32> {
        self.best.iter().flat_map(|best| best.schedule.looks()).collect()
    }

    /// The highest objective that could still win, by a tie.
    pub fn ceiling(&self) -> f64 {
        self.objective() * MET
    }

    /// Whether a test would be no worse than the best: in its objective, or else in its tie score.
    pub fn is_beaten_by(&self, objective: f64, tie_score: f64) -> bool {
        self.best.as_ref().is_none_or(|best| {
            objective * MET < best.objective
                || objective <= self.ceiling()
                    && tie_score <= self.request.targets.tie_score(&best.ratios) * MET
        })
    }

    /// Keeps a test that meets the targets, if it is the best so far.
    pub fn keep(&mut self, found: Found) {
        if self.is_beaten_by(found.objective, self.request.targets.tie_score(&found.ratios)) {
            self.best = Some(found);
        }
    }

    /// Keeps an orderly rule, within the windows and curtailed, if it meets the targets and is the
    /// best so far. Returns whether it meets them.
    pub fn offer(&mut self, rule: Rule, schedule: &Schedule) -> Result<bool> {
        let Request { targets, runtime, .. } = self.request;
        let rule = targets.confine(schedule.keep_in(rule).padded_to(schedule), schedule);
        let mut shorter = curtailed(&rule, schedule);
        if targets.windows.have_terms() {
            shorter = targets.confine(shorter, schedule);
        }
        let evaluate = |mut rule: Rule| {
            if targets.terms.is_non_binding {
                // Overruling leads to cells that are otherwise out of reach.
                rule = targets.tidy(&rule, schedule);
            }
            targets.stops(&rule, runtime).map(|stops| (rule, stops))
        };
        // Curtailment can give a middle hypothesis a second interval, and large counts far more
        // totals to follow.
        let (rule, stops) =
            match targets.order.admits(&shorter, runtime)?.then(|| evaluate(shorter)) {
                None | Some(Err(Error::TooMuchWork { .. })) => evaluate(rule)?,
                Some(evaluated) => evaluated?,
            };
        let ratios = targets.ratios_of(&rule, &stops, runtime)?;
        if largest(&ratios) > MET {
            return Ok(false);
        }
        let objective = self.request.objective(&stops, schedule)?;
        self.keep(Found {
            rule,
            schedule: schedule.clone(),
            objective,
            ratios,
            last: stops.last_stage(),
            stops: Some(stops),
        });
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::fixed_size::fixed_test;
    use crate::design::problem::goal::Goal;
    use crate::design::problem::targets::Targets;
    use crate::model::clock::Clock;
    use crate::model::counts::Counts;
    use crate::model::hypotheses::Hypotheses;
    use crate::model::{Kind, Model};
    use crate::runtime::Runtime;

    /// The last stage of the incumbent after these offers, of four observations each.
    fn kept(alpha: f64, offers: &[&str]) -> Option<String> {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.1, 0.8]), &[alpha; 2]);
        let runtime = Runtime::default();
        let mut incumbent = Incumbent::new(Request::new(&targets, &Goal::Minimax, &runtime));
        for last in offers {
            let rule = Rule::drawn(&["..", "...", "....", last]);
            incumbent.offer(rule, &Schedule::Looks(vec![4])).unwrap();
        }
        incumbent.best.and_then(|best| best.rule.drawing().pop())
    }

    #[test]
    fn a_test_that_misses_a_target_is_refused() {
        assert_eq!(kept(0.1, &["12222", "11122"]), None);
    }

    #[test]
    fn a_fixed_test_of_large_counts_is_kept_whole() {
        let model = Model { kind: Kind::Counts(Counts { dispersion: 0.0 }), clock: Clock::WHOLE };
        let hypotheses = Hypotheses { model, ..Hypotheses::points(&[10_000.0, 10_020.0]) };
        let (targets, runtime) =
            (Targets::per_hypothesis(hypotheses, &[0.05; 2]), Runtime::default());
        let rule = fixed_test(&targets, 280, &runtime).unwrap().unwrap();
        let mut incumbent = Incumbent::new(Request::new(&targets, &Goal::Minimax, &runtime));
        assert!(incumbent.offer(rule, &Schedule::EveryStage { horizon: 280 }).unwrap());
        assert_eq!(incumbent.objective(), 280.0);
    }

    #[test]
    fn of_equally_fast_tests_the_one_with_the_least_errors_is_kept() {
        assert_eq!(kept(0.4, &["12222", "11222", "11122"]).unwrap(), "11222");
    }
}
