//! The exact chances of a rule for two rates, from the two binomial distributions.

use super::sheet::Sheet;
use super::strip::{overlap, Strip};
use super::z_rule::{Splits, ZLook, ZRule};
use crate::error::Result;
use crate::limits;
use crate::model::look_distribution::{z_bin, LookDistribution, Z_BINS};
use crate::model::two_rates::TwoRates;
use crate::numeric::block_sums::BlockSums;
use crate::numeric::kernel::Kernel;
use crate::rule::Effect;
use crate::runtime::Runtime;

/// The sheet of arrivals at each look of a rule, and how each of its rows is split among the parts.
pub(super) struct Sheets<'a> {
    rule: &'a ZRule,
    looks: Vec<(Sheet, Splits)>,
}

impl ZLook {
    fn splits_of(&self, two: &TwoRates, sheet: &Sheet) -> Splits {
        self.splits(two, (sheet.first..).zip(sheet.rows.iter().map(Strip::counts)))
    }

    /// What goes on of a sheet whose rows have these splits.
    fn going_on(&self, sheet: &Sheet, splits: &Splits) -> Sheet {
        sheet.keeping(|row| {
            let parts = self.parts.iter().zip(splits.of_row(row).windows(2));
            parts
                .filter(|(part, _)| part.1 == Effect::Continue)
                .map(|(_, ends)| ends[0]..ends[1])
                .collect()
        })
    }
}

impl ZRule {
    /// Refuses an exact pass over some rising control rates that is too large.
    pub(super) fn check_work(&self, controls: &[f64], theta: f64) -> Result<()> {
        let [low, .., high] = *controls else {
            return Ok(());
        };
        let (steps, values) = self.work((low, high), theta);
        limits::check_work(steps.max(limits::WORK * values / limits::TABLE_VALUES))
    }

    /// The sheet of arrivals at the last look, from a `sheet` at any look before it.
    pub(super) fn last_sheet(
        &self,
        controls: &[f64],
        theta: f64,
        mut sheet: Sheet,
        runtime: &Runtime,
    ) -> Result<Sheet> {
        let rates: Vec<[f64; 2]> = controls.iter().map(|&at| self.two.rates(at, theta)).collect();
        let patients = |arms: [u32; 2]| arms[0] + arms[1];
        for (place, look) in self.looks.iter().enumerate() {
            if patients(look.arms) > patients(sheet.arms) {
                sheet = sheet.carried_to(look.arms, &rates, runtime)?;
            }
            if look.arms == sheet.arms && place + 1 < self.looks.len() {
                sheet = look.going_on(&sheet, &look.splits_of(&self.two, &sheet));
            }
        }
        Ok(sheet)
    }

    /// The sheets that serve the control rates which are given, in rising order, and all between
    /// neighbours that are within a standard error.
    pub(super) fn sheets(
        &self,
        controls: &[f64],
        theta: f64,
        runtime: &Runtime,
    ) -> Result<Sheets<'_>> {
        self.check_work(controls, theta)?;
        let rates: Vec<[f64; 2]> =
            controls.iter().map(|&control| self.two.rates(control, theta)).collect();
        self.sheets_for(&rates, runtime)
    }

    /// The sheets that serve some pairs of rates.
    pub(super) fn sheets_for(&self, rates: &[[f64; 2]], runtime: &Runtime) -> Result<Sheets<'_>> {
        let (mut going, mut looks) = (Sheet::start(), Vec::new());
        for look in &self.looks {
            let sheet = going.carried_to(look.arms, rates, runtime)?;
            let splits = look.splits_of(&self.two, &sheet);
            going = look.going_on(&sheet, &splits);
            looks.push((sheet, splits));
        }
        Ok(Sheets { rule: self, looks })
    }
}

impl Sheets<'_> {
    /// The steps of one pair of rates, at the most.
    pub fn steps(&self) -> usize {
        self.looks.iter().map(|(sheet, _)| sheet.steps()).sum()
    }

    /// The chance of each stop, or 0 unless its decision `counts`.
    pub fn chances(&self, rates: [f64; 2], counts: impl Fn(u8) -> bool) -> Vec<f64> {
        let mut chances = Vec::new();
        for (look, (sheet, splits)) in self.rule.looks.iter().zip(&self.looks) {
            let [control, treated] = [0, 1].map(|arm| Strip::binomial(look.arms[arm], rates[arm]));
            for (part, &(_, effect)) in look.parts.iter().enumerate() {
                match effect {
                    Effect::Stop(accept) if counts(accept) => {
                        chances.push(sheet.chance_of_part(&control, &treated, splits, part))
                    }
                    Effect::Stop(_) => chances.push(0.0),
                    Effect::Continue => {}
                }
            }
        }
        chances
    }
}

impl Sheet {
    /// The chance of arriving in one part of a look, given the chances of each arm's events.
    fn chance_of_part(
        &self,
        control: &Strip,
        treated: &Strip,
        splits: &Splits,
        part: usize,
    ) -> f64 {
        Kernel::fastest().run(
            #[inline(always)]
            || {
                let mut sum = 0.0;
                for (events, chance) in control.counts().zip(&control.values) {
                    if let Some(row) = self.row(events) {
                        let ends = splits.of_row((events - self.first) as usize);
                        sum += chance * row.dot(treated, &(ends[part]..ends[part + 1]));
                    }
                }
                sum
            },
        )
    }

    /// The steps of one pair of rates, at the most.
    fn steps(&self) -> usize {
        1000 + self.rows.iter().map(|row| row.values.len()).max().unwrap_or(0).pow(2) / 2
    }

    /// For each pair of rates, the chances of arriving with each z.
    pub fn distributions(
        &self,
        two: &TwoRates,
        rates: &[[f64; 2]],
        runtime: &Runtime,
    ) -> Result<Vec<LookDistribution>> {
        let widest = self.rows.iter().map(|row| row.values.len()).max().unwrap_or(0);
        let places: Vec<Vec<u32>> = runtime.map(self.rows.len(), 30 * widest, |index| {
            let (control, row) = (self.first + index as u32, &self.rows[index]);
            // A cell that no path comes to needs no z.
            let place = |(events, &share): (u32, &f64)| match share {
                0.0 => 0,
                _ => z_bin(1000.0 * two.z([control, events], self.arms)),
            };
            row.counts().zip(&row.values).map(place).collect()
        })?;
        runtime.map(rates.len(), self.steps(), |index| {
            let [control, treated] =
                [0, 1].map(|arm| Strip::binomial(self.arms[arm], rates[index][arm]));
            let mut chances = vec![0.0; Z_BINS as usize];
            for (events, chance) in control.counts().zip(&control.values) {
                let Some(row) = self.row(events) else { continue };
                let shared = overlap(&row.counts(), &treated.counts());
                let places = places[(events - self.first) as usize]
                    .iter()
                    .skip((shared.start - row.first) as usize);
                for ((share, treated), &place) in
                    row.at(&shared).iter().zip(treated.at(&shared)).zip(places)
                {
                    chances[place as usize] += chance * share * treated;
                }
            }
            let size = f64::from(self.arms[0] + self.arms[1]);
            LookDistribution::Scores { size, bins: BlockSums::new(chances) }
        })
    }
}
