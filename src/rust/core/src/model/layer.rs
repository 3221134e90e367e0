//! A layer: the counts of one stage that matter. And the way from one layer to the next.

use std::ops::Range;

use super::walk::Step;
use super::{Discrete, Model};
use crate::numeric::band::{add_multiple, Band};

/// A probability of a total under the `theta` that makes it likeliest is above `exp(-LIKELY)`. A
/// bridge is followed that much further than the layer's own depth.
const LIKELY: f64 = 15.0;

impl Discrete {
    fn transitions(&self) -> &dyn Transitions {
        match self {
            Self::Draws(draws) => draws,
            Self::Counts(counts) => counts,
        }
    }
}

/// How counts go from one layer to a later one. [`Layer`] explains each method.
pub(super) trait Transitions {
    fn layer_masses(&self, layer: &Layer, theta: f64) -> Vec<f64>;

    fn jumps(&self, from: &Layer, to: &Layer) -> Range<u32>;

    fn transition(&self, from: &Layer, to: &Layer) -> Band;

    fn holds_transition(&self) -> bool;

    /// The steps of [`Transitions::costs`] with this many rows, jumps and columns.
    fn cost_steps(&self, from: &Layer, to: &Layer, shape: [f64; 3]) -> f64;

    fn costs(&self, from: &Layer, to: &Layer, costs: &[f64], cells: Range<u32>) -> Vec<f64>;
}

/// The values of `theta` that layers are to cover, and the chance that they may leave out.
#[derive(Clone, Copy, Debug)]
pub struct Coverage {
    pub low: f64,
    pub high: f64,
    /// `-ln(chance)`, for the chance that may be left out.
    pub depth: f64,
}

impl Coverage {
    pub fn new(theta: impl Iterator<Item = f64>, negligible: f64) -> Self {
        let (low, high) =
            theta.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
        Self { low, high, depth: -negligible.max(f64::MIN_POSITIVE).ln() }
    }

    /// The reduced totals that matter at a sample size.
    pub fn span(&self, model: &Model, size: f64) -> Range<f64> {
        let span = |theta: f64| model.family().span(size, theta, self.depth);
        span(self.low).start..span(self.high).end
    }

    /// The counts that matter at stage `n`.
    pub fn cells(&self, model: &Model, n: u32) -> Range<u32> {
        let (span, top) = (self.span(model, model.size(n)), model.support().top(n));
        (span.start as u32).min(top)..(span.end.ceil() as u32).min(top) + 1
    }

    /// The cells that matter at stage `n`, for counts or measurements.
    pub fn any_cells(&self, model: &Model, n: u32) -> Range<u32> {
        let (size, span) = (model.size(n), self.span(model, model.size(n)));
        let cell = |total: f64| model.family().cell_near(size, total).min(model.support().top(n));
        cell(span.start).saturating_sub(1)..cell(span.end) + 1
    }

    /// How far a bridge must be followed.
    pub fn bridge_depth(&self) -> f64 {
        self.depth + LIKELY
    }
}

/// The cells of one stage that matter under some values of `theta`, and all between them.
#[derive(Clone, Debug)]
pub struct Layer {
    pub n: u32,
    pub size: f64,
    pub cells: Range<u32>,
    /// The last cell of the whole stage.
    pub top: u32,
    data: Discrete,
    pub(super) coverage: Coverage,
}

impl Layer {
    /// Stage `n` of a model whose totals are these `data`.
    pub fn new(model: &Model, data: Discrete, n: u32, coverage: Coverage) -> Self {
        let (size, top) = (model.size(n), model.support().top(n));
        let cells = coverage.cells(model, n);
        Self { n, size, cells, top, data, coverage }
    }

    /// The probabilities of the cells under one of the layer's values.
    pub fn masses(&self, theta: f64) -> Vec<f64> {
        self.data.transitions().layer_masses(self, theta)
    }

    /// The sum of the masses under some values, each times its weight.
    pub fn mixture(&self, points: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
        let mut sums = vec![0.0; self.cells.len()];
        points.for_each(|(theta, weight)| add_multiple(&mut sums, weight, &self.masses(theta)));
        sums
    }

