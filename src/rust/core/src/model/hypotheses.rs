//! The hypotheses of a test. Each is a class of values of `theta`, which may hold just one.

use super::layer::Coverage;
use super::support::TOP;
use super::Model;
use crate::error::{Error, Excess, Result};
use crate::limits;
use crate::numeric::solve::bisect;

/// An interval of values, ends included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Class {
    pub low: f64,
    pub high: f64,
}

/// Two or more classes, in any order, with a gap between each two.
#[derive(Clone, Debug)]
pub struct Hypotheses {
    pub model: Model,
    pub classes: Vec<Class>,
}

/// The largest sample size, whole or not, at which a rising condition fails, or else 0.
fn last_size_before(holds: impl Fn(f64) -> bool) -> f64 {
    // Positive numbers are in the order of their bits.
    f64::from_bits(bisect(1, f64::MAX.to_bits(), |bits| holds(f64::from_bits(bits))) - 1)
}

impl Hypotheses {
    /// Hypotheses of one probability each, about Bernoulli data.
    pub fn points(theta: &[f64]) -> Self {
        let classes = theta.iter().map(|&low| Class { low, high: low }).collect();
        Self { model: Model::BERNOULLI, classes }
    }

    pub fn count(&self) -> usize {
        self.classes.len()
    }

    /// The end of a `class` that faces an `other`, both given by position.
    pub fn facing(&self, class: usize, other: usize) -> f64 {
        let Class { low, high } = self.classes[class];
        if self.classes[other].low > high {
            high
        } else {
            low
        }
    }

    /// Each end that faces another class, as `(position of its class, theta)`. A test is slowest
    /// there, and nearly always errs most there.
    pub fn inner_ends(&self) -> Vec<(usize, f64)> {
        let mut ends = Vec::new();
        for (class, &Class { low, high }) in self.classes.iter().enumerate() {
            let has_below = self.classes.iter().any(|other| other.high < low);
            let has_above = self.classes.iter().any(|other| other.low > high);
            ends.extend(has_below.then_some((class, low)));
            ends.extend(has_above.then_some((class, high)));
        }
        ends.dedup();
        ends
    }

    /// The inner ends in rising order.
    pub fn sorted_ends(&self) -> Vec<f64> {
        let mut ends: Vec<f64> = self.inner_ends().iter().map(|&(_, theta)| theta).collect();
        ends.sort_by(f64::total_cmp);
        ends
    }

    /// Whether the counts at a sample size are too large or too widely spread.
    fn is_too_wide(&self, size: f64) -> bool {
        self.inner_ends().iter().any(|&(_, theta)| {
            let coverage = Coverage::new([theta].into_iter(), limits::COUNTS_NEGLIGIBLE);
            let span = coverage.span(&self.model, size);
            span.end - span.start > limits::COUNTS_WIDTH || span.end > f64::from(TOP) / 2.0
        })
    }

    /// The error for looks that are too late. Its size also leaves the search room for the counts
    /// between the hypotheses.
    pub fn too_wide(&self) -> Error {
        let coverage = Coverage::new(self.sorted_ends().into_iter(), limits::COUNTS_NEGLIGIBLE);
        let is_too_wide = |size: f64| {
            let span = coverage.span(&self.model, size);
            self.is_too_wide(size) || span.end - span.start > limits::LAYER / 2.0
        };
        Error::TooWide { longest: last_size_before(is_too_wide) }
    }

    /// The most stages that a test can have.
    pub fn longest(&self) -> u32 {
        let longest = limits::longest_horizon(self.count());
        if !self.model.family().can_be_too_wide() {
            return self.model.family().population().map_or(longest, |all| longest.min(all as u32));
        }
        let is_too_wide = |n: u64| self.is_too_wide(self.model.size(n as u32));
        bisect(1, u64::from(longest) + 1, is_too_wide) as u32 - 1
    }

    /// The error for a problem that needs more stages than [`Hypotheses::longest`].
    pub fn too_long(&self) -> Error {
        let longest = self.longest();
        if !self.model.family().can_be_too_wide()
            || longest == limits::longest_horizon(self.count())
        {
            return Error::TooLong(Excess::Size(self.model.size(longest)));
        }
        // A test takes about one over the least distance.
        let (widest, ends) = (last_size_before(|size| self.is_too_wide(size)), self.sorted_ends());
        let is_unit = longest == 0 && (widest * self.least_distance() > 1.0 || widest == 0.0);
        Error::TooLong(match is_unit {
            true => Excess::FirstUnit,
            false => Excess::Total(widest * ends[ends.len() - 1]),
        })
    }

    /// A horizon that seems to be needed, or an error if it is too long. It is cut to the size of a
    /// lot, since a whole lot always settles the matter.
    pub fn within_limit(&self, horizon: u32) -> Result<u32> {
        let longest = self.longest();
        if horizon > longest && self.model.family().population() != Some(longest.into()) {
            return Err(self.too_long());
        }
        Ok(horizon.min(longest))
    }

    /// The least distance between two classes.
    pub fn least_distance(&self) -> f64 {
        let distance = |a: f64, b: f64| self.model.family().distance(a, b);
        (0..self.count())
            .flat_map(|i| (0..i).map(move |j| distance(self.facing(i, j), self.facing(j, i))))
            .fold(f64::INFINITY, f64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_middle_class_has_two_inner_ends() {
        let classes = [(0.6, 1.0), (0.0, 0.05), (0.2, 0.4), (0.5, 0.5)];
        let hypotheses = Hypotheses {
            model: Model::BERNOULLI,
            classes: classes.map(|(low, high)| Class { low, high }).into(),
        };
        assert_eq!(hypotheses.inner_ends(), [(0, 0.6), (1, 0.05), (2, 0.2), (2, 0.4), (3, 0.5)]);
        assert_eq!([hypotheses.facing(2, 0), hypotheses.facing(2, 1)], [0.4, 0.2]);
    }
}
