//! The terms of a protocol, and the conditions that they set on a decision.

use std::ops::Range;

use super::critical_region::{CriticalRegion, KnownRegions};
use super::schedule::Look;
use crate::model::clock::SAME_SIZE;
use crate::model::hypotheses::Hypotheses;
use crate::model::Model;

/// What a protocol asks of a test, beyond its error rates. The default asks nothing.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    /// The position of the null hypothesis. `interim_p` and `is_non_binding` need one.
    pub null: Option<usize>,
    /// For each hypothesis, the least sample size at which it may be accepted. Empty for none.
    pub min_n: Vec<f64>,
    /// For the looks before the last, the largest p-value against the null with which another
    /// hypothesis may be accepted. The last of these is for the last such look, and the first also
    /// for any before its own. Empty for none.
    pub interim_p: Vec<f64>,
    /// Whether the null's errors count as if every futility stop were overruled.
    pub is_non_binding: bool,
    /// What each look that is reached adds to the objective, in observations.
    pub look_cost: f64,
}

impl Terms {
    /// The decision of the stops that may be overruled, if any may.
    pub fn overrulable(&self) -> Option<u8> {
        self.null.filter(|_| self.is_non_binding).map(|null| null as u8 + 1)
    }
}

/// How a hypothesis is tested against the null.
#[derive(Clone, Copy, Debug)]
struct AgainstNull {
    /// The end of the null that faces the hypothesis.
    theta: f64,
    /// Whether the hypothesis lies above the null.
    is_above: bool,
}

/// The terms that limit where a decision may be made.
#[derive(Clone, Debug)]
pub(super) struct Conditions {
    min_n: Vec<f64>,
    interim_p: Vec<f64>,
    /// By hypothesis. None for the null, and for all if there is no null.
    against: Vec<Option<AgainstNull>>,
    known: KnownRegions,
}

impl Conditions {
    /// The conditions that some terms set, or None if they set none.
    pub fn of(terms: &Terms, hypotheses: &Hypotheses) -> Option<Self> {
        let Terms { null, min_n, interim_p, .. } = terms.clone();
        let against = |hypothesis: usize| {
            let theta = hypotheses.facing(null.filter(|&null| null != hypothesis)?, hypothesis);
            Some(AgainstNull { theta, is_above: hypotheses.classes[hypothesis].low > theta })
        };
        let against = (0..hypotheses.count()).map(against).collect();
        (min_n.len() + interim_p.len() > 0).then(|| Self {
            min_n,
            interim_p,
            against,
            known: KnownRegions::default(),
        })
    }

    /// Whether a stage is late enough for a hypothesis.
    pub fn is_due(&self, model: &Model, n: u32, hypothesis: usize) -> bool {
        self.min_n.get(hypothesis).is_none_or(|&least| model.size(n) * (1.0 + SAME_SIZE) >= least)
    }

    /// The largest p-value of a look, if it has one.
    pub fn level(&self, look: Look) -> Option<f64> {
        let place = self.interim_p.len().saturating_sub(look.remaining);
        self.interim_p.get(place).copied()
    }

    /// The cells of a look in which a hypothesis may be accepted.
    pub fn cells(&self, model: &Model, look: Look, hypothesis: usize) -> Range<u32> {
        if !self.is_due(model, look.stage, hypothesis) {
            return 0..0;
        }
        match self.level(look).zip(self.against[hypothesis]) {
            Some((level, AgainstNull { theta, is_above })) => {
                self.known.cells(model, look.stage, CriticalRegion { theta, is_above, level })
            }
            None => 0..model.support().top(look.stage) + 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decision_waits_for_its_size_and_before_the_last_look_for_its_p_value() {
        let hypotheses = Hypotheses::points(&[0.2, 0.5, 0.8]);
        let (min_n, interim_p) = (vec![10.0, 11.0, 1.0], vec![1.0 / 1024.0, 0.011]);
        let terms = Terms { null: Some(1), min_n, interim_p, ..Terms::default() };
        let conditions = Conditions::of(&terms, &hypotheses).unwrap();
        let cells = |remaining: usize| {
            let look = Look { remaining, ..Look::last(10) };
            [0, 1, 2].map(|hypothesis| conditions.cells(&hypotheses.model, look, hypothesis))
        };
        assert_eq!(cells(0), [0..11, 0..0, 0..11]);
        assert_eq!(cells(1), [0..2, 0..0, 9..11]);
        assert_eq!(cells(2), [0..1, 0..0, 10..11]);
        assert_eq!(cells(3), cells(2));
    }
}
