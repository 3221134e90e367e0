//! How many looks a test may have, where the search chooses them.

use crate::rule::schedule::{Decisions, Look, Schedule};

/// For each hypothesis, the number of last looks at which it may be accepted: 1 or more.
#[derive(Clone, Debug)]
pub struct LookCounts(pub Vec<usize>);

impl LookCounts {
    pub(crate) fn looks(&self) -> usize {
        self.0.iter().copied().max().unwrap_or(1)
    }

    pub(crate) fn at_most(&self, looks: usize) -> Self {
        Self(self.0.iter().map(|&count| count.min(looks)).collect())
    }

    /// The decisions of a look with this many after it.
    pub(crate) fn allowed(&self, remaining: usize) -> Decisions {
        Decisions::of(self.0.len(), |j| self.0[j] > remaining)
    }

    pub(crate) fn look(&self, stage: u32, remaining: usize) -> Look {
        Look { stage, decisions: self.allowed(remaining), remaining }
    }

    pub(crate) fn schedule(&self, looks: Vec<u32>) -> Schedule {
        let allowed = (0..looks.len()).rev().map(|remaining| self.allowed(remaining)).collect();
        Schedule::allowing(looks, allowed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn looks_are_counted_from_the_last() {
        let looks_of_each = [vec![5, 9, 20], vec![20], vec![9, 20]];
        assert_eq!(
            LookCounts(vec![4, 1, 2]).schedule(vec![5, 9, 20]),
            Schedule::per_hypothesis(&looks_of_each)
        );
    }
}
