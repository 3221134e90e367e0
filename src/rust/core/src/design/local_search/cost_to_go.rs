//! The cells of a rule that could change, and what sampling on from each would bring.

use std::ops::Range;

use crate::design::targets::Target;
use crate::error::Result;
use crate::model::bernoulli::binomial_window;
use crate::rule::reach::push_cells;
use crate::rule::{spans, Action, Effect, Rule, Run};
use crate::runtime::Runtime;

/// An error over its target, or else the sample size, under one probability.
#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub theta: f64,
    pub target: Option<Target>,
}

impl Measure {
    /// The value on stopping. It is never quite zero, so no mean of values is subnormal.
    #[inline]
    pub fn on_stopping(&self, n: u32, action: Action) -> f64 {
        match (self.target, action.accept) {
            (None, _) => n.into(),
            (Some(target), Some(j @ 1..)) if target.covers(usize::from(j) - 1) => {
                target.alpha.recip()
            }
            _ => 1e-100,
        }
    }
}

/// A cell, and another action that it could take without leaving a hole.
#[derive(Clone, Copy)]
pub(super) struct Flip {
    pub stage: u32,
    pub successes: u32,
    pub from: Action,
    pub to: Action,
}

/// Adds the flips of a look, by falling number of successes: the cells on both sides
/// of each edge, and a first stopping cell for each decision that has none.
fn push_flips(rule: &Rule, stage: u32, flips: &mut Vec<Flip>) {
    let (runs, last) = (rule.stage(stage), stage == rule.horizon());
    let first = flips.len();
    for (index, (cells, from)) in spans(runs, stage).enumerate() {
        let mut push = |successes: u32, to: Action| flips.push(Flip { stage, successes, from, to });
        let copy = |neighbour: &Run| match neighbour.action.effect(last) {
            effect if effect == from.effect(last) => None,
            Effect::Continue => Some(from.continuing(true)),
            Effect::Stop(_) => Some(neighbour.action),
        };
        let below = index.checked_sub(1).and_then(|index| copy(&runs[index]));
        let above = runs.get(index + 1).and_then(copy);
        let stop = from.continuing(false);
        below.into_iter().for_each(|to| push(cells.start, to));
        if from == Run::UNDECIDED.action && !last {
            // No decision is in view, so the outer cells borrow those of the last stage.
            let closing = rule.stage(rule.horizon());
            (cells.start == 0).then(|| push(0, closing[0].action));
            (cells.end > stage).then(|| push(stage, closing[closing.len() - 1].action));
        } else if from.effect(last) == Effect::Continue && ![below, above].contains(&Some(stop)) {
            match (cells.start, cells.end) {
                (0, _) => push(0, stop),
                (_, end) if end > stage => push(stage, stop),
                (start, end) => push((start + end - 1) / 2, stop),
            }
        }
        above.into_iter().for_each(|to| push(cells.end - 1, to));
    }
    flips[first..].reverse();
}

/// The flips of a rule from the last to the first, and the value of each measure.
#[derive(Default)]
pub(super) struct Outlook {
    pub flips: Vec<Flip>,
    /// For each flip and each measure, the mean if sampling goes on from the cell.
    pub onward: Vec<f64>,
    /// The measures of the whole rule.
    pub totals: Vec<f64>,
    /// The steps that it took.
    pub steps: usize,
}

/// One measure on its way backwards from look to look.
struct Carrier {
    measure: Measure,
    /// By number of successes: the mean from there on.
    values: Vec<f64>,
    /// The number of observations to the next look, and their distribution.
    gap: u32,
    window: (u32, Vec<f64>),
}

impl Carrier {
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
            let negligible = 1e-16 * self.measure.target.map_or(1.0, |target| target.alpha);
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

impl Outlook {
    /// Works backwards through a rule that stops only at these looks.
    pub fn survey(
        &mut self,
        rule: &Rule,
        looks: &[u32],
        measures: &[Measure],
        runtime: &Runtime,
    ) -> Result<()> {
        let horizon = rule.horizon();
        let carrier = |&measure: &Measure| Carrier {
            measure,
            values: vec![0.0; horizon as usize + 1],
            gap: 0,
            window: (0, Vec::new()),
        };
        let mut carriers: Vec<Carrier> = measures.iter().map(carrier).collect();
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
            let step = |carrier: &mut Carrier| {
                carrier.step_back(n, &cells, next, rule.stage(next), next == horizon)
            };
            let steps: usize = carriers.iter_mut().map(step).sum();
            for flip in &self.flips[first_flip..] {
                self.onward
                    .extend(carriers.iter().map(|carrier| carrier.values[flip.successes as usize]));
            }
            self.steps += steps;
            runtime.spend(steps)?;
        }
        self.totals = carriers.iter().map(|carrier| carrier.values[0]).collect();
        Ok(())
    }
}
