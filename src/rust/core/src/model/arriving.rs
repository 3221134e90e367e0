//! The chances of arriving in the cells of one look, under one value of `theta`.

use super::layer::{Coverage, Layer};
use super::normal::plain_edge;
use super::Model;
use crate::numeric::special::normal_between;
use crate::numeric::tails::Tails;

pub(crate) enum Arriving {
    Cells(Tails),
    /// A mixture of normal distributions with one standard deviation: each mean with its chance.
    Normal {
        size: f64,
        deviation: f64,
        parts: Vec<(f64, f64)>,
    },
}

impl Arriving {
    /// At stage `n`, with no stop before it. Counts with a `negligible` chance may be left out.
    pub fn at_only_look(model: &Model, n: u32, theta: f64, negligible: f64) -> Self {
        match Layer::new(model, n, Coverage::new([theta].into_iter(), negligible)) {
            Some(layer) => Self::Cells(Tails::new(layer.cells.start, &layer.masses(theta))),
            None => {
                let (size, drift) = (model.size(n), model.family().stabilised(theta));
                Self::Normal { size, deviation: size.sqrt(), parts: vec![(size * drift, 1.0)] }
            }
        }
    }

    /// About the steps that it took to set up.
    pub fn steps(&self) -> usize {
        match self {
            Self::Cells(tails) => 20 * tails.cells(),
            Self::Normal { .. } => 10_000,
        }
    }

    /// The chance between two cuts, which are counted in `2^-bits` of a cell.
    #[inline]
    pub fn between(&self, from: u64, to: u64, bits: u32) -> f64 {
        match *self {
            Self::Cells(ref tails) if bits == 0 => tails.between(from, to),
            Self::Cells(ref tails) => tails.between_parts(from, to, bits),
            Self::Normal { size, deviation, ref parts } => {
                let edge = |cut: u64| plain_edge(size, cut as f64 / (1_u64 << bits) as f64);
                let (from, to) = (edge(from), edge(to));
                let part = |&(mean, chance): &(f64, f64)| {
                    chance * normal_between((from - mean) / deviation, (to - mean) / deviation)
                };
                parts.iter().map(part).sum()
            }
        }
    }

    /// The cut after the last cell that has a chance.
    pub fn end(&self) -> u64 {
        match self {
            Self::Cells(tails) => tails.end(),
            Self::Normal { .. } => u64::MAX,
        }
    }
}
