//! Policy evaluation: working backwards through a rule, the mean of each measure if sampling
//! goes on from a cell that could flip.

use std::ops::Range;

use super::measures::{Measure, NEARLY_ZERO};
use super::neighbourhood::{push_flips, Flip};
use crate::design::counts::work::NEGLIGIBLE;
use crate::error::Result;
use crate::evaluate::forward::ForwardSetup;
use crate::model::{Model, Sums};
use crate::numeric::kernel::{each, LANES};
use crate::rule::reach::push_cells;
use crate::rule::{spans, Effect, Rule, Run};
use crate::runtime::Runtime;

/// The flips of a rule from the last to the first, and the value of each measure.
#[derive(Default)]
pub(super) struct CostToGo {
    pub flips: Vec<Flip>,
    /// For each flip and each measure, the mean if sampling goes on from the cell.
    pub onward: Vec<f64>,
    /// The measures of the whole rule.
    pub totals: Vec<f64>,
}

/// A number for each of the measures that go backwards together.
type PerMeasure = [f64; LANES];

/// The distribution of what sampling adds to the total, for each count from the `first` on.
struct Increments {
    first: u32,
    masses: Vec<PerMeasure>,
}

/// A few measures that bind alike, on their way backwards from look to look.
struct Recursion<'a> {
    /// The places of these measures among all. The last fills the spare lanes.
    places: [usize; LANES],
    measures: [Measure; LANES],
    model: &'a Model,
    /// By cell: the mean from there on.
    values: Vec<PerMeasure>,
    /// The sample size to the next look, and what it adds. None in a lot, where that depends on the
    /// cell.
    gap: f64,
    increments: Option<Increments>,
}

/// The look from which a step goes back, with what a run costs that stops there.
#[derive(Clone, Copy)]
struct Later<'a> {
    next: u32,
    cost: f64,
    runs: &'a [Run],
    top: u32,
    last: bool,
}

/// The sum of the products in each lane.
#[inline(always)]
fn dot(masses: &[PerMeasure], values: &[PerMeasure]) -> PerMeasure {
    // Two sums let the additions overlap.
    let mut sums = [[0.0; LANES]; 2];
    for (masses, values) in masses.iter().zip(values) {
        sums = [sums[1], each(|i| sums[0][i] + masses[i] * values[i])];
    }
    each(|i| sums[0][i] + sums[1][i])
}

impl<'a> Recursion<'a> {
    fn new(chunk: &[usize], measures: &[Measure], model: &'a Model) -> Self {
        let places = std::array::from_fn(|i| chunk[i.min(chunk.len() - 1)]);
        let measures = places.map(|place| measures[place]);
        Self { places, measures, model, values: Vec::new(), gap: 0.0, increments: None }
    }

    /// The increments of every measure over the gap, from the least count that any of them has.
    fn increments(&self) -> Option<Increments> {
        let of_measure = |Measure { theta, target }: &Measure| {
            let negligible = NEGLIGIBLE * target.map_or(1.0, |target| target.alpha);
            self.model.family().increments(self.gap, *theta, negligible)
        };
        let all: Vec<(u32, Vec<f64>)> =
            self.measures.iter().map(of_measure).collect::<Option<_>>()?;
        let first = all.iter().map(|&(start, _)| start).min()?;
        let end = all.iter().map(|(start, masses)| start + masses.len() as u32).max()?;
        let mass = |(start, masses): &(u32, Vec<f64>), count: u32| {
            count.checked_sub(*start).and_then(|i| masses.get(i as usize)).map_or(0.0, |&mass| mass)
        };
        let masses = (first..end).map(|count| each(|i| mass(&all[i], count))).collect();
        Some(Increments { first, masses })
    }

    /// Turns the values at a later look into those of sampling on
    /// from some cells at the look `n`. Returns the steps taken.
    #[inline(always)]
    fn step_back(
        &mut self,
        n: u32,
        cells: &[Range<u32>],
        Later { next, cost, runs, top, last }: Later,
    ) -> usize {
        let size = self.model.size(next);
        if self.gap != size - self.model.size(n) {
            self.gap = size - self.model.size(n);
            self.increments = self.increments();
        }
        let (first, width) =
            self.increments.as_ref().map_or((0, next - n + 1), |Increments { first, masses }| {
                (*first, masses.len() as u32)
            });
        let end = cells.last().map_or(0, |cells| cells.end + first + width) as usize;
        self.values.resize(end.max(self.values.len()), [NEARLY_ZERO; LANES]);
        let mut ahead = cells;
        for (span, action) in spans(runs, top) {
            let Effect::Stop(accept) = self.measures[0].effect(action, last) else {
                continue;
            };
            let value = each(|i| self.measures[i].on_stopping(cost, accept));
            let reached = |cells: &Range<u32>| cells.start + first..cells.end + first + width - 1;
            ahead = &ahead
                [ahead.iter().take_while(|&cells| reached(cells).end <= span.start).count()..];
            for reach in ahead.iter().map(reached).take_while(|reach| reach.start < span.end) {
                self.values[span.start.max(reach.start) as usize..span.end.min(reach.end) as usize]
                    .fill(value);
            }
        }
        let Some(Increments { masses, .. }) = &self.increments else {
            return self.draw_by_draw(n, cells, next);
        };
        // Each cell reads only cells at or above it, so rising order works in place.
        for cells in cells {
            let values = &mut self.values[cells.start as usize..];
            if let (0, &[failure, success]) = (first, masses.as_slice()) {
                let values = &mut values[..=cells.len()];
                for s in 0..cells.len() {
                    values[s] = each(|i| failure[i] * values[s][i] + success[i] * values[s + 1][i]);
                }
            } else {
                for s in 0..cells.len() {
                    values[s] = dot(masses, &values[s + first as usize..]);
                }
            }
        }
        2 * (20 * runs.len() + cells.iter().map(Range::len).sum::<usize>() * masses.len())
    }

