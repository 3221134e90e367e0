//! A sheet: for each number of control events and of treated events at one look, the share of the
//! paths to them that are still going.
//!
//! Given the events of an arm at one look, those at the look before are hypergeometric, whatever
//! its rate. So one pass serves every pair of rates, and it is two sums in turn, one for each arm:
//!
//! ```text
//! share(c, t) = sum over c', t' of bridge(c' | c) * bridge(t' | t) * going(c', t')
//! chance(c, t) = share(c, t) * binomial(c) * binomial(t)
//! ```

use std::ops::Range;

use super::strip::{hull, overlap, Bridges, Strip, NEGLIGIBLE};
use crate::error::Result;
use crate::model::bernoulli::Bernoulli;
use crate::model::Family;
use crate::numeric::band::add_multiple;
use crate::numeric::kernel::Kernel;
use crate::runtime::Runtime;

/// A strip over the treated events, for each number of control events from a first one on.
#[derive(Clone)]
pub(super) struct Sheet {
    pub arms: [u32; 2],
    pub first: u32,
    pub rows: Vec<Strip>,
}

/// How many numbers of events matter among some patients.
pub(super) fn width(patients: u32, rate: f64) -> f64 {
    let span = Bernoulli.span(patients.into(), rate, -NEGLIGIBLE.ln());
    span.end - span.start + 1.0
}

impl Sheet {
    pub fn start() -> Self {
        Self { arms: [0, 0], first: 0, rows: vec![Strip { first: 0, values: vec![1.0] }] }
    }

    /// About the cells of a sheet for the rates on a line between two pairs, and the terms of each.
    pub fn extent(before: [u32; 2], arms: [u32; 2], [low, high]: [[f64; 2]; 2]) -> (f64, f64) {
        let widths = [0, 1].map(|arm| width(arms[arm], 0.5_f64.clamp(low[arm], high[arm])));
        let along = f64::from(arms[0]) * (high[0] - low[0]);
        let bridges = [0, 1].map(|arm| {
            let share = f64::from(before[arm]) / f64::from(arms[arm].max(1));
            widths[arm] * (share * (1.0 - share)).sqrt()
        });
        ((widths[0] + 1.4 * along) * widths[1], 1.0 + bridges[0] + bridges[1])
    }

    /// An empty sheet of the events that are likely under some pair of `rates`.
    fn covering(arms: [u32; 2], rates: &[[f64; 2]]) -> Self {
        let chances: Vec<[Strip; 2]> = rates
            .iter()
            .map(|pair| [0, 1].map(|arm| Strip::binomial(arms[arm], pair[arm])))
            .collect();
        let controls = chances.iter().map(|[control, _]| control.counts()).fold(0..0, hull);
        let mut rows = vec![0..0; controls.len()];
        for [control, treated] in &chances {
            let level = NEGLIGIBLE * control.largest() * treated.largest();
            let mode = treated.values.windows(2).take_while(|pair| pair[0] < pair[1]).count();
            let (rising, falling) = treated.values.split_at(mode);
            for (row, chance) in
                rows[(control.first - controls.start) as usize..].iter_mut().zip(&control.values)
            {
                let start = rising.partition_point(|other| other * chance < level);
                let end = rising.len() + falling.partition_point(|other| other * chance >= level);
                *row = hull(row.clone(), treated.first + start as u32..treated.first + end as u32);
            }
        }
        Self { arms, first: controls.start, rows: rows.into_iter().map(Strip::zeros).collect() }
    }

    #[inline(always)]
    pub fn row(&self, control: u32) -> Option<&Strip> {
        self.rows.get(control.checked_sub(self.first)? as usize)
    }

    /// The sheet with only the treated events that `kept` gives for each row.
    pub fn keeping(&self, kept: impl Fn(usize) -> Vec<Range<u32>>) -> Self {
        let row = |(index, row): (usize, &Strip)| {
            let parts = kept(index);
            let mut strip = Strip::zeros(parts.iter().cloned().fold(0..0, hull));
            for part in parts.iter().filter(|part| !part.is_empty()) {
                strip.values[(part.start - strip.first) as usize..][..part.len()]
                    .copy_from_slice(row.at(part));
            }
            strip
        };
        Self { rows: self.rows.iter().enumerate().map(row).collect(), ..*self }
    }

    /// The sheet at a later look, as far as it matters under some pairs of `rates`.
    pub fn carried_to(
        &self,
        arms: [u32; 2],
        rates: &[[f64; 2]],
        runtime: &Runtime,
    ) -> Result<Self> {
        let later = Self::covering(arms, rates);
        let treated = later.rows.iter().map(Strip::counts).fold(0..0, hull);
        let controls = later.first..later.first + later.rows.len() as u32;
        let of_control = Bridges::between(self.arms[0], arms[0], controls);
        let of_treated = Bridges::between(self.arms[1], arms[1], treated.clone());
        let bridges: Vec<&Strip> = treated.clone().map(|events| of_treated.given(events)).collect();
        let row = |index: usize| {
            let (counts, weights) =
                (later.rows[index].counts(), of_control.given(later.first + index as u32));
            let in_row =
                &bridges[counts.start.saturating_sub(treated.start) as usize..][..counts.len()];
            let mut mixed =
                Strip::zeros(in_row.iter().map(|bridge| bridge.counts()).fold(0..0, hull));
            let mut values = Vec::with_capacity(in_row.len());
            Kernel::fastest().run(
                #[inline(always)]
                || {
                    for (control, &weight) in weights.counts().zip(&weights.values) {
                        if let Some(row) = self.row(control) {
                            let shared = overlap(&row.counts(), &mixed.counts());
                            let place =
                                ((shared.start - mixed.first) as usize).min(mixed.values.len());
                            add_multiple(&mut mixed.values[place..], weight, row.at(&shared));
                        }
                    }
                    let reached = mixed.above(0.0);
                    for bridge in in_row {
                        values.push(bridge.dot(&mixed, &reached));
                    }
                },
            );
            Strip { first: counts.start, values }
        };
        let terms = bridges.iter().map(|bridge| bridge.values.len()).max().unwrap_or(0);
        let cells = later.rows.iter().map(|row| row.values.len()).max().unwrap_or(0);
        Ok(Self { rows: runtime.map(later.rows.len(), 500 + terms * cells, row)?, ..later })
    }
}
