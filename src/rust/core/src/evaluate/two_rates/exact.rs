//! The exact chances of a rule for two rates, from the two binomial distributions.

use super::sheet::{self, Sheet, Strip};
use super::z_rule::ZRule;
use crate::error::Result;
use crate::limits;
use crate::model::look_distribution::{z_bin, LookDistribution, Z_BINS};
use crate::numeric::tail_sums::TailSums;
use crate::rule::Effect;
use crate::runtime::Runtime;

/// The sheet of arrivals at each look of a rule, and how each of its rows is split among the parts.
pub(super) struct Sheets<'a> {
    rule: &'a ZRule,
    looks: Vec<(Sheet, Vec<Vec<u32>>)>,
}

impl ZRule {
    /// The sheets that serve the control rates which are given, in rising order, and all between
    /// neighbours that are within a standard error.
    pub(super) fn sheets(
        &self,
        controls: &[f64],
        theta: f64,
        runtime: &Runtime,
    ) -> Result<Sheets<'_>> {
        if let [low, .., high] = *controls {
            let (steps, values) = self.work((low, high), theta);
            limits::check_work(steps.max(limits::WORK * values / limits::TABLE_VALUES))?;
        }
        let rates: Vec<[f64; 2]> =
            controls.iter().map(|&control| self.two.rates(control, theta)).collect();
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