    /// The layer of another stage, for the same values.
    pub fn at(&self, model: &Model, n: u32) -> Self {
        let (size, top) = (model.size(n), model.support().top(n));
        Self { n, size, top, cells: self.coverage.cells(model, n), ..*self }
    }

    /// The places in the layer of the given cells, as far as it holds them.
    pub fn places(&self, cells: &Range<u32>) -> Range<usize> {
        let place =
            |s: u32| (s.clamp(self.cells.start, self.cells.end) - self.cells.start) as usize;
        place(cells.start)..place(cells.end.max(cells.start))
    }

    pub(super) fn step_to(&self, later: &Self) -> Step {
        Step { from: self.size, to: later.size }
    }

    /// What can be added to a count on the way to a later layer.
    pub fn jumps(&self, later: &Self) -> Range<u32> {
        self.data.transitions().jumps(self, later)
    }

    /// About the number of entries of [`Layer::transition_to`].
    pub fn transition_size(&self, later: &Self) -> f64 {
        self.cells.len() as f64 * later.cells.len().min(self.jumps(later).len()) as f64
    }

    /// For each cell (row) and each cell of a later layer (column), the share of the paths to
    /// the later cell that pass through this one. It is the same under every `theta`. Costs go
    /// backwards by it, and the shares that arrive go forwards.
    pub fn transition_to(&self, later: &Self) -> Band {
        self.data.transitions().transition(self, later)
    }

    /// The part of the layer among some cells, unless that is empty.
    pub fn narrowed(self, cells: &Range<u32>) -> Self {
        let shared = self.cells.start.max(cells.start)..self.cells.end.min(cells.end);
        Self { cells: if shared.is_empty() { self.cells } else { shared }, ..self }
    }

    /// About the steps of [`Layer::costs_from`] for this many cells.
    pub fn steps_from(&self, later: &Self, cells: usize) -> f64 {
        let shape = [cells, self.jumps(later).len(), later.cells.len()].map(|n| n as f64);
        self.data.transitions().cost_steps(self, later, shape)
    }

    /// Whether [`Layer::costs_from`] holds its whole transition in memory.
    pub fn holds_transition(&self) -> bool {
        self.data.transitions().holds_transition()
    }

    /// The transition times the costs of a later layer, for the places that are wanted.
    pub fn costs_from(&self, later: &Self, costs: &[f64], wanted: Range<usize>) -> Vec<f64> {
        let cells = self.cells.start + wanted.start as u32..self.cells.start + wanted.end as u32;
        self.data.transitions().costs(self, later, costs, cells)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::clock::Clock;
    use crate::model::counts::Counts;
    use crate::model::draws::Draws;
    use crate::model::lot::Lot;
    use crate::model::Kind;

    #[test]
    fn a_transition_takes_the_later_masses_to_the_earlier() {
        let kinds = [
            Kind::Draws(Draws::Bernoulli),
            Kind::Draws(Draws::Lot(Lot { items: 1400.0 })),
            Kind::Counts(Counts { dispersion: 0.0 }),
            Kind::Counts(Counts { dispersion: 20.0 }),
        ];
        for model in kinds.map(|kind| Model { kind, clock: Clock::WHOLE }) {
            for (n, gap) in [(0, 7), (5, 1), (900, 1), (900, 400)] {
                let coverage = Coverage::new([0.2, 0.3].into_iter(), 1e-20);
                let [earlier, later] = [n, n + gap]
                    .map(|n| Layer::new(&model, model.kind.discrete().unwrap(), n, coverage));
                let masses = later.masses(0.25);
                let whole = earlier.transition_to(&later).times(&masses);
                let direct = earlier.costs_from(&later, &masses, 0..earlier.cells.len());
                for (found, mass) in
                    whole.iter().chain(&direct).zip(earlier.masses(0.25).iter().cycle())
                {
                    assert!(
                        (found - mass).abs() < 2e-13 * mass + 1e-20,
                        "{model:?} {found} {mass}"
                    );
                }
            }
        }
    }
}
