//! The hypotheses of a test. Each is a class of values of `theta`, which may hold just one.

use super::support::{Support, TOP};
use super::window::Coverage;
use super::Model;
use crate::error::{Error, Result};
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

impl Hypotheses {
    /// Hypotheses of one probability each, about Bernoulli data.
    pub fn points(theta: &[f64]) -> Self {
        let classes = theta.iter().map(|&low| Class { low, high: low }).collect();
        Self { model: Model::BERNOULLI, classes }
    }

    pub fn count(&self) -> usize {
        self.classes.len()
    }

    /// The end of class `own` that faces class `other`.
    pub fn facing(&self, own: usize, other: usize) -> f64 {
        let Class { low, high } = self.classes[own];
        if self.classes[other].low > high {
            high
        } else {
            low
        }
    }

    /// Each end that faces another class, after the position of its own. A test is slowest
    /// there, and nearly always errs most there.
    pub fn inner_ends(&self) -> Vec<(usize, f64)> {
        let mut ends = Vec::new();
        for (own, &Class { low, high }) in self.classes.iter().enumerate() {
            let has_below = self.classes.iter().any(|other| other.high < low);
            let has_above = self.classes.iter().any(|other| other.low > high);
            ends.extend(has_below.then_some((own, low)));
            ends.extend(has_above.then_some((own, high)));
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

    /// The most stages that a test can have.
    pub fn longest(&self) -> u32 {
        let longest = limits::longest_horizon(self.count());
        if self.model.support() != Support::Counts {
            return self.model.items().map_or(longest, |items| longest.min(items as u32));
        }
        let is_too_wide = |n: u64| {
            self.inner_ends().iter().any(|&(_, theta)| {
                let coverage = Coverage::new([theta].into_iter(), limits::COUNTS_NEGLIGIBLE);
                let span = coverage.span(&self.model, self.model.size(n as u32));
                span.end - span.start > limits::COUNTS_WIDTH || span.end > f64::from(TOP) / 2.0
            })
        };
        bisect(1, u64::from(longest) + 1, is_too_wide) as u32 - 1
    }

    /// The error for a problem that needs more stages than that.
    pub fn too_long(&self) -> Error {
        Error::TooLong { longest: self.model.size(self.longest()) }
    }

    /// A horizon that seems to be needed. A whole lot always settles the matter.
    pub fn within_limit(&self, horizon: u32) -> Result<u32> {
        let longest = self.longest();
        if horizon > longest && self.model.items() != Some(longest.into()) {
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
