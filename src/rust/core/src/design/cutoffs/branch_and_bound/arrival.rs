//! A test in the making: the cut-offs so far, and what they bring to the next look.

use std::ops::Range;
use std::rc::Rc;

use super::lattice::Stage;
use crate::design::problem::targets::Targets;
use crate::numeric::band::add_multiple;
use crate::rule::schedule::Decisions;
use crate::rule::Acceptance;

/// For some neighbouring cells of a layer, the share of their sequences that are still going.
#[derive(Clone, Default)]
pub(super) struct Shares {
    pub first: usize,
    pub values: Vec<f64>,
}

impl Shares {
    pub fn cells(&self) -> Range<usize> {
        self.first..self.first + self.values.len()
    }

    /// The probability of being in these cells, from the masses of the whole layer.
    pub fn chance(&self, masses: &[f64]) -> f64 {
        self.values.iter().zip(&masses[self.first..]).map(|(share, mass)| share * mass).sum()
    }

    /// Replaces `later` by the shares at the stage after this one.
    pub fn advance(&self, stage: &Stage, later: &mut Self) {
        later.values.clear();
        later.first = stage.onward.row(self.first).0;
        for (cell, &share) in self.cells().zip(&self.values).filter(|(_, &share)| share > 0.0) {
            let (first, entries) = stage.onward.row(cell);
            later.values.resize(first - later.first + entries.len(), 0.0);
            add_multiple(&mut later.values[first - later.first..], share, entries);
        }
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

/// The state on coming to a look.
pub(super) struct Arrival {
    pub stage: usize,
    /// The looks that are to follow this one.
    pub remaining: usize,
    pub shares: Shares,
    /// Each error so far over its target, and each size measure's ESS so far.
    pub ratios: Vec<f64>,
    pub sizes: Vec<f64>,
    /// The counts below and above these are already stopped, and have left `shares`.
    pub unsettled: Range<u32>,
    /// The look before, with its stops.
    pub before: Option<(Rc<Arrival>, Vec<Acceptance>)>,
}

impl Arrival {
    /// Stops the outer cells with the outer hypotheses, while that adds less than `tail_allowance`
    /// to every ratio, and charges nothing for it. No other action there does better, so the
    /// many cut-offs that differ by next to nothing need not be tried.
    pub fn settle_tails(
        &mut self,
        stage: &Stage,
        targets: &Targets,
        allowed: Decisions,
        tail_allowance: f64,
    ) {
        let (cells, start) = (self.shares.cells(), stage.layer.cells.start);
        let shares = &mut self.shares;
        let mut settle = |rank: usize, cells: &mut dyn Iterator<Item = usize>| {
            let j = targets.order.decision(rank);
            let (mut added, mut innermost) = (0.0, None);
            for cell in cells.take_while(|&cell| allowed.contains(j) && stage.allows(j, cell)) {
                let broken = targets.list.iter().filter(|target| target.covers(j));
                let ratio: f64 = broken.map(|t| stage.errors[t.point][cell] / t.alpha).sum();
                let share = &mut shares.values[cell - shares.first];
                added += *share * ratio;
                if added > tail_allowance {
                    break;
                }
                (*share, innermost) = (0.0, Some(cell));
            }
            innermost
        };
        let low = settle(0, &mut cells.clone()).map_or(cells.start, |cell| cell + 1);
        let high = settle(targets.order.highest(), &mut (low..cells.end).rev());
        self.unsettled = (if low > cells.start { start + low as u32 } else { 0 })
            ..high.map_or(stage.layer.top + 1, |cell| start + cell as u32);
        self.shares.trim();
    }

    /// The shares that go on after some stops, and the ratios with those stops.
    pub fn after(
        &self,
        stage: &Stage,
        targets: &Targets,
        stops: &[Acceptance],
    ) -> (Shares, Vec<f64>) {
        let (mut shares, mut ratios) = (self.shares.clone(), self.ratios.clone());
        let (first, length) =
            (stage.layer.cells.start as usize + shares.first, shares.values.len());
        let place = |count: u32| (count as usize).saturating_sub(first).min(length);
        for stop in stops {
            let places = place(stop.cells.start)..place(stop.cells.end);
            for (target, ratio) in targets.list.iter().zip(&mut ratios) {
                if target.covers(stop.accept) {
                    let masses = &stage.errors[target.point][shares.first..];
                    let chance: f64 = places.clone().map(|i| shares.values[i] * masses[i]).sum();
                    *ratio += chance / target.alpha;
                }
            }
            shares.values[places].fill(0.0);
        }
        shares.trim();
        (shares, ratios)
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
            Layer::new(&Model::BERNOULLI, n, Coverage::new([0.5].into_iter(), 0.0)).unwrap()
        };
        let onward = layer(2).transition_to(&layer(4));
        let stage = Stage {
            layer: layer(2),
            errors: Vec::new(),
            sizes: Vec::new(),
            windows: Vec::new(),
            onward,
        };
        let mut later = Shares::default();
        Shares { first: 1, values: vec![1.0] }.advance(&stage, &mut later);
        assert_eq!(later.cells(), 1..4);
        for (found, expected) in later.values.iter().zip([2.0 / 4.0, 4.0 / 6.0, 2.0 / 4.0]) {
            assert!((found - expected).abs() < 1e-15);
        }
    }
}
