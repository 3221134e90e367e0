//! The counts of one stage that matter, and the way from one such window to the next.

use std::ops::Range;

use super::bernoulli::binomial_window;
use super::counts::Counts;
use super::draws::{transition, Draws};
use super::walk::Step;
use super::{Kind, Model};
use crate::numeric::band::{add_multiple, Band};

/// A probability of a total under the `theta` that makes it likeliest is above `exp(-LIKELY)`. A
/// bridge is followed that much further than the window's own depth.
const LIKELY: f64 = 15.0;

/// Data whose totals are counts.
#[derive(Clone, Copy, Debug)]
pub enum Discrete {
    Draws(Draws),
    Counts(Counts),
}

impl Model {
    pub(crate) fn discrete(&self) -> Option<Discrete> {
        match self.kind {
            Kind::Draws(draws) => Some(Discrete::Draws(draws)),
            Kind::Counts(counts) => Some(Discrete::Counts(counts)),
            Kind::Normal(_) => None,
        }
    }

    /// The probabilities of what a sample of this size adds, from a first count on, if they are the
    /// same from every cell.
    pub(crate) fn increments(
        &self,
        size: f64,
        theta: f64,
        negligible: f64,
    ) -> Option<(u32, Vec<f64>)> {
        match self.discrete()? {
            Discrete::Draws(Draws::Bernoulli) => {
                Some(binomial_window(size as u32, theta, negligible))
            }
            Discrete::Draws(Draws::Lot(_)) => None,
            Discrete::Counts(counts) => {
                let cells = counts.cells(size, theta, -negligible.ln());
                Some((cells.start, counts.total(size, theta).masses(cells)))
            }
        }
    }
}

/// The values of `theta` that windows are to cover, and the chance that they may leave out.
#[derive(Clone, Copy, Debug)]
pub struct Coverage {
    pub low: f64,
    pub high: f64,
    /// The logarithm of one over that chance.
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

    /// How far a bridge must be followed.
    pub fn bridge_depth(&self) -> f64 {
        self.depth + LIKELY
    }
}

/// The cells of one stage that matter under some values of `theta`, and all between them.
#[derive(Clone, Debug)]
pub struct Window {
    pub n: u32,
    pub size: f64,
    pub cells: Range<u32>,
    /// The last cell of the whole stage.
    pub top: u32,
    data: Discrete,
    coverage: Coverage,
}

impl Window {
    /// None if the totals are no counts.
    pub fn new(model: &Model, n: u32, coverage: Coverage) -> Option<Self> {
        let (size, top) = (model.size(n), model.support().top(n));
        let cells = coverage.cells(model, n);
        Some(Self { n, size, cells, top, data: model.discrete()?, coverage })
    }

    /// The probabilities of the cells under one of the window's values.
    pub fn masses(&self, theta: f64) -> Vec<f64> {
        match self.data {
            Discrete::Draws(draws) => draws.masses(self.n, theta, self.cells.clone()),
            Discrete::Counts(counts) => counts.total(self.size, theta).masses(self.cells.clone()),
        }
    }

    /// The sum of the masses under some values, each times its weight.
    pub fn mixture(&self, points: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
        let mut sums = vec![0.0; self.cells.len()];
        points.for_each(|(theta, weight)| add_multiple(&mut sums, weight, &self.masses(theta)));
        sums
    }

    fn step_to(&self, later: &Self) -> Step {
        Step { from: self.size, to: later.size }
    }

    /// What can be added to a count on the way to a later window.
    pub fn jumps(&self, later: &Self) -> Range<u32> {
        let (Coverage { low, high, depth }, gap) = (self.coverage, later.size - self.size);
        match self.data {
            Discrete::Draws(_) => 0..later.n - self.n + 1,
            Discrete::Counts(counts) => {
                counts.cells(gap, low, depth).start..counts.cells(gap, high, depth).end
            }
        }
    }

    /// About the number of entries of [`Window::transition_to`].
    pub fn transition_size(&self, later: &Self) -> f64 {
        self.cells.len() as f64 * later.cells.len().min(self.jumps(later).len()) as f64
    }

    /// For each cell (row) and each cell of a later window (column), the share of the paths to
    /// the later cell that pass through this one. It is the same under every `theta`. Costs go
    /// backwards by it, and the shares that arrive go forwards.
    pub fn transition_to(&self, later: &Self) -> Band {
        let Discrete::Counts(counts) = self.data else {
            return transition(self.n, self.cells.clone(), later.n, later.cells.clone());
        };
        let (jumps, mut band) = (self.jumps(later), Band::default());
        let place =
            |s: u32| (s.clamp(later.cells.start, later.cells.end) - later.cells.start) as usize;
        for s in self.cells.clone() {
            let places = place(s + jumps.start)..place(s + jumps.end);
            band.push_row(places.start, places.map(|_| 0.0));
        }
        let depth = self.coverage.bridge_depth();
        for block in
            counts.bridge(self.step_to(later), self.cells.clone(), later.cells.clone(), depth)
        {
            for (s, earlier) in block.rows.clone().zip(&block.earlier) {
                let ((first, jumps), (start, entries)) =
                    (block.row(s), band.row_mut((s - self.cells.start) as usize));
                let places = place(block.columns.start) + first..;
                for (place, (jump, later)) in places.zip(jumps.iter().zip(&block.later[first..])) {
                    if let Some(entry) = place.checked_sub(start).and_then(|i| entries.get_mut(i)) {
                        *entry = earlier * jump / later;
                    }
                }
            }
        }
        band
    }

    /// The part of the window among some cells, unless that is empty.
    pub fn narrowed(self, cells: &Range<u32>) -> Self {
        let own = self.cells.start.max(cells.start)..self.cells.end.min(cells.end);
        Self { cells: if own.is_empty() { self.cells } else { own }, ..self }
    }

    /// About the steps of [`Window::costs_from`] for this many cells.
    pub fn steps_from(&self, later: &Self, cells: usize) -> f64 {
        let [rows, jumps, columns] =
            [cells, self.jumps(later).len(), later.cells.len()].map(|n| n as f64);
        match self.data {
            Discrete::Draws(_) => 2.0 * rows * jumps.min(columns),
            Discrete::Counts(counts) => counts.bridge_steps(
                self.step_to(later),
                rows,
                jumps,
                columns.min(rows + jumps),
                self.coverage.high,
            ),
        }
    }

    /// Whether [`Window::costs_from`] holds its whole transition in memory.
    pub fn holds_transition(&self) -> bool {
        matches!(self.data, Discrete::Draws(_))
    }

    /// The transition times the costs of a later window, for the places that are wanted.
    pub fn costs_from(&self, later: &Self, costs: &[f64], wanted: Range<usize>) -> Vec<f64> {
        let cells = self.cells.start + wanted.start as u32..self.cells.start + wanted.end as u32;
        let Discrete::Counts(counts) = self.data else {
            return transition(self.n, cells, later.n, later.cells.clone()).times(costs);
        };
        let depth = self.coverage.bridge_depth();
        counts.carry_back(self.step_to(later), cells, (later.cells.start, costs), depth)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::clock::Clock;
    use crate::model::lot::Lot;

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
                let [earlier, later] =
                    [n, n + gap].map(|n| Window::new(&model, n, coverage).unwrap());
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
