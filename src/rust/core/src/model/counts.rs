//! Poisson and negative binomial counts, with mean `theta` and variance
//! `theta + dispersion theta^2` for each unit of size.

use std::f64::consts::TAU;
use std::ops::Range;

use rand::Rng;
use rand_distr::{Gamma, Poisson, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::cells::Cells;
use super::family::Family;
use super::support::{Support, TOP};
use super::walk::{departures, Leg, Nodes, Spacing, Step, Walk, DEPTH};
use crate::limits;
use crate::numeric::band::dot;
use crate::numeric::special::{deviance, from_peak, stirling_error, top_of_parabola};
use crate::numeric::tail_sums::TailSums;

#[derive(Clone, Copy, Debug)]
pub struct Counts {
    /// Zero for Poisson counts, else one over the negative binomial size.
    pub dispersion: f64,
}

/// The distribution of a total, whose variance is `mean + spread mean^2`.
#[derive(Clone, Copy)]
pub struct Total {
    mean: f64,
    /// One over the negative binomial shape, and zero for a Poisson total.
    spread: f64,
}

impl Total {
    /// The ratio of the probability of `s + 1` to that of `s`.
    #[inline]
    fn ratio(self, s: f64) -> f64 {
        (1.0 + s * self.spread) * (self.mean / (1.0 + self.mean * self.spread)) / (s + 1.0)
    }

    /// The probability of `s`, in Loader's form, which keeps its precision for large counts. With
    /// `shape = 1 / spread` and `q = mean / (mean + shape)`, it equals
    ///
    /// ```text
    /// Poisson:            exp(-mean) mean^s / s!
    /// negative binomial:  Gamma(shape + s) / (Gamma(shape) s!) q^s (1 - q)^shape
    /// ```
    pub fn mass(self, s: u32) -> f64 {
        let (Self { mean, spread }, s) = (self, f64::from(s));
        if s == 0.0 || mean == 0.0 {
            let rate = if spread > 0.0 { (mean * spread).ln_1p() / spread } else { mean };
            return if s == 0.0 { (-rate).exp() } else { 0.0 };
        }
        let (growth, excess) = (1.0 + s * spread, (s - mean) / (1.0 + mean * spread));
        let stretch = growth / (1.0 + mean * spread);
        let mut exponent = stirling_error(s) + deviance(s, mean * stretch, excess);
        if spread > 0.0 {
            let shape = spread.recip();
            exponent += deviance(shape, shape * stretch, -excess) + stirling_error(shape)
                - stirling_error(shape + s);
        }
        (-exponent).exp() / (TAU * s * growth).sqrt()
    }

    pub fn masses(self, cells: Range<u32>) -> Vec<f64> {
        if cells.is_empty() {
            return Vec::new();
        }
        let peak = ((self.mean * (1.0 - self.spread)) as u32).clamp(cells.start, cells.end - 1);
        from_peak(cells, peak, self.mass(peak), |s| self.ratio(s))
    }

    /// The chances of intervals that end within some cells, which are not empty, or have no end.
    /// Each cell stands one place higher, so that all below the first can share a place.
    fn tails(self, cells: Range<u32>) -> TailSums {
        /// A tail is summed until a term is this share of it, times the share by which terms fall.
        const LAST_TERM: f64 = 1e-18;
        let tail = |mut term: f64, ratios: &mut dyn Iterator<Item = f64>| {
            let mut sum = 0.0;
            for ratio in ratios {
                term *= ratio;
                sum += term;
                if term == 0.0 || term < LAST_TERM * sum * (1.0 - ratio) {
                    break;
                }
            }
            sum
        };
        let mut masses = self.masses(cells.clone());
        let (first, last, inside) =
            (masses[0], masses[masses.len() - 1], masses.iter().sum::<f64>());
        let below =
            || tail(first, &mut (0..cells.start).rev().map(|s| self.ratio(s.into()).recip()));
        let above = || tail(last, &mut (u64::from(cells.end) - 1..).map(|s| self.ratio(s as f64)));
        // The side that holds the mean is large, so it is what the others leave.
        let rest = |other: f64| (1.0 - inside - other).max(0.0);
        let (below, above) = if f64::from(cells.end) <= self.mean {
            let below = below();
            (below, rest(below))
        } else {
            let above = above();
            (if f64::from(cells.start) > self.mean { rest(above) } else { below() }, above)
        };
        masses.insert(0, below);
        masses.push(above);
        TailSums::new(cells.start, &masses)
    }
}

impl Counts {
    pub fn total(self, size: f64, theta: f64) -> Total {
        Total { mean: size * theta, spread: if size > 0.0 { self.dispersion / size } else { 0.0 } }
    }

    /// The counts that [`Family::span`] covers.
    pub fn cells(self, size: f64, theta: f64, depth: f64) -> Range<u32> {
        let span = self.span(size, theta, depth);
        (span.start as u32).min(TOP)..(span.end.ceil() as u32).min(TOP) + 1
    }

    /// The natural parameter of a positive mean, less that of another:
    ///
    /// ```text
    /// ln(a / (1 + dispersion a)) - ln(b / (1 + dispersion b))
    /// ```
    fn log_odds_ratio(self, a: f64, b: f64) -> f64 {
        ((a - b) / (b * (1.0 + a * self.dispersion))).ln_1p()
    }

    /// `-ln P(0)` for one unit of size.
    fn rate(self, theta: f64) -> f64 {
        if self.dispersion > 0.0 {
            (theta * self.dispersion).ln_1p() / self.dispersion
        } else {
            theta
        }
    }
}

fn cells_of(nodes: &Nodes) -> Range<u32> {
    nodes.span.start as u32..nodes.span.start as u32 + nodes.weights.len() as u32
}

/// The jumps that take some cells to the cut-offs of some exits.
fn jumps_to_cuts(cells: &Range<u32>, exits: &[(Range<f64>, usize)]) -> Range<u32> {
    let ends = exits.iter().flat_map(|(span, _)| [span.start, span.end]);
    let cuts = ends.filter(|&end| end > f64::from(cells.start) && end.is_finite());
    let (least, most) =
        cuts.fold((TOP, 0), |(least, most), cut| (least.min(cut as u32), most.max(cut as u32)));
    let most = most.saturating_sub(cells.start);
    least.saturating_sub(cells.end).min(most)..most + 1
}

impl Cells for Counts {
    fn support(&self) -> Support {
        Support::Counts
    }

    fn can_be_too_wide(&self) -> bool {
        true
    }
}

impl Family for Counts {
    fn increments(&self, size: f64, theta: f64, negligible: f64) -> Option<(u32, Vec<f64>)> {
        let cells = self.cells(size, theta, -negligible.ln());
        Some((cells.start, self.total(size, theta).masses(cells)))
    }

    fn has_exposures(&self) -> bool {
        self.dispersion == 0.0
    }

    fn range(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    /// The scale whose slope is `1 / sqrt(theta + dispersion theta^2)`:
    ///
    /// ```text
    /// 2 asinh(sqrt(dispersion theta)) / sqrt(dispersion),  or 2 sqrt(theta) for Poisson counts
    /// ```
    fn stabilised(&self, theta: f64) -> f64 {
        let scale = self.dispersion.sqrt();
        2.0 * if scale > 0.0 { (scale * theta.sqrt()).asinh() / scale } else { theta.sqrt() }
    }

    fn unstabilised(&self, place: f64) -> f64 {
        let (scale, half) = (self.dispersion.sqrt(), place.max(0.0) / 2.0);
        (if scale > 0.0 { (scale * half).sinh() / scale } else { half }).powi(2)
    }

    fn deviation(&self, size: f64, theta: f64) -> f64 {
        (size * theta * (1.0 + theta * self.dispersion)).sqrt()
    }

    fn distance(&self, a: f64, b: f64) -> f64 {
        let half = (self.stabilised(a) - self.stabilised(b)) / 2.0;
        let scale = self.dispersion.sqrt();
        // The distance is `ln(cosh(scale half)) / dispersion`, or `half^2 / 2` for Poisson counts.
        self.rate(if scale > 0.0 { (scale * half).sinh() / scale } else { half }.powi(2)) / 2.0
    }

    /// ```text
    /// total log_odds_ratio(numerator, denominator) - size (rate(numerator) - rate(denominator))
    /// ```
    fn log_ratio(&self, numerator: f64, denominator: f64, size: f64, total: f64) -> f64 {
        let counted =
            if total > 0.0 { total * self.log_odds_ratio(numerator, denominator) } else { 0.0 };
        counted - size * (self.rate(numerator) - self.rate(denominator))
    }

    /// In the natural parameter, the log chance bends down no faster than the variance of the
    /// total.
    fn highest_log_chance(&self, size: f64, (a, at_a): (f64, f64), (b, at_b): (f64, f64)) -> f64 {
        if a == 0.0 {
            return at_b + size * self.rate(b);
        }
        let variance = size * b * (1.0 + b * self.dispersion);
        top_of_parabola(at_a, at_b, variance * self.log_odds_ratio(b, a).powi(2))
    }

    /// The lower tail is sub-Gaussian, and the upper sub-gamma with the scale of the counts' own.
    fn span(&self, size: f64, theta: f64, depth: f64) -> Range<f64> {
        let (mean, scale) = (size * theta, 1.0 + theta * self.dispersion);
        let reach = (2.0 * mean * scale * depth).sqrt();
        let tail = if mean > 0.0 {
            depth * (scale - if self.dispersion > 0.0 { 0.0 } else { 2.0 / 3.0 })
        } else {
            0.0
        };
        (mean - reach).max(0.0)..mean + reach + tail
    }
}

impl Walk for Counts {
    fn node_count(&self, span: &Range<f64>, _: Spacing) -> f64 {
        span.end - span.start
    }

    fn nodes(&self, span: &Range<f64>, _: Spacing) -> Nodes {
        Nodes { span: span.clone(), weights: vec![1.0; (span.end - span.start) as usize] }
    }

    fn totals(&self, nodes: &Nodes) -> Vec<f64> {
        cells_of(nodes).map(f64::from).collect()
    }

    fn chance_of(&self, nodes: &Nodes, size: f64, theta: f64) -> f64 {
        dot(&self.total(size, theta).masses(cells_of(nodes)), &nodes.weights)
    }

    fn carry_steps(&self, step: Step, nodes: f64, later: f64, theta: f64) -> f64 {
        let jumps = self.cells(step.to - step.from, theta, DEPTH).len() as f64;
        self.bridge_steps(step, nodes, jumps, later, theta)
    }

    fn carry(&self, step: Step, from: &Nodes, span: &Range<f64>, shares: &mut [f64]) {
        let from = (from.span.start as u32, &from.weights[..]);
        self.carry_cells(step, from, (span.start as u32, shares), DEPTH);
    }

    /// The tails are summed over the counts between the cut-offs, and beyond them.
    fn tail_terms(&self, step: Step, exits: &[(Range<f64>, usize)], theta: f64) -> f64 {
        let ends = || exits.iter().flat_map(|(span, _)| [span.start, span.end]);
        let cuts = || ends().filter(|&end| end > 0.0 && end.is_finite());
        let likely = self.span(step.to, theta, -limits::COUNTS_NEGLIGIBLE.ln());
        let width = cuts().fold(0.0, f64::max) - cuts().fold(f64::MAX, f64::min);
        width.max(likely.end - likely.start)
    }

    fn leave(
        &self,
        theta: f64,
        legs: &mut dyn Iterator<Item = &Leg>,
        visit: &mut dyn FnMut(&Leg, usize, f64),
    ) {
        // Equal steps share the tails of their jump, which grow as far as any of them needs.
        let (mut gap, mut known, mut tails) = (0.0, 0..0, TailSums::new(0, &[]));
        for (leg @ Leg { step, exits, .. }, from) in departures(legs) {
            let (first, cells) = (from.span.start as u32, cells_of(from));
            let mut jumps = jumps_to_cuts(&cells, exits);
            if step.to - step.from == gap {
                jumps = jumps.start.min(known.start)..jumps.end.max(known.end);
            }
            if (step.to - step.from, &jumps) != (gap, &known) {
                (gap, known) = (step.to - step.from, jumps);
                tails = self.total(gap, theta).tails(known.clone());
            }
            let mut masses = self.total(step.from, theta).masses(cells);
            masses.iter_mut().zip(&from.weights).for_each(|(mass, share)| *mass *= share);
            for (span, place) in exits {
                // A jump stands one place higher in the tails, and none is below nothing.
                let jump = |end: u64, s: u64| match end.saturating_sub(s) {
                    0 => 0,
                    jump => jump.saturating_add(1),
                };
                let (start, end) = (span.start as u64, span.end as u64);
                let terms = (first.into()..end).zip(&masses);
                let chance =
                    |(s, mass): (u64, &f64)| mass * tails.between(jump(start, s), jump(end, s));
                visit(leg, *place, terms.map(chance).sum());
            }
        }
    }

    fn draw(&self, theta: f64, size: f64, random: &mut Xoshiro256PlusPlus) -> f64 {
        /// Past this mean the sampler's arithmetic is coarser than the normal approximation.
        const HUGE: f64 = 1e10;
        let gamma = Gamma::new(size / self.dispersion, theta * self.dispersion).ok();
        let mean = gamma.map_or(size * theta, |gamma| random.sample(gamma));
        match Poisson::new(mean) {
            _ if mean > HUGE => {
                (mean + mean.sqrt() * random.sample::<f64, _>(StandardNormal)).round()
            }
            // For a mean below rounding, the sampler gives -1.
            Ok(poisson) => random.sample::<f64, _>(poisson).max(0.0),
            Err(_) => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn probabilities_sum_to_one_with_the_right_mean() {
        for (dispersion, size, theta) in
            [(0.0, 2.5, 1.3), (0.0, 9.0, 1e4), (20.0, 1.0, 3.0), (1e-14, 4.0, 50.0)]
        {
            let counts = Counts { dispersion };
            let cells = counts.cells(size, theta, 45.0);
            let masses = counts.total(size, theta).masses(cells.clone());
            let mean: f64 = cells.zip(&masses).map(|(s, mass)| f64::from(s) * mass).sum();
            assert!((masses.iter().sum::<f64>() - 1.0).abs() < 1e-13);
            assert!((mean / (size * theta) - 1.0).abs() < 1e-13);
        }
    }

    #[test]
    fn tails_beyond_the_cells_keep_their_digits() {
        // Geometric counts with mean 1 reach `s` with a chance of `2^-s`.
        let tails = Counts { dispersion: 1.0 }.total(1.0, 1.0).tails(200..203);
        assert!((tails.between(204, u64::MAX) / 0.5_f64.powi(203) - 1.0).abs() < 1e-12);
        assert_eq!(tails.between(0, 201), 1.0);
    }
}
