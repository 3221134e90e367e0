//! A forward pass over a rule for two rates that grows by a look at a time.

use super::corrected::Arrived;
use super::sheet::Sheet;
use super::z_rule::ZRule;
use crate::error::Result;
use crate::model::look_distribution::LookDistribution;
use crate::model::two_rates::Evaluation;
use crate::numeric::tail_sums::TailSums;
use crate::runtime::Runtime;

/// Corrected errors change slowly with the control rate, but for ripples. A few steps over its
/// range follow them.
pub(crate) const CORRECTED_STEPS: usize = 4;

/// Each call must be for the same values, and for a rule whose looks before the last one of the
/// call before are the same.
pub(crate) struct GrowingZPass {
    /// The arrivals at the latest look: exact, or corrected at each rate that is followed.
    sheet: Sheet,
    totals: Vec<Arrived>,
}

impl GrowingZPass {
    pub fn new() -> Self {
        Self { sheet: Sheet::start(), totals: Vec::new() }
    }

    /// For each of some rising control rates, the chances of arriving at the last look with each z.
    /// Corrected ones follow only a few of many rates, and leave the others no chance.
    pub fn distributions(
        &mut self,
        rule: &ZRule,
        controls: &[f64],
        theta: f64,
        runtime: &Runtime,
    ) -> Result<Vec<LookDistribution>> {
        let rates: Vec<[f64; 2]> = controls.iter().map(|&at| rule.two.rates(at, theta)).collect();
        if rule.two.evaluation == Evaluation::Exact {
            let known = std::mem::replace(&mut self.sheet, Sheet::start());
            self.sheet = rule.last_sheet(controls, theta, known, runtime)?;
            return self.sheet.distributions(&rule.two, &rates, runtime);
        }
        let mut followed: Vec<usize> =
            (0..=CORRECTED_STEPS).map(|step| step * (rates.len() - 1) / CORRECTED_STEPS).collect();
        followed.dedup();
        let steps = rule.corrected_steps([rule.two.control; 2]) as usize / rule.looks.len();
        let found = runtime.map(followed.len(), steps, |i| {
            rule.corrected_last_look(rates[followed[i]], self.totals.get(i).cloned())
        })?;
        let mut all: Vec<LookDistribution> =
            rates.iter().map(|_| LookDistribution::Cells(TailSums::new(0, &[]))).collect();
        self.totals.clear();
        for (place, (distribution, totals)) in followed.into_iter().zip(found) {
            all[place] = distribution;
            self.totals.push(totals);
        }
        Ok(all)
    }
}
