//! The chances of arriving in single cells, look by look, while a search changes the rule.
//!
//! ```text
//! chance(theta, n, s) = count(n, s) likelihood(theta, n, s)    for yes-or-no data
//! chance(theta, n, s) = share(n, s) mass(theta, n, s)          for counts
//! ```
//!
//! [`super::paths`] gives the recursion for `count`, and [`super::flow`] that for `share`.

use std::ops::Range;

use super::paths::Paths;
use crate::error::Result;
use crate::model::counts::Counts;
use crate::model::draws::Likelihood;
use crate::model::layer::Coverage;
use crate::model::walk::Step;
use crate::model::Discrete;
use crate::model::Model;
use crate::rule::{spans, Effect, Run};
use crate::runtime::Runtime;

/// For counts: the share of the paths to each of some cells that are still going.
pub(crate) struct CountShares<'a> {
    counts: Counts,
    model: &'a Model,
    theta: &'a [f64],
    coverage: Coverage,
    size: f64,
    first: u32,
    values: Vec<f64>,
}

impl CountShares<'_> {
    fn write_chances(&self, s: u32, chances: &mut [f64]) -> bool {
        let share =
            s.checked_sub(self.first).and_then(|i| self.values.get(i as usize)).unwrap_or(&0.0);
        for (chance, &theta) in chances.iter_mut().zip(self.theta).filter(|_| *share > 0.0) {
            *chance = share * self.counts.total(self.size, theta).mass(s);
        }
        *share > 0.0
    }
}

pub(crate) enum ForwardPass<'a> {
    Paths(Paths, &'a [Likelihood]),
    CountShares(CountShares<'a>),
}

/// Where a pass stands, apart from its setup.
#[derive(Clone)]
pub(crate) enum Position {
    Paths(Paths),
    CountShares { size: f64, first: u32, values: Vec<f64> },
}

/// Some values of `theta`, with what every pass needs of them.
pub(crate) struct ForwardSetup<'a> {
    model: &'a Model,
    data: Discrete,
    theta: Vec<f64>,
    pub coverage: Coverage,
    likelihoods: Vec<Likelihood>,
    horizon: u32,
}

impl<'a> ForwardSetup<'a> {
    /// The setup for a model whose totals are these `data`. Cells with a `negligible` chance may be
    /// left out.
    pub fn new(
        model: &'a Model,
        data: Discrete,
        theta: Vec<f64>,
        horizon: u32,
        negligible: f64,
    ) -> Self {
        let coverage = Coverage::new(theta.iter().copied(), negligible);
        let likelihoods = match data {
            Discrete::Draws(draws) => {
                theta.iter().map(|&at| draws.likelihood(at, horizon)).collect()
            }
            Discrete::Counts(_) => Vec::new(),
        };
        Self { model, data, theta, coverage, likelihoods, horizon }
    }

    /// The cells of stage `n` that are followed.
    pub fn cells(&self, n: u32) -> Range<u32> {
        match self.data {
            Discrete::Draws(_) => 0..n + 1,
            Discrete::Counts(_) => self.coverage.cells(self.model, n),
        }
    }

    /// The start of a pass.
    pub fn start(&self) -> ForwardPass<'_> {
        self.resume(match self.data {
            Discrete::Draws(_) => Position::Paths(Paths::from_cell(0, 0, self.horizon)),
            Discrete::Counts(_) => Position::CountShares { size: 0.0, first: 0, values: vec![1.0] },
        })
    }

    /// A pass that goes on from where one with the same setup stood.
    pub fn resume(&self, position: Position) -> ForwardPass<'_> {
        let Self { model, coverage, ref theta, .. } = *self;
        match (position, self.data) {
            (Position::Paths(paths), _) => ForwardPass::Paths(paths, &self.likelihoods),
            (Position::CountShares { size, first, values }, Discrete::Counts(counts)) => {
                ForwardPass::CountShares(CountShares {
                    counts,
                    model,
                    theta,
                    coverage,
                    size,
                    first,
                    values,
                })
            }
            (Position::CountShares { .. }, Discrete::Draws(_)) => unreachable!("draws have paths"),
        }
    }
}

impl ForwardPass<'_> {
    pub fn position(&self) -> Position {
        match *self {
            Self::Paths(ref paths, _) => Position::Paths(paths.clone()),
            Self::CountShares(CountShares { size, first, ref values, .. }) => {
                Position::CountShares { size, first, values: values.clone() }
            }
        }
    }

    /// Samples on to stage `n`. Only the cells that are `wanted` need be followed there.
    #[inline]
    pub fn advance_to(
        &mut self,
        n: u32,
        wanted: impl FnOnce() -> Range<u32>,
        runtime: &Runtime,
    ) -> Result<()> {
        let shares = match self {
            Self::Paths(paths, _) => return paths.advance_to(n, runtime),
            Self::CountShares(shares) => shares,
        };
        let (wanted, covered) = (wanted(), shares.coverage.cells(shares.model, n));
        let cells = wanted.start.max(covered.start)..wanted.end.min(covered.end);
        let (step, mut later) =
            (Step { from: shares.size, to: shares.model.size(n) }, vec![0.0; cells.len()]);
        let from = (shares.first, &shares.values[..]);
        shares.counts.carry_cells(
            step,
            from,
            (cells.start, &mut later),
            shares.coverage.bridge_depth(),
        );
        // The chances of the few cells at the edges are counted here too.
        runtime.spend(1000 + 300 * shares.theta.len() + later.len() * shares.values.len() / 4)?;
        (shares.size, shares.first, shares.values) = (step.to, cells.start, later);
        Ok(())
    }

    /// Writes the chance of arriving in a cell of stage `n` under each value. False if there is
    /// none.
    #[inline(always)]
    pub fn write_chances(&self, n: u32, s: u32, chances: &mut [f64]) -> bool {
        match self {
            Self::Paths(paths, likelihoods) => {
                let Some(count) = paths.count(s) else {
                    return false;
                };
                for (chance, likelihood) in chances.iter_mut().zip(*likelihoods) {
                    *chance = (count * likelihood.at(n, s)).to_f64();
                }
                true
            }
            Self::CountShares(shares) => shares.write_chances(s, chances),
        }
    }

    /// Applies the runs of the current stage, and returns whether any cell goes on.
    #[inline(always)]
    pub fn obey(&mut self, runs: &[Run], last: bool) -> bool {
        match self {
            Self::Paths(paths, _) => {
                paths.obey(runs, last, |_, _, _| ());
                !paths.reach.live.is_empty()
            }
            Self::CountShares(CountShares { first, values, .. }) => {
                let (first, end) = (*first, *first + values.len() as u32);
                let place = |s: u32| (s.clamp(first, end) - first) as usize;
                for (cells, _) in
                    spans(runs, end).filter(|(_, action)| action.effect(last) != Effect::Continue)
                {
                    values[place(cells.start)..place(cells.end)].fill(0.0);
                }
                values.iter().any(|&share| share > 0.0)
            }
        }
    }
}
