//! What the local search follows of a test: each error over its target, and then some mean sample
//! sizes.

use crate::design::problem::targets::Target;
use crate::rule::{Action, Effect};

/// Stands for no error, so that no mean of values is a slow subnormal number.
pub(super) const NEARLY_ZERO: f64 = 1e-100;

/// An error over its target, or else the sample size, under one value of `theta`.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub theta: f64,
    pub target: Option<Target>,
}

impl Measure {
    pub fn is_non_binding(&self) -> bool {
        self.target.is_some_and(|target| target.is_non_binding)
    }

    /// What an action does to the paths that it counts.
    #[inline]
    pub fn effect(&self, action: Action, last: bool) -> Effect {
        let overrules =
            |j: u8, target: Target| target.is_non_binding && usize::from(j) == target.truth + 1;
        match (action.effect(last), self.target) {
            (Effect::Stop(j), Some(target)) if !last && overrules(j, target) => Effect::Continue,
            (effect, _) => effect,
        }
    }

    /// The value on stopping with a decision.
    #[inline]
    pub fn on_stopping(&self, size: f64, accept: u8) -> f64 {
        match self.target {
            None => size,
            Some(target) if target.covers(accept) => target.alpha.recip(),
            _ => NEARLY_ZERO,
        }
    }
}

pub(super) struct Measures {
    /// The errors come first.
    pub list: Vec<Measure>,
    /// The distinct values of `theta`, and the place of each measure's among them.
    pub theta: Vec<f64>,
    pub points: Vec<usize>,
    /// For each decision from none upwards, the value of each error on stopping so.
    pub errors: Vec<Vec<f64>>,
}

impl Measures {
    pub fn new(list: Vec<Measure>, hypotheses: usize) -> Self {
        let mut theta: Vec<f64> = list.iter().map(|measure| measure.theta).collect();
        theta.sort_by(f64::total_cmp);
        theta.dedup();
        let points =
            list.iter().map(|measure| theta.partition_point(|&at| at < measure.theta)).collect();
        let errors = |accept: u8| {
            let errors = list.iter().filter(|measure| measure.target.is_some());
            errors.map(|measure| measure.on_stopping(0.0, accept)).collect()
        };
        Self { errors: (0..=hypotheses as u8).map(errors).collect(), list, theta, points }
    }

    /// Writes the `totals` after a cell at this sample size changes `from` one effect `to` another,
    /// if every stop binds. Sampling arrives there with a chance under each `theta`, and `onward`
    /// holds the means if it goes on.
    #[inline(always)]
    pub fn write_flipped(
        &self,
        totals: &[f64],
        [from, to]: [Effect; 2],
        size: f64,
        chances: &[f64],
        onward: &[f64],
        after: &mut [f64],
    ) {
        let errors = |effect: Effect| match effect {
            Effect::Continue => onward,
            Effect::Stop(accept) => &self.errors[usize::from(accept)],
        };
        let (count, before, now) = (self.errors[0].len(), errors(from), errors(to));
        for f in 0..count {
            after[f] = totals[f] + chances[self.points[f]] * (now[f] - before[f]);
        }
        let goes_on = |effect: Effect| f64::from(effect == Effect::Continue);
        for f in count..after.len() {
            let change = (goes_on(to) - goes_on(from)) * (onward[f] - size);
            after[f] = totals[f] + chances[self.points[f]] * change;
        }
    }
}
