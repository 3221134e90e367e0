//! A rule for two rates, in terms of its z values and the patients of each arm.

use std::ops::Range;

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

    /// For each of a rising run of control events, with its treated events, those at which each
    /// part starts, and their end.
    pub(super) fn splits(
        &self,
        two: &TwoRates,
        rows: impl Iterator<Item = (u32, Range<u32>)>,
    ) -> Vec<Vec<u32>> {
        let mut before = vec![0; self.parts.len()];
        let split = |(control, treated): (u32, Range<u32>)| {
            for (start, &(z, _)) in before.iter_mut().zip(&self.parts) {
                let is_past = |events: u64| two.z([control, events as u32], self.arms) >= z;
                *start =
                    bisect_near(treated.start.into(), treated.end.into(), (*start).into(), is_past)
                        as u32;
            }
            [&before[..], &[treated.end]].concat()
        };
        rows.map(split).collect()
    }
}

/// A rule's looks, up to the first that always stops.
#[derive(Clone)]
pub(crate) struct ZRule {
    pub two: TwoRates,
    pub looks: Vec<ZLook>,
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
        (Self { two: two.clone(), looks }, stops)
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
