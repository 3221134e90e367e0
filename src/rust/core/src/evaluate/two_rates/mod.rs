//! The exact evaluation of a rule on the z statistic of two binomial arms.

pub(crate) mod accuracy;
pub(crate) mod range;
mod sheet;

use std::ops::Range;

use sheet::{Sheet, Strip};

use super::follow::lower_wins_tie;
use crate::error::Result;
use crate::limits;
use crate::model::look_distribution::{z_bin, LookDistribution, Z_BINS};
use crate::model::score::{self, TIE};
use crate::model::two_rates::TwoRates;
use crate::model::Model;
use crate::numeric::solve::bisect_near;
use crate::numeric::tail_sums::TailSums;
use crate::rule::{Effect, Rule, Stop};
use crate::runtime::Runtime;

/// One look of a rule.
#[derive(Clone)]
pub(crate) struct ZLook {
    pub stage: u32,
    pub arms: [u32; 2],
    /// Each effect, after the z from which it holds.
    parts: Vec<(f64, Effect)>,
}

impl ZLook {
    pub fn effect(&self, z: f64) -> Effect {
        self.parts[self.parts.partition_point(|part| part.0 <= z) - 1].1
    }

    /// For each of a rising run of control events, with its treated events, those at which each part
    /// starts, and their end.
    fn splits(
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

/// The sheet of arrivals at each look of a rule, and how each of its rows is split among the parts.
pub(crate) struct Sheets<'a> {
    rule: &'a ZRule,
    looks: Vec<(Sheet, Vec<Vec<u32>>)>,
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

    /// About the steps of a pass for the control rates between two, and the values that it holds.
    pub fn work(&self, (low, high): (f64, f64), theta: f64) -> (f64, f64) {
        let ends = [low, high].map(|control| score::rates(control, theta));
        let before = [[0, 0]].into_iter().chain(self.looks.iter().map(|look| look.arms));
        let extents =
            before.zip(&self.looks).map(|(before, look)| Sheet::extent(before, look.arms, ends));
        extents.fold((0.0, 0.0), |(steps, all), (cells, terms)| {
            (steps + cells * terms / 2.0, all + cells)
        })
    }

    /// The steps of [`ZRule::chances`], under the null.
    pub fn steps(&self) -> f64 {
        self.work((self.two.control, self.two.control), self.two.null).0
    }

    /// The sheets that serve the control rates which are given, in rising order, and all between
    /// neighbours that are within a standard error.
    pub fn sheets(&self, controls: &[f64], theta: f64, runtime: &Runtime) -> Result<Sheets<'_>> {
        if let [low, .., high] = *controls {
            let (steps, values) = self.work((low, high), theta);
            limits::check_work(steps.max(limits::WORK * values / limits::TABLE_VALUES))?;
        }
        let rates: Vec<[f64; 2]> =
            controls.iter().map(|&control| score::rates(control, theta)).collect();
        let (mut going, mut looks) = (Sheet::start(), Vec::new());
        for look in &self.looks {
            let sheet = going.carried_to(look.arms, &rates, runtime)?;
            let splits =
                look.splits(&self.two, (sheet.first..).zip(sheet.rows.iter().map(Strip::counts)));
            going = sheet.keeping(|row| {
                let parts = look.parts.iter().zip(splits[row].windows(2));
                parts
                    .filter(|(part, _)| part.1 == Effect::Continue)
                    .map(|(_, ends)| ends[0]..ends[1])
                    .collect()
            });
            looks.push((sheet, splits));
        }
        Ok(Sheets { rule: self, looks })
    }

    /// The chance of each stop, at the planned control rate.
    pub fn chances(&self, theta: f64) -> Vec<f64> {
        let sheets = self.sheets(&[self.two.control], theta, &Runtime::default());
        let sheets = sheets.expect("one rate has no limit, and nothing interrupts this runtime");
        sheets.chances(score::rates(self.two.control, theta), |_| true)
    }
}

impl Sheets<'_> {
    /// The steps of one pair of rates, at the most.
    pub fn steps(&self) -> usize {
        let widest =
            |sheet: &Sheet| sheet.rows.iter().map(|row| row.values.len()).max().unwrap_or(0);
        self.looks.iter().map(|(sheet, _)| 1000 + widest(sheet).pow(2) / 2).sum()
    }

    /// The chance of each stop, or 0 unless its decision `counts`.
    pub fn chances(&self, rates: [f64; 2], counts: impl Fn(u8) -> bool) -> Vec<f64> {
        let mut chances = Vec::new();
        for (look, (sheet, splits)) in self.rule.looks.iter().zip(&self.looks) {
            let [control, treated] = [0, 1].map(|arm| Strip::binomial(look.arms[arm], rates[arm]));
            for (part, &(_, effect)) in look.parts.iter().enumerate() {
                let row = |(events, chance): (u32, &f64)| {
                    let (row, ends) =
                        (sheet.row(events)?, &splits[(events - sheet.first) as usize]);
                    Some(chance * row.dot(&treated, &(ends[part]..ends[part + 1])))
                };
                match effect {
                    Effect::Stop(accept) if counts(accept) => {
                        chances.push(control.counts().zip(&control.values).filter_map(row).sum())
                    }
                    Effect::Stop(_) => chances.push(0.0),
                    Effect::Continue => {}
                }
            }
        }
        chances
    }

    /// For each pair of rates, the chances of arriving at the last look with each z.
    pub fn last_look_distributions(
        &self,
        rates: &[[f64; 2]],
        runtime: &Runtime,
    ) -> Result<Vec<LookDistribution>> {
        let (sheet, two) = (&self.looks[self.looks.len() - 1].0, &self.rule.two);
        let mut places: Vec<Vec<u32>> = Vec::new();
        for (control, row) in (sheet.first..).zip(&sheet.rows) {
            places.push(
                row.counts()
                    .map(|events| z_bin(1000.0 * two.z([control, events], sheet.arms)))
                    .collect(),
            );
            runtime.spend(50 * row.values.len())?;
        }
        runtime.map(rates.len(), self.steps(), |index| {
            let [control, treated] =
                [0, 1].map(|arm| Strip::binomial(sheet.arms[arm], rates[index][arm]));
            let mut chances = vec![0.0; Z_BINS as usize];
            for (events, chance) in control.counts().zip(&control.values) {
                let Some(row) = sheet.row(events) else { continue };
                let shared = sheet::overlap(&row.counts(), &treated.counts());
                let places = places[(events - sheet.first) as usize]
                    .iter()
                    .skip((shared.start - row.first) as usize);
                for ((share, treated), &place) in
                    row.at(&shared).iter().zip(treated.at(&shared)).zip(places)
                {
                    chances[place as usize] += chance * share * treated;
                }
            }
            let size = f64::from(sheet.arms[0] + sheet.arms[1]);
            let (from, to) = (
                chances.iter().position(|&chance| chance > 0.0),
                chances.iter().rposition(|&chance| chance > 0.0),
            );
            let (from, to) = (from.unwrap_or(0), to.unwrap_or(0));
            LookDistribution::Scores {
                size,
                tails: TailSums::new(from as u32, &chances[from..=to]),
            }
        })
    }
}
