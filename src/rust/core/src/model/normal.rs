//! Normal measurements with a known standard deviation. Two arms are such data too, on the scale of
//! their [`Link`]: the total is then the sample size times their estimate there.
//!
//! Their totals are cut into a billion narrow cells, so that a rule is made of whole numbers as
//! for any other data. The cells serve only to name cut-offs: probabilities come from quadrature
//! between those. A cut-off that is given, as in a table, moves the nearest edge onto itself.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::allocation::block;
use super::cells::Cells;
use super::family::Family;
use super::link::Link;
use super::score::ScoreDrift;
use super::support::{Support, TOP};
use crate::limits;
use crate::numeric::solve::bisect_near;
use crate::numeric::special::top_of_parabola;

/// An edge lies `SCALE sinh(u)` standard errors from the middle, for even steps of `u` up to
/// `REACH`. That is a step of about 1e-7 standard errors near the middle, and reaches 1e7. These
/// two numbers are part of the stored format.
const SCALE: f64 = 2.0;
const REACH: f64 = 16.0;

#[derive(Clone, Debug)]
pub struct Normal {
    sd: f64,
    link: Link,
    block: Option<u32>,
    /// A mean among the hypotheses. Working from it keeps results free of location and scale.
    middle: f64,
    /// The totals at which some cells start, by the bits of the sample size and the cell.
    cuts: Arc<BTreeMap<(u64, u32), f64>>,
}

/// The reduced total at which a cell, or a part of one, starts if no cut-off has moved it.
pub fn plain_edge(size: f64, cell: f64) -> f64 {
    match 2.0 * cell / f64::from(TOP) - 1.0 {
        ..=-1.0 => f64::NEG_INFINITY,
        place if cell <= TOP.into() => size.sqrt() * SCALE * (REACH * place).sinh(),
        _ => f64::INFINITY,
    }
}

/// The cell, other than the first, whose plain edge is nearest to a reduced total.
pub fn nearest_edge(size: f64, total: f64) -> u32 {
    let place = (total / (size.sqrt() * SCALE)).asinh() / REACH;
    (((place + 1.0) / 2.0 * f64::from(TOP)).round() as u32).clamp(1, TOP)
}

impl Normal {
    pub fn new(sd: f64, middle: f64) -> Self {
        Self { sd, link: Link::Identity, block: None, middle, cuts: Arc::default() }
    }

    /// Patients in two arms, with this many treated for each control and these standard deviations.
    /// The estimated difference has the variance `(1 + ratio) (sd[0]^2 + sd[1]^2 / ratio) / size`.
    pub fn two_means(sd: [f64; 2], ratio: f64, middle: f64) -> Self {
        let sd = (1.0 + ratio).sqrt() * sd[0].hypot(sd[1] / ratio.sqrt());
        Self { block: Some(block(ratio)), ..Self::new(sd, middle) }
    }

    /// Data whose z against `null` is `factor` times as large, with the cells and their z values
    /// kept.
    pub fn stretched(self, null: f64, factor: f64) -> Self {
        Self { link: Link::Stretched { null, factor }, ..self }
    }

    /// Events in two arms, with `ratio` treated for each control. The log-rank statistic has an
    /// information of `ratio / (1 + ratio)^2` for each event (Schoenfeld 1981).
    pub fn hazard_ratio(ratio: f64, middle: f64) -> Self {
        let plain = Self::new((1.0 + ratio) / ratio.sqrt(), Link::Log.mean(middle));
        Self { link: Link::Log, block: Some(1), ..plain }
    }

    /// The score of two rates. The total is that z statistic times the root of the sample size,
    /// whatever the control rate.
    pub(super) fn score(drift: ScoreDrift) -> Self {
        Self { block: Some(block(drift.ratio)), link: Link::Score(drift), ..Self::new(1.0, 0.0) }
    }

    /// The data with a cell starting at each cut, given as `(sample size, total)`. Of two cuts that
    /// share an edge, the lower is kept.
    pub(super) fn with_cuts(&self, cuts: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut all = BTreeMap::clone(&self.cuts);
        for (size, total) in cuts.filter(|(_, total)| total.is_finite()) {
            let key = (size.to_bits(), nearest_edge(size, self.reduced(size, total)));
            all.entry(key).and_modify(|kept| *kept = kept.min(total)).or_insert(total);
        }
        Self { cuts: Arc::new(all), ..self.clone() }
    }

    pub(super) fn without_cuts(&self) -> Self {
        Self { cuts: Arc::default(), ..self.clone() }
    }

    /// The mean of one reduced observation.
    #[inline]
    pub fn drift(&self, theta: f64) -> f64 {
        (self.link.finite_mean(theta) - self.middle) / self.sd
    }

