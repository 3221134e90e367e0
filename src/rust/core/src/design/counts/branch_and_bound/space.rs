//! The tests among which branch and bound searches.

use std::ops::{Range, RangeInclusive};

use crate::design::problem::look_counts::LookCounts;
use crate::model::layer::Layer;
use crate::rule::schedule::{Look, Schedule};

/// Looks to choose among candidates.
pub(crate) struct Choice<'a> {
    pub candidates: Vec<u32>,
    pub counts: &'a LookCounts,
    /// For each look from the last to the first, the sample sizes that it may have.
    pub ranges: Vec<RangeInclusive<u32>>,
    /// Whether tests may also have looks after the last candidate.
    pub is_open_ended: bool,
}

/// One backward pass of the relaxation. Candidates are given by their places among the layers.
pub(super) struct Pass {
    /// The candidate that is the next look, and the looks that remain after it.
    pub next: usize,
    pub remaining: usize,
    /// The candidates from which it can be reached.
    pub from: Range<usize>,
}

/// The tests to search among.
pub(crate) enum Space<'a> {
    Given(&'a Schedule),
    /// The tests with all the looks that are allowed. One with fewer may be found, but need not be.
    Chosen(Choice<'a>),
}

impl Space<'_> {
    pub(super) fn candidates(&self) -> Vec<u32> {
        match self {
            Self::Given(schedule) => schedule.looks().collect(),
            Self::Chosen(choice) => choice.candidates.clone(),
        }
    }

    pub(super) fn looks(&self) -> usize {
        match self {
            Self::Given(schedule) => schedule.looks().count(),
            Self::Chosen(choice) => choice.counts.looks(),
        }
    }

    /// The tables of costs: one for each number of looks that can remain at a candidate.
    pub(super) fn levels(&self) -> usize {
        self.level(self.looks().max(2) - 1) + 1
    }

    pub(super) fn level(&self, remaining: usize) -> usize {
        match self {
            Self::Given(_) => 0,
            Self::Chosen(_) => remaining - 1,
        }
    }

    pub(super) fn is_open_ended(&self) -> bool {
        matches!(self, Self::Chosen(choice) if choice.is_open_ended)
    }

    /// Whether a candidate can be a look with this many after it.
    pub(super) fn has_look(&self, n: u32, remaining: usize) -> bool {
        !matches!(self, Self::Chosen(choice) if !choice.ranges[remaining].contains(&n))
    }

    /// What a candidate can be: for given looks itself, else a look with each number after it.
    pub(super) fn looks_at(&self, n: u32) -> Vec<Look> {
        match self {
            Self::Given(schedule) => vec![schedule.look(n)],
            Self::Chosen(choice) => {
                (0..self.looks()).map(|after| choice.counts.look(n, after)).collect()
            }
        }
    }

    /// The passes that fill one table: one for each candidate that can be the next look, latest
    /// first.
    pub(super) fn passes(&self, layers: &[Layer], level: usize) -> Vec<Pass> {
        let last = layers.len() - 1;
        let pass = |next: usize| match self {
            Self::Given(_) => Pass { next, remaining: last - next, from: next - 1..next },
            Self::Chosen(choice) => {
                let earliest =
                    layers.partition_point(|layer| layer.n < *choice.ranges[level + 1].start());
                Pass { next, remaining: level, from: earliest.clamp(1, next)..next }
            }
        };
        let passes = (2..=last).rev().map(pass);
        passes.filter(|pass| self.has_look(layers[pass.next].n, pass.remaining)).collect()
    }
}