    /// Writes the values of a cell at their places.
    #[inline(always)]
    fn write_values(&self, s: u32, all: &mut [f64]) {
        let values = self.values.get(s as usize).unwrap_or(&[NEARLY_ZERO; LANES]);
        self.places.iter().zip(values).for_each(|(&place, &value)| all[place] = value);
    }

    /// The step back for a lot, from the first of the cells to the last.
    #[inline(always)]
    fn draw_by_draw(&mut self, n: u32, cells: &[Range<u32>], next: u32) -> usize {
        let (Sums::Paths(draws), Some((first, last))) =
            (self.model.kind.sums(), cells.first().zip(cells.last()))
        else {
            return 0;
        };
        for stage in (n..next).rev() {
            let chances = self.measures.map(|measure| draws.next_success(measure.theta, stage));
            let cells = first.start..last.end + stage - n;
            let values = &mut self.values[cells.start as usize..=cells.end as usize];
            for (at, s) in (0..values.len() - 1).zip(cells) {
                let success: PerMeasure = each(|i| chances[i].after(s));
                values[at] =
                    each(|i| (1.0 - success[i]) * values[at][i] + success[i] * values[at + 1][i]);
            }
        }
        8 * (next - n) as usize * (last.end - first.start + (next - n) / 2) as usize
    }
}

/// Replaces `cells` by those `followed` cells of a look that go on for a measure, or are at an
/// edge.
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
    /// Works backwards through a rule that stops only at these looks, each of which has a cost.
    #[inline(always)]
    pub fn evaluate(
        &mut self,
        rule: &Rule,
        model: &Model,
        (looks, look_cost): (&[u32], f64),
        measures: &[Measure],
        setup: &ForwardSetup,
        runtime: &Runtime,
    ) -> Result<()> {
        let horizon = rule.horizon();
        let mut recursions = Vec::new();
        for is_non_binding in [false, true] {
            let places: Vec<usize> = (0..measures.len())
                .filter(|&f| measures[f].is_non_binding() == is_non_binding)
                .collect();
            recursions
                .extend(places.chunks(LANES).map(|chunk| Recursion::new(chunk, measures, model)));
        }
        self.flips.clear();
        push_flips(rule, horizon, &mut self.flips);
        self.onward.clear();
        // The cells for the measures that bind, and for any others.
        let mut cells = [Vec::new(), Vec::new()];
        let kinds = [false, true].map(|is_non_binding| {
            measures.iter().find(|measure| measure.is_non_binding() == is_non_binding)
        });
        for (index, &next) in looks.iter().enumerate().rev() {
            let n = if index == 0 { 0 } else { looks[index - 1] };
            let runs = if index == 0 { &[Run::UNDECIDED] } else { rule.stage(n) };
            let first_flip = self.flips.len();
            if n > 0 {
                push_flips(rule, n, &mut self.flips);
            }
            for (cells, measure) in cells.iter_mut().zip(kinds.into_iter().flatten()) {
                let followed = match measure.is_non_binding() {
                    true => setup.coverage.cells(model, n),
                    false => setup.cells(n),
                };
                write_near_cells(runs, rule.top(n), measure, followed, cells);
            }
            self.onward.resize(self.flips.len() * measures.len(), 0.0);
            let cost = model.size(next) + look_cost * (index + 1) as f64;
            let (runs, top, last) = (rule.stage(next), rule.top(next), next == horizon);
            for recursion in &mut recursions {
                let cells = &cells[usize::from(recursion.measures[0].is_non_binding())];
                runtime.spend(recursion.step_back(
                    n,
                    cells,
                    Later { next, cost, runs, top, last },
                ))?;
                let onward =
                    self.onward[first_flip * measures.len()..].chunks_exact_mut(measures.len());
                for (flip, onward) in self.flips[first_flip..].iter().zip(onward) {
                    recursion.write_values(flip.successes, onward);
                }
            }
        }
        self.totals = vec![0.0; measures.len()];
        recursions.iter().for_each(|recursion| recursion.write_values(0, &mut self.totals));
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
        let setup = ForwardSetup::new(model, model.kind.discrete().unwrap(), vec![0.5], 3, 0.0);
        values
            .evaluate(&rule, model, (&[2, 3], 0.0), &[size], &setup, &Runtime::default())
            .unwrap();
        assert_eq!(values.totals, [2.5]);
        let onward = values.flips.iter().zip(&values.onward).filter(|(flip, _)| flip.stage == 2);
        assert_eq!(onward.map(|(_, &size)| size).collect::<Vec<_>>(), [3.0; 4]);
    }
}