    fn cut(&self, size: f64, cell: u32) -> Option<f64> {
        self.cuts.get(&(size.to_bits(), cell)).copied()
    }

    fn total_at(&self, size: f64, cell: u32) -> f64 {
        self.cut(size, cell)
            .unwrap_or_else(|| size * self.middle + self.sd * plain_edge(size, cell.into()))
    }
}

impl Cells for Normal {
    fn support(&self) -> Support {
        Support::Real
    }

    fn most_looks(&self) -> Option<f64> {
        Some(limits::MEASURED_LOOKS)
    }

    fn reduced(&self, size: f64, total: f64) -> f64 {
        (total - size * self.middle) / self.sd
    }

    fn mean_of(&self, reduced: f64) -> f64 {
        self.middle + self.sd * reduced
    }

    fn edge(&self, size: f64, cell: u32) -> f64 {
        self.cut(size, cell)
            .map_or_else(|| plain_edge(size, cell.into()), |total| self.reduced(size, total))
    }

    fn cell_near(&self, size: f64, reduced: f64) -> u32 {
        nearest_edge(size, reduced)
    }

    fn totals(&self, size: f64, cells: &Range<u32>) -> (f64, f64) {
        (self.total_at(size, cells.start), self.total_at(size, cells.end))
    }

    fn cell_of(&self, size: f64, total: f64) -> u32 {
        let nearest = nearest_edge(size, self.reduced(size, total));
        if self.cut(size, nearest).is_some_and(|cut| cut <= total) {
            return nearest;
        }
        let is_above = |cell: u64| self.total_at(size, cell as u32) > total;
        bisect_near(1, u64::from(TOP) + 1, nearest.into(), is_above) as u32 - 1
    }

    fn is_on_edge(&self, size: f64, cell: u32, total: f64) -> bool {
        self.total_at(size, cell) == total
    }

    fn cuts(&self) -> Vec<(f64, f64)> {
        self.cuts.iter().map(|(&(size, _), &total)| (f64::from_bits(size), total)).collect()
    }

    fn is_given(&self, size: f64, cell: u32) -> bool {
        self.cut(size, cell).is_some()
    }
}

impl Family for Normal {
    fn mean(&self, theta: f64) -> f64 {
        self.link.mean(theta)
    }

    fn theta_of(&self, mean: f64) -> f64 {
        self.link.theta(mean)
    }

    fn block(&self) -> Option<u32> {
        self.block
    }

    fn range(&self) -> (f64, f64) {
        (self.link.theta(f64::NEG_INFINITY), f64::INFINITY)
    }

    fn stabilised(&self, theta: f64) -> f64 {
        self.drift(theta)
    }

    fn unstabilised(&self, place: f64) -> f64 {
        self.link.theta(self.mean_of(place))
    }

    fn deviation(&self, size: f64, _: f64) -> f64 {
        self.sd * size.sqrt()
    }

    fn distance(&self, a: f64, b: f64) -> f64 {
        ((self.link.finite_mean(a) - self.link.finite_mean(b)) / self.sd).powi(2) / 8.0
    }

    /// The reduced total is normal, with mean `size drift(theta)` and variance `size`. So for
    /// drifts `a` and `b` this is `((total - size b)^2 - (total - size a)^2) / (2 size)`.
    fn log_ratio(&self, numerator: f64, denominator: f64, size: f64, total: f64) -> f64 {
        let (a, b) = (self.drift(numerator), self.drift(denominator));
        (a - b) * (total - size * (a + b) / 2.0)
    }

    /// In the drift, the log chance bends down no faster than the variance of the reduced total,
    /// which is `size`.
    fn highest_log_chance(&self, size: f64, (a, at_a): (f64, f64), (b, at_b): (f64, f64)) -> f64 {
        top_of_parabola(at_a, at_b, 8.0 * size * self.distance(a, b))
    }

    /// By Chernoff's bound, `exp(-reach^2 / (2 size)) = exp(-depth)`.
    fn span(&self, size: f64, theta: f64, depth: f64) -> Range<f64> {
        let (mean, reach) = (size * self.drift(theta), (2.0 * size * depth).sqrt());
        mean - reach..mean + reach
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_given_cut_off_starts_a_cell_exactly() {
        let normal = Normal::new(3.0, 100.0).with_cuts([(7.0, 712.5)].into_iter());
        let cell = normal.cell_of(7.0, 712.5);
        assert_eq!(normal.total_at(7.0, cell), 712.5);
        assert_eq!(normal.cell_of(7.0, 712.5 - 1e-12), cell - 1);
        assert!(normal.total_at(7.0, cell + 1) - normal.total_at(7.0, cell - 1) < 2e-6);
    }
}
