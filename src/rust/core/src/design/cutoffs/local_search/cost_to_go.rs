//! Policy evaluation: working backwards through a rule, the mean of each measure if sampling
//! goes on from a cell that could flip.

use std::ops::Range;

use super::neighbourhood::{push_flips, Flip};
use crate::design::cutoffs::NEGLIGIBLE;
use crate::design::problem::targets::Target;
use crate::error::Result;
use crate::evaluate::arrivals::ArrivalSetup;
use crate::model::{Model, Sums};
use crate::numeric::band::dot;
use crate::rule::reach::push_cells;
use crate::rule::{spans, Action, Effect, Rule, Run};
use crate::runtime::Runtime;

/// Stands for no error, so that no mean of values is a slow subnormal number.
const NEARLY_ZERO: f64 = 1e-100;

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
        let overrules = |j: u8, own: Target| own.is_non_binding && usize::from(j) == own.truth + 1;
        match (action.effect(last), self.target) {
            (Effect::Stop(j), Some(target)) if !last && overrules(j, target) => Effect::Continue,
            (effect, _) => effect,
        }
    }

    /// The value on stopping.
    #[inline]
    pub fn on_stopping(&self, size: f64, action: Action) -> f64 {
        match (self.target, action.accept) {
            (None, _) => size,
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
}

/// One measure on its way backwards from look to look.
struct Recursion<'a> {
    measure: Measure,
    model: &'a Model,
    /// By cell: the mean from there on.
    values: Vec<f64>,
    /// The sample size to the next look, and the distribution of what it adds from a first count
    /// on. In a lot, that depends on the cell.
    gap: f64,
    increments: Option<(u32, Vec<f64>)>,
}

impl Recursion<'_> {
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
        let (size, theta) = (self.model.size(next), self.measure.theta);
        if self.gap != size - self.model.size(n) {
            let negligible = NEGLIGIBLE * self.measure.target.map_or(1.0, |target| target.alpha);
            self.gap = size - self.model.size(n);
            self.increments = self.model.increments(self.gap, theta, negligible);
        }
        let (first, width) = self
            .increments
            .as_ref()
            .map_or((0, next - n + 1), |(first, masses)| (*first, masses.len() as u32));
        let end = cells.last().map_or(0, |cells| cells.end + first + width) as usize;
        self.values.resize(end.max(self.values.len()), 0.0);
        let stops = spans(runs, self.model.support().top(next));
        let (measure, mut ahead) = (self.measure, cells);
        for (span, action) in
            stops.filter(|&(_, action)| measure.effect(action, last) != Effect::Continue)
        {
            let value = measure.on_stopping(size, action);
            let reached = |cells: &Range<u32>| cells.start + first..cells.end + first + width - 1;
            ahead =
                &ahead[ahead.iter().take_while(|&own| reached(own).end <= span.start).count()..];
            for own in ahead.iter().map(reached).take_while(|own| own.start < span.end) {
                self.values[span.start.max(own.start) as usize..span.end.min(own.end) as usize]
                    .fill(value);
            }
        }
        let Some((_, masses)) = &self.increments else {
            return self.draw_by_draw(n, cells, next);
        };
        // Each cell reads only cells at or above it, so rising order works in place.
        for cells in cells {
            let values = &mut self.values[cells.start as usize..];
            if let (0, &[failure, success]) = (first, masses.as_slice()) {
                let values = &mut values[..=cells.len()];
                (0..cells.len())
                    .for_each(|s| values[s] = failure * values[s] + success * values[s + 1]);
            } else {
                (0..cells.len())
                    .for_each(|s| values[s] = dot(masses, &values[s + first as usize..]));
            }
        }
        20 * runs.len() + cells.iter().map(Range::len).sum::<usize>() * masses.len()
    }

    /// That step for a lot, from the first of the cells to the last.
    fn draw_by_draw(&mut self, n: u32, cells: &[Range<u32>], next: u32) -> usize {
        let (Sums::Paths(draws), Some((first, last))) =
            (self.model.sums(), cells.first().zip(cells.last()))
        else {
            return 0;
        };
        for stage in (n..next).rev() {
            let (success, cells) =
                (draws.next_success(self.measure.theta, stage), first.start..last.end + stage - n);
            let values = &mut self.values[cells.start as usize..=cells.end as usize];
            for (i, s) in (0..values.len() - 1).zip(cells) {
                values[i] = (1.0 - success(s)) * values[i] + success(s) * values[i + 1];
            }
        }
        4 * (next - n) as usize * (last.end - first.start + (next - n) / 2) as usize
    }
}

