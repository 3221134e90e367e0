//! Policy evaluation: working backwards through a rule, the mean of each measure if sampling
//! goes on from a cell that could flip.

use std::ops::Range;

use super::neighbourhood::{push_flips, Flip};
use crate::design::targets::Target;
use crate::error::Result;
use crate::model::bernoulli::binomial_window;
use crate::rule::reach::push_cells;
use crate::rule::{spans, Action, Effect, Rule, Run};
use crate::runtime::Runtime;

/// Stands for no error, so that no mean of values is a slow subnormal number.
const NEARLY_ZERO: f64 = 1e-100;

/// A probability below this share of a target, or of 1, moves no digit of a measure.
const NEGLIGIBLE: f64 = 1e-16;

/// An error over its target, or else the sample size, under one probability.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub theta: f64,
    pub target: Option<Target>,
}

impl Measure {
    /// The value on stopping.
    #[inline]
    pub fn on_stopping(&self, n: u32, action: Action) -> f64 {
        match (self.target, action.accept) {
            (None, _) => n.into(),
            (Some(target), Some(j)) if target.covers(j) => target.alpha.recip(),
            _ => NEARLY_ZERO,
        }
    }
}

/// The flips of a rule from the last to the first, and the value of each measure.
#[derive(Default)]
pub(super) struct CostToGo {
    pub flips: Vec<Flip>,
    /// For each flip and each measure, the mean if sampling goes on from the cell.
    pub onward: Vec<f64>,
    /// The measures of the whole rule.
    pub totals: Vec<f64>,
    /// The steps that it took.
    pub steps: usize,
}

/// One measure on its way backwards from look to look.
struct Recursion {
    measure: Measure,
    /// By number of successes: the mean from there on.
    values: Vec<f64>,
    /// The number of observations to the next look, and their distribution.
    gap: u32,
    window: (u32, Vec<f64>),
}

impl Recursion {
    /// Turns the values at the look `next`, which has `runs`, into those of sampling on
    /// from some cells at the look `n`. Returns the steps taken.
    #[inline]
    fn step_back(
        &mut self,
        n: u32,
        cells: &[Range<u32>],
        next: u32,
        runs: &[Run],
        last: bool,
    ) -> usize {
        if self.gap != next - n {
            let negligible = NEGLIGIBLE * self.measure.target.map_or(1.0, |target| target.alpha);
            (self.gap, self.window) =
                (next - n, binomial_window(next - n, self.measure.theta, negligible));
        }
        let (first, masses) = (self.window.0, &self.window.1);
        for (span, action) in
            spans(runs, next).filter(|(_, action)| action.effect(last) != Effect::Continue)
        {
            let value = self.measure.on_stopping(next, action);
            for cells in cells {
                let from = span.start.max(cells.start + first);
                let to = span.end.min(cells.end + first + masses.len() as u32 - 1);
                self.values[from as usize..to.max(from) as usize].fill(value);
            }
        }
        // Each cell reads only cells at or above it, so rising order works in place.
        for cells in cells {
            let values = &mut self.values[cells.start as usize..];
            if let (0, &[failure, success]) = (first, masses.as_slice()) {
                let values = &mut values[..=cells.len()];
                (0..cells.len())
                    .for_each(|s| values[s] = failure * values[s] + success * values[s + 1]);
            } else {
                for s in 0..cells.len() {
                    values[s] = masses
                        .iter()
                        .zip(&values[s + first as usize..])
                        .map(|(p, value)| p * value)
                        .sum();
                }
            }
        }
        20 * runs.len() + cells.iter().map(Range::len).sum::<usize>() * masses.len()
    }
}

impl CostToGo {
    /// Works backwards through a rule that stops only at these looks.
    pub fn evaluate(
        &mut self,
        rule: &Rule,
        looks: &[u32],
        measures: &[Measure],
        runtime: &Runtime,
    ) -> Result<()> {
        let horizon = rule.horizon();
        let recursion = |&measure: &Measure| Recursion {
            measure,
            values: vec![0.0; horizon as usize + 1],
            gap: 0,
            window: (0, Vec::new()),
        };
        let mut recursions: Vec<Recursion> = measures.iter().map(recursion).collect();
        self.flips.clear();
        push_flips(rule, horizon, &mut self.flips);
        self.onward.clear();
        self.onward.resize(self.flips.len() * measures.len(), 0.0);
        self.steps = 0;
        let mut cells = Vec::new();
        for (index, &next) in looks.iter().enumerate().rev() {
            let n = if index == 0 { 0 } else { looks[index - 1] };
            let runs = if index == 0 { &[Run::UNDECIDED] } else { rule.stage(n) };
            let first_flip = self.flips.len();
            if n > 0 {
                push_flips(rule, n, &mut self.flips);
            }
            cells.clear();
            for (span, action) in spans(runs, n) {
                if action.continues == Some(true) {
                    push_cells(&mut cells, span.start.saturating_sub(1)..(span.end + 1).min(n + 1));
                } else if span.start > 0 {
                    push_cells(&mut cells, span.start - 1..span.start + 1);
                }
            }
            let step = |recursion: &mut Recursion| {
                recursion.step_back(n, &cells, next, rule.stage(next), next == horizon)
            };
            let steps: usize = recursions.iter_mut().map(step).sum();
            for flip in &self.flips[first_flip..] {
                self.onward.extend(
                    recursions.iter().map(|recursion| recursion.values[flip.successes as usize]),
                );
            }
            self.steps += steps;
            runtime.spend(steps)?;
        }
        self.totals = recursions.iter().map(|recursion| recursion.values[0]).collect();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_size_is_found_for_the_rule_and_for_each_flip() {
        let rule = Rule::drawn(&["..", "1.2", "1122"]);
        let (mut values, size) = (CostToGo::default(), Measure { theta: 0.5, target: None });
        values.evaluate(&rule, &[2, 3], &[size], &Runtime::default()).unwrap();
        assert_eq!(values.totals, [2.5]);
        let onward = values.flips.iter().zip(&values.onward).filter(|(flip, _)| flip.stage == 2);
        assert_eq!(onward.map(|(_, &size)| size).collect::<Vec<_>>(), [3.0; 4]);
    }
}
