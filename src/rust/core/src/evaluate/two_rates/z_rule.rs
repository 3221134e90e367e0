//! A rule for two rates, in terms of its z values and the patients of each arm.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::sheet::Sheet;
use crate::evaluate::follow::lower_wins_tie;
use crate::model::score::TIE;
use crate::model::two_rates::TwoRates;
use crate::model::Model;
use crate::numeric::solve::bisect_near;
use crate::rule::{Effect, Rule, Stop};

/// One look of a rule.
#[derive(Clone)]
pub(crate) struct ZLook {
    pub stage: u32,
    pub arms: [u32; 2],
    /// Each effect, after the z from which it holds.
    pub(super) parts: Vec<(f64, Effect)>,
}

impl ZLook {
    pub fn effect(&self, z: f64) -> Effect {
        self.parts[self.parts.partition_point(|part| part.0 <= z) - 1].1
    }

    /// The splits of a rising run of control events, each with its treated events.
    pub(super) fn splits(
        &self,
        two: &TwoRates,
        rows: impl Iterator<Item = (u32, Range<u32>)>,
    ) -> Splits {
        let (width, mut ends) = (self.parts.len() + 1, Vec::<u32>::new());
        for (control, treated) in rows {
            ends.push(treated.start);
            for &(z, _) in &self.parts[1..] {
                // A split moves from row to row about as it did before.
                let back =
                    |rows: usize| ends.len().checked_sub(rows * width).map_or(0, |at| ends[at]);
                let guess = (2 * back(1)).saturating_sub(back(2));
                let is_past = |events: u64| two.z([control, events as u32], self.arms) >= z;
                let split =
                    bisect_near(treated.start.into(), treated.end.into(), guess.into(), is_past);
                ends.push(split as u32);
            }
            ends.push(treated.end);
        }
        Splits { width, ends }
    }
}

/// For each row of a sheet, the treated events at which each part of a look starts, and their end.
pub(super) struct Splits {
    width: usize,
    ends: Vec<u32>,
}

impl Splits {
    #[inline(always)]
    pub fn of_row(&self, row: usize) -> &[u32] {
        &self.ends[row * self.width..][..self.width]
    }
}

/// A rule's looks, up to the first that always stops.
#[derive(Clone)]
pub(crate) struct ZRule {
    pub two: TwoRates,
    pub looks: Vec<ZLook>,
    /// The chances of its stops under the first few values of `theta` that were asked for, or along
    /// a curve. Errors and sizes mostly need the same ones.
    pub(super) known: Arc<Mutex<HashMap<u64, Vec<f64>>>>,
}

impl ZRule {
    /// With it come its stops, in order.
    pub fn of(rule: &Rule, model: &Model, two: &TwoRates) -> (Self, Vec<Stop>) {
        let (mut looks, mut stops) = (Vec::new(), Vec::new());
        for stage in rule.looks() {
            let (size, mut parts) = (model.size(stage), Vec::<(f64, Effect)>::new());
            for (cells, effect) in rule.effects(stage) {
                let is_late = parts
                    .last()
                    .is_some_and(|below| lower_wins_tie(below.1, effect, Some(two.null_decision)));
                let z = model.totals(size, &cells).0 / size.sqrt();
                parts.push((z + if is_late { TIE } else { -TIE }, effect));
                if let Effect::Stop(accept) = effect {
                    stops.push(Stop { stage, cells, accept });
                }
            }
            let goes_on = parts.iter().any(|part| part.1 == Effect::Continue);
            looks.push(ZLook { stage, arms: two.arms(size), parts });
            if !goes_on {
                break;
            }
        }
        (Self { two: two.clone(), looks, known: Arc::default() }, stops)
    }

    /// About the steps of an exact pass for the control rates between two, and the values that it
    /// holds.
    pub fn work(&self, (low, high): (f64, f64), theta: f64) -> (f64, f64) {
        let ends = [low, high].map(|control| self.two.rates(control, theta));
        let before = [[0, 0]].into_iter().chain(self.looks.iter().map(|look| look.arms));
        let extents =
            before.zip(&self.looks).map(|(before, look)| Sheet::extent(before, look.arms, ends));
        extents.fold((0.0, 0.0), |(steps, all), (cells, terms)| {
            (steps + cells * terms / 2.0, all + cells)
        })
    }
}
