//! Yes-or-no data, in which every sequence with the same count is equally likely. So the paths to
//! a cell can be counted once, for every `theta`.

use std::ops::Range;

use super::bernoulli::{self, coefficients};
use super::lot::{self, Lot};
use crate::numeric::band::Band;
use crate::numeric::kernel::{larger, smaller};
use crate::numeric::wide::Wide;

#[derive(Clone, Copy, Debug)]
pub enum Draws {
    Bernoulli,
    Lot(Lot),
}

/// The probability of one sequence, in any cell up to a horizon.
pub enum Likelihood {
    Bernoulli(bernoulli::Likelihood),
    Lot(lot::Likelihood),
}

impl Likelihood {
    #[inline(always)]
    pub fn at(&self, n: u32, s: u32) -> Wide {
        match self {
            Self::Bernoulli(likelihood) => likelihood.at(n, s),
            Self::Lot(likelihood) => likelihood.at(n, s),
        }
    }
}

impl Draws {
    pub fn likelihood(self, theta: f64, horizon: u32) -> Likelihood {
        match self {
            Self::Bernoulli => Likelihood::Bernoulli(bernoulli::Likelihood::new(theta, horizon)),
            Self::Lot(lot) => Likelihood::Lot(lot.likelihood(theta, horizon)),
        }
    }

    /// The steps of [`Draws::likelihood`] that grow with the horizon.
    pub fn likelihood_steps(self, horizon: u32) -> usize {
        match self {
            Self::Bernoulli => 0,
            Self::Lot(_) => 20 * horizon as usize,
        }
    }

    /// The probabilities of one or more cells of stage `n`.
    pub fn masses(self, n: u32, theta: f64, cells: Range<u32>) -> Vec<f64> {
        match self {
            Self::Bernoulli => bernoulli::masses(n, theta, cells),
            Self::Lot(lot) => lot.masses(n, theta, cells),
        }
    }

    /// The chance of a success after `n` draws.
    #[inline]
    pub fn next_success(self, theta: f64, n: u32) -> NextSuccess {
        match self {
            Self::Bernoulli => NextSuccess { marked: theta, used: 0.0, left: 1.0 },
            Self::Lot(lot) => {
                NextSuccess { marked: lot.marked(theta), used: 1.0, left: lot.items - f64::from(n) }
            }
        }
    }
}

/// The items that were marked at first, those that each success uses up, and all that are left.
#[derive(Clone, Copy)]
pub struct NextSuccess {
    marked: f64,
    used: f64,
    left: f64,
}

impl NextSuccess {
    /// The chance of a success, after `s` successes.
    #[inline(always)]
    pub fn after(self, s: u32) -> f64 {
        smaller(larger((self.marked - self.used * f64::from(s)) / self.left, 0.0), 1.0)
    }
}

/// For each of some cells of stage `n` (row) and each of some cells of a later stage (column), the
/// share of the sequences to the later cell that pass through the earlier. From `s` to `to`, it is
///
/// ```text
/// C(n, s) C(later - n, to - s) / C(later, to)
/// ```
pub fn transition(n: u32, cells: Range<u32>, later: u32, later_cells: Range<u32>) -> Band {
    let (gap, first, end) = (later - n, later_cells.start, later_cells.end);
    let children = |s: u32| s.clamp(first, end)..(s + gap + 1).clamp(first, end);
    let mut band = Band::with_capacity(cells.len(), cells.clone().map(|s| children(s).len()).sum());
    if gap == 1 {
        let unit = f64::from(later).recip();
        for s in cells {
            let share = |to: u32| f64::from(if to == s { later - s } else { to }) * unit;
            band.push_row((children(s).start - first) as usize, children(s).map(share));
        }
        return band;
    }
    let steps: Vec<Wide> = coefficients(gap).take(end as usize).collect();
    let per_sequence: Vec<Wide> =
        coefficients(later).take(end as usize).skip(first as usize).map(Wide::recip).collect();
    for (s, here) in cells.clone().zip(coefficients(n).skip(cells.start as usize)) {
        let share = |to: u32| {
            (here * steps[(to - s) as usize] * per_sequence[(to - first) as usize]).mantissa_at(0)
        };
        band.push_row((children(s).start - first) as usize, children(s).map(share));
    }
    band
}
