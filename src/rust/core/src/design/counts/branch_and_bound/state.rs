//! A test in the making: the cut-offs so far, and what they bring to the next look.

use std::ops::Range;
use std::rc::Rc;

use super::candidate::Candidate;
use crate::design::problem::targets::{Target, Targets};
use crate::numeric::band::add_multiple;
use crate::rule::Acceptance;

/// For some neighbouring cells of a layer, the share of their sequences that are still going.
#[derive(Clone, Default)]
pub(super) struct PathShares {
    pub first: usize,
    pub values: Vec<f64>,
}

impl PathShares {
    pub fn cells(&self) -> Range<usize> {
        self.first..self.first + self.values.len()
    }

    /// The probability of being in these cells, from the masses of the whole layer.
    pub fn chance(&self, masses: &[f64]) -> f64 {
        self.values.iter().zip(&masses[self.first..]).map(|(share, mass)| share * mass).sum()
    }

    /// Replaces `later` by the shares at the candidate after this one.
    #[inline(always)]
    pub fn advance(&self, candidate: &Candidate, later: &mut Self) {
        later.values.clear();
        (later.first, _) = candidate.onward.row(self.first);
        for (cell, &share) in self.cells().zip(&self.values).filter(|(_, &share)| share > 0.0) {
            let (first, entries) = candidate.onward.row(cell);
            later.values.resize(first - later.first + entries.len(), 0.0);
            add_multiple(&mut later.values[first - later.first..], share, entries);
        }
    }

    /// The places in `values` of some cells of the layer.
    fn places(&self, cells: &Range<usize>) -> Range<usize> {
        let place = |cell: usize| cell.saturating_sub(self.first).min(self.values.len());
        place(cells.start)..place(cells.end)
    }

    fn clear(&mut self, cells: &Range<usize>) {
        let places = self.places(cells);
        self.values[places].fill(0.0);
    }

    /// Drops the empty cells at both ends.
    fn trim(&mut self) {
        let end = self.values.iter().rposition(|&share| share > 0.0).map_or(0, |last| last + 1);
        self.values.truncate(end);
        let empty = self.values.iter().take_while(|&&share| share == 0.0).count();
        self.values.drain(..empty);
        self.first += empty;
    }
}

/// The sequences that are still going.
#[derive(Clone, Default)]
pub(super) struct Survivors {
    pub shares: PathShares,
    /// Where futility does not bind, the sequences that would still be going if it were overruled.
    pub overruled: Option<PathShares>,
}

impl Survivors {
    /// Moves to the candidate after this one. `spare` is room to work in.
    #[inline(always)]
    pub fn advance(&mut self, candidate: &Candidate, spare: &mut PathShares) {
        for shares in [&mut self.shares].into_iter().chain(&mut self.overruled) {
            shares.advance(candidate, spare);
            std::mem::swap(shares, spare);
        }
    }

    /// Makes a decision in some cells of the layer.
    fn stop(&mut self, cells: &Range<usize>, accept: u8, targets: &Targets) {
        let is_futility = targets.terms.overrulable() == Some(accept);
        self.shares.clear(cells);
        self.overruled.iter_mut().filter(|_| !is_futility).for_each(|shares| shares.clear(cells));
    }

    /// What an error in some cells of the layer would add to a target's ratio.
    fn ratio(&self, cells: &Range<usize>, target: &Target, candidate: &Candidate) -> f64 {
        let shares =
            self.overruled.as_ref().filter(|_| target.is_non_binding).unwrap_or(&self.shares);
        let masses = &candidate.errors[target.point][shares.first..];
        shares.places(cells).map(|i| shares.values[i] * masses[i]).sum::<f64>() / target.alpha
    }
}

/// The state on coming to a look.
pub(super) struct LookState {
    /// The look's place among the candidates.
    pub candidate: usize,
    /// The looks that are to follow this one.
    pub remaining: usize,
    pub survivors: Survivors,
    /// Each error so far over its target, and each size measure's ESS so far.
    pub ratios: Vec<f64>,
    pub sizes: Vec<f64>,
    /// The counts below and above these are already stopped, and are going no more.
    pub unsettled: Range<u32>,
    /// The look before, with its stops.
    pub before: Option<(Rc<LookState>, Vec<Acceptance>)>,
}

impl LookState {
    /// Stops the outer cells with the outer hypotheses, while that adds less than `tail_allowance`
    /// to every ratio, and charges nothing for it. No other action there does better, so the
    /// many cut-offs that differ by next to nothing need not be tried.
    pub fn settle_tails(&mut self, candidate: &Candidate, targets: &Targets, tail_allowance: f64) {
        let (cells, start) = (self.survivors.shares.cells(), candidate.layer.cells.start);
        let innermost = |j: u8, cells: &mut dyn Iterator<Item = usize>| {
            let (mut added, window) = (0.0, &candidate.windows(self.remaining)[usize::from(j)]);
            let is_settled = |cell: &usize| {
                let broken = targets.list.iter().filter(|target| target.covers(j));
                added += broken
                    .map(|t| self.survivors.ratio(&(*cell..cell + 1), t, candidate))
                    .sum::<f64>();
                window.contains(cell) && added <= tail_allowance
            };
            cells.take_while(is_settled).last()
        };
        let [lowest, highest] = targets.order.outer_decisions();
        let low = innermost(lowest, &mut cells.clone()).map_or(0, |cell| cell + 1);
        let high = innermost(highest, &mut (low.max(cells.start)..cells.end).rev());
        self.unsettled = (if low > 0 { start + low as u32 } else { 0 })
            ..high.map_or(candidate.layer.top + 1, |cell| start + cell as u32);
        self.survivors.stop(&(0..low), lowest, targets);
        self.survivors.stop(&(high.unwrap_or(usize::MAX)..usize::MAX), highest, targets);
        self.survivors.shares.trim();
    }

    /// What goes on after some stops, and the ratios with those stops.
    pub fn after(
        &self,
        candidate: &Candidate,
        targets: &Targets,
        stops: &[Acceptance],
    ) -> (Survivors, Vec<f64>) {
        let (mut survivors, mut ratios) = (self.survivors.clone(), self.ratios.clone());
        for stop in stops {
            let cells = candidate.layer.places(&stop.cells);
            let broken =
                targets.list.iter().zip(&mut ratios).filter(|(t, _)| t.covers(stop.accept));
            broken.for_each(|(target, ratio)| *ratio += survivors.ratio(&cells, target, candidate));
            survivors.stop(&cells, stop.accept, targets);
        }
        survivors.shares.trim();
        (survivors, ratios)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::layer::{Coverage, Layer};
    use crate::model::Model;

    #[test]
    fn shares_are_the_sequences_that_did_not_stop() {
        let layer = |n: u32| {
            Layer::new(
                &Model::BERNOULLI,
                Model::BERNOULLI.kind.discrete().unwrap(),
                n,
                Coverage::new([0.5].into_iter(), 0.0),
            )
        };
        let onward = layer(2).transition_to(&layer(4));
        let candidate = Candidate {
            layer: layer(2),
            errors: Vec::new(),
            sizes: Vec::new(),
            windows: Vec::new(),
            onward,
        };
        let mut later = PathShares::default();
        PathShares { first: 1, values: vec![1.0] }.advance(&candidate, &mut later);
        assert_eq!(later.cells(), 1..4);
        for (found, expected) in later.values.iter().zip([2.0 / 4.0, 4.0 / 6.0, 2.0 / 4.0]) {
            assert!((found - expected).abs() < 1e-15);
        }
    }
}