/// Replaces `cells` by those `followed` cells of a look that go on for a measure, or are at an edge.
fn write_near_cells(
    runs: &[Run],
    top: u32,
    measure: &Measure,
    followed: Range<u32>,
    cells: &mut Vec<Range<u32>>,
) {
    cells.clear();
    for (span, action) in spans(runs, top) {
        let end =
            if measure.effect(action, false) == Effect::Continue { span.end } else { span.start };
        let near = span.start.saturating_sub(1).max(followed.start)..(end + 1).min(followed.end);
        if end > 0 && !near.is_empty() {
            push_cells(cells, near);
        }
    }
}

impl CostToGo {
    /// Works backwards through a rule that stops only at these looks.
    pub fn evaluate(
        &mut self,
        rule: &Rule,
        model: &Model,
        looks: &[u32],
        measures: &[Measure],
        points: &ArrivalSetup,
        runtime: &Runtime,
    ) -> Result<()> {
        let horizon = rule.horizon();
        let recursion = |&measure: &Measure| Recursion {
            measure,
            model,
            values: vec![NEARLY_ZERO; points.cells(horizon).end as usize + 1],
            gap: 0.0,
            increments: None,
        };
        let mut recursions: Vec<Recursion> = measures.iter().map(recursion).collect();
        self.flips.clear();
        push_flips(rule, horizon, &mut self.flips);
        self.onward.clear();
        self.onward.resize(self.flips.len() * measures.len(), 0.0);
        // The cells for the measures that bind, and for any others.
        let mut cells = [Vec::new(), Vec::new()];
        let kinds =
            [false, true].map(|kind| measures.iter().find(|own| own.is_non_binding() == kind));
        for (index, &next) in looks.iter().enumerate().rev() {
            let n = if index == 0 { 0 } else { looks[index - 1] };
            let runs = if index == 0 { &[Run::UNDECIDED] } else { rule.stage(n) };
            let first_flip = self.flips.len();
            if n > 0 {
                push_flips(rule, n, &mut self.flips);
            }
            for (cells, measure) in cells.iter_mut().zip(kinds.into_iter().flatten()) {
                let followed = match measure.is_non_binding() {
                    true => points.coverage.cells(model, n),
                    false => points.cells(n),
                };
                write_near_cells(runs, rule.top(n), measure, followed, cells);
            }
            let step = |recursion: &mut Recursion| {
                let cells = &cells[usize::from(recursion.measure.is_non_binding())];
                recursion.step_back(n, cells, next, rule.stage(next), next == horizon)
            };
            let steps: usize = recursions.iter_mut().map(step).sum();
            for flip in &self.flips[first_flip..] {
                self.onward.extend(
                    recursions
                        .iter()
                        .map(|own| own.values.get(flip.successes as usize).unwrap_or(&0.0)),
                );
            }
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
        let model = &Model::BERNOULLI;
        let points = ArrivalSetup::new(model, vec![0.5], 3, 0.0).unwrap();
        values.evaluate(&rule, model, &[2, 3], &[size], &points, &Runtime::default()).unwrap();
        assert_eq!(values.totals, [2.5]);
        let onward = values.flips.iter().zip(&values.onward).filter(|(flip, _)| flip.stage == 2);
        assert_eq!(onward.map(|(_, &size)| size).collect::<Vec<_>>(), [3.0; 4]);
    }
}
