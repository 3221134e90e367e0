//! The distribution of the total over the cells of one look, under one value of `theta`.

use super::layer::{Coverage, Layer};
use super::normal::plain_edge;
use super::score::TIE;
use super::{Model, Totals};
use crate::numeric::block_sums::BlockSums;
use crate::numeric::kernel::{each, Kernel};
use crate::numeric::lanewise::normal_between_each;
use crate::numeric::quadrature::{Panel, POINTS};
use crate::numeric::skewed::Skewed;
use crate::numeric::special::normal_between;
use crate::numeric::tail_sums::TailSums;

/// The thousandths in a z, rounded up or down. One that a cell's edge cannot tell from a whole
/// number is that number.
pub(crate) fn thousandths(z: f64, is_up: bool) -> f64 {
    const EDGE: f64 = 1e-3;
    0.0 + if is_up { (1000.0 * z - EDGE).ceil() } else { (1000.0 * z + EDGE).floor() }
}

/// The bins of z, which reach to 8 on either side.
pub(crate) const Z_BINS: u32 = 32_001;

/// The bin of some thousandths of z. Each whole number has a bin, and so has each gap between two.
pub(crate) fn z_bin(thousandths: f64) -> u32 {
    let nearest = thousandths.round();
    let is_whole = (thousandths - nearest).abs() <= 1000.0 * TIE;
    let place = if is_whole { 2.0 * nearest } else { 2.0 * thousandths.floor() + 1.0 };
    ((place + f64::from(Z_BINS / 2)) as u32).min(Z_BINS - 1)
}

/// Distributions of one `shape`: each mean, in rising order, with its chance.
#[derive(Clone)]
pub(crate) struct Mixture {
    pub shape: Skewed,
    pub parts: Vec<(f64, f64)>,
}

impl Mixture {
    /// A skewed shape is no better than its tails beyond this score.
    const FURTHEST: f64 = 8.0;

    #[inline]
    pub fn between(&self, from: f64, to: f64) -> f64 {
        let part = |&(mean, chance): &(f64, f64)| {
            chance * normal_between(self.shape.score(from - mean), self.shape.score(to - mean))
        };
        if self.shape.is_normal() {
            let panels = self.parts.chunks_exact(POINTS);
            let rest: f64 = panels.remainder().iter().map(part).sum();
            return rest + panels.map(|panel| self.panel_between(panel, from, to)).sum::<f64>();
        }
        let [down, up] = [-Self::FURTHEST, Self::FURTHEST].map(|score| self.shape.value(score));
        let near_part = |one @ &(mean, chance): &(f64, f64)| match (from - mean, to - mean) {
            (start, end) if start > up || end < down => 0.0,
            (start, end) if start < down && end > up => chance,
            _ => part(one),
        };
        self.parts.iter().map(near_part).sum()
    }

    fn panel_between(&self, parts: &[(f64, f64)], from: f64, to: f64) -> f64 {
        let scale = self.shape.deviation.recip();
        let chances: Panel = Kernel::fastest().run(
            #[inline(always)]
            || normal_between_each(from * scale, to * scale, each(|i| parts[i].0 * scale)),
        );
        chances.iter().zip(parts).map(|(chance, part)| chance * part.1).sum()
    }
}

/// The value at `x` of the straight lines through some rising knots, of which there are two or
/// more.
fn along(knots: &[[f64; 2]], x: f64) -> f64 {
    let next = knots.partition_point(|knot| knot[0] < x).clamp(1, knots.len() - 1);
    let ([x0, y0], [x1, y1]) = (knots[next - 1], knots[next]);
    if x.is_finite() {
        y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    } else {
        x
    }
}

pub(crate) enum LookDistribution {
    Cells(TailSums),
    Normal {
        size: f64,
        mixture: Mixture,
    },
    /// The z statistic of two rates, which is a rising function of a total. The `knots` are
    /// some z values, each with its total.
    Warped {
        size: f64,
        knots: Vec<[f64; 2]>,
        mixture: Mixture,
    },
    /// The z statistic of two rates, in the bins of [`z_bin`]. Cuts are rounded inwards to
    /// thousandths.
    Scores {
        size: f64,
        bins: BlockSums,
    },
}

impl LookDistribution {
    /// The distribution at stage `n`, with no stop before it. Counts with a `negligible` chance may
    /// be left out.
    pub fn at_only_look(model: &Model, n: u32, theta: f64, negligible: f64) -> Self {
        match model.kind.totals() {
            Totals::Discrete(data) => {
                let layer =
                    Layer::new(model, data, n, Coverage::new([theta].into_iter(), negligible));
                Self::Cells(TailSums::new(layer.cells.start, &layer.masses(theta)))
            }
            Totals::Gaussian(normal) => {
                let size = model.size(n);
                let parts = vec![(size * normal.drift(theta), 1.0)];
                Self::Normal {
                    size,
                    mixture: Mixture { shape: Skewed::normal(size.sqrt()), parts },
                }
            }
        }
    }

    /// About the steps that the distribution took to set up.
    pub fn steps(&self) -> usize {
        match self {
            Self::Cells(tails) => 20 * tails.cells(),
            _ => 10_000,
        }
    }

    /// The chance between two cuts, which are counted in `2^-bits` of a cell. Those of two rates
    /// are always whole.
    #[inline]
    pub fn between(&self, from: u64, to: u64, bits: u32) -> f64 {
        match *self {
            Self::Cells(ref tails) if bits == 0 => tails.between(from, to),
            Self::Cells(ref tails) => tails.between_parts(from, to, bits),
            Self::Normal { size, ref mixture } => {
                let edge = |cut: u64| plain_edge(size, cut as f64 / (1_u64 << bits) as f64);
                mixture.between(edge(from), edge(to))
            }
            Self::Warped { size, ref knots, ref mixture } => {
                let total = |cut: u64| along(knots, plain_edge(size, cut as f64) / size.sqrt());
                mixture.between(total(from), total(to))
            }
            Self::Scores { size, ref bins } => {
                let bin = |cut: u64, is_up: bool| {
                    z_bin(thousandths(plain_edge(size, cut as f64) / size.sqrt(), is_up))
                };
                let first = bin(from, true) as usize;
                bins.between(first, first.max(bin(to, false) as usize + 1))
            }
        }
    }

    /// The cut after the last cell that has a chance.
    pub fn end(&self) -> u64 {
        match self {
            Self::Cells(tails) => tails.end(),
            _ => u64::MAX,
        }
    }
}
