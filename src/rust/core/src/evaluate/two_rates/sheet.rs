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

use crate::error::Result;
use crate::model::bernoulli::{binomial_bulk, Bernoulli};
use crate::model::draws::Draws;
use crate::model::lot::Lot;
use crate::model::Family;
use crate::numeric::band::{add_multiple, dot};
use crate::runtime::Runtime;

/// Events are left out where their chance is below this share of that of the likeliest. That is
/// about the chance which is lost.
const NEGLIGIBLE: f64 = 1e-13;

/// Values for the counts from a first one on.
#[derive(Clone, Default)]
pub(super) struct Strip {
    pub first: u32,
    pub values: Vec<f64>,
}

pub(super) fn overlap(a: &Range<u32>, b: &Range<u32>) -> Range<u32> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}

fn hull(a: Range<u32>, b: Range<u32>) -> Range<u32> {
    match (a.is_empty(), b.is_empty()) {
        (true, _) => b,
        (_, true) => a,
        _ => a.start.min(b.start)..a.end.max(b.end),
    }
}

impl Strip {
    fn zeros(counts: Range<u32>) -> Self {
        Self { first: counts.start, values: vec![0.0; counts.len()] }
    }

    /// The chances of the likely events among some patients.
    pub fn binomial(patients: u32, rate: f64) -> Self {
        let (first, values) = binomial_bulk(patients, rate, NEGLIGIBLE);
        Self { first, values }
    }

    /// The chances of the likely events among the `earlier` of some patients, given the events of
    /// all.
    fn bridge(earlier: u32, patients: u32, events: u32) -> Self {
        if earlier == 0 || earlier == patients {
            return Self { first: events.min(earlier), values: vec![1.0] };
        }
        let (lot, rate) = (Lot { items: patients.into() }, f64::from(events) / f64::from(patients));
        let span = lot.span(earlier.into(), rate, -NEGLIGIBLE.ln());
        let counts = span.start as u32..span.end.ceil() as u32 + 1;
        let all =
            Self { first: counts.start, values: Draws::Lot(lot).masses(earlier, rate, counts) };
        all.part(&all.above(NEGLIGIBLE * all.largest()))
    }

    pub fn counts(&self) -> Range<u32> {
        self.first..self.first + self.values.len() as u32
    }

    /// The values of some of its counts.
    #[inline]
    pub fn at(&self, counts: &Range<u32>) -> &[f64] {
        match counts.is_empty() {
            true => &[],
            false => &self.values[(counts.start - self.first) as usize..][..counts.len()],
        }
    }

    fn largest(&self) -> f64 {
        self.values.iter().copied().fold(0.0, f64::max)
    }

    /// The counts from the first value that is above a level to the last.
    fn above(&self, level: f64) -> Range<u32> {
        let start = self.values.iter().position(|&value| value > level).unwrap_or(0);
        let end = self.values.iter().rposition(|&value| value > level).map_or(0, |last| last + 1);
        self.first + start as u32..self.first + end as u32
    }

    fn part(&self, counts: &Range<u32>) -> Self {
        Self { first: counts.start, values: self.at(counts).to_vec() }
    }

    /// The sum of the products with another, over some counts.
    #[inline]
    pub fn dot(&self, other: &Self, among: &Range<u32>) -> f64 {
        let counts = overlap(&overlap(&self.counts(), &other.counts()), among);
        dot(self.at(&counts), other.at(&counts))
    }
}

/// A strip over the treated events, for each number of control events from a first one on.
#[derive(Clone)]
pub(super) struct Sheet {
    pub arms: [u32; 2],
    pub first: u32,
    pub rows: Vec<Strip>,
}

/// How many numbers of events matter among some patients.
fn width(patients: u32, rate: f64) -> f64 {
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
        let bridges: Vec<Strip> =
            treated.clone().map(|events| Strip::bridge(self.arms[1], arms[1], events)).collect();
        let row = |index: usize| {
            let (counts, weights) = (
                later.rows[index].counts(),
                Strip::bridge(self.arms[0], arms[0], later.first + index as u32),
            );
            let in_row =
                &bridges[counts.start.saturating_sub(treated.start) as usize..][..counts.len()];
            let mut mixed = Strip::zeros(in_row.iter().map(Strip::counts).fold(0..0, hull));
            for (control, &weight) in weights.counts().zip(&weights.values) {
                if let Some(row) = self.row(control) {
                    let shared = overlap(&row.counts(), &mixed.counts());
                    let place = ((shared.start - mixed.first) as usize).min(mixed.values.len());
                    add_multiple(&mut mixed.values[place..], weight, row.at(&shared));
                }
            }
            let reached = mixed.above(0.0);
            Strip {
                first: counts.start,
                values: in_row.iter().map(|bridge| bridge.dot(&mixed, &reached)).collect(),
            }
        };
        let terms = bridges.iter().map(|bridge| bridge.values.len()).max().unwrap_or(0);
        let cells = later.rows.iter().map(|row| row.values.len()).max().unwrap_or(0);
        Ok(Self { rows: runtime.map(later.rows.len(), 500 + terms * cells, row)?, ..later })
    }
}
