//! A pass over a rule for two rates: exact where that is quick or was asked for, and else
//! corrected.

use std::ops::Range;
use std::sync::PoisonError;

use super::exact::Sheets;
use super::sheet::width;
use super::z_rule::{ZLook, ZRule};
use crate::error::Result;
use crate::limits;
use crate::model::two_rates::Evaluation;
use crate::model::Model;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// A test is exact if a pass over its range of control rates takes no more steps than this, or if
/// no arm has more patients.
const MOST_EXACT_STEPS: f64 = 1e9;
const FEW_PATIENTS: u32 = 1000;

/// Any pass that takes no more steps than this is exact.
const QUICK_STEPS: f64 = 3e7;

/// The model of a rule, with the best evaluation that can be afforded. Data other than two rates
/// have only one.
pub fn model_for(rule: &Rule, model: &Model) -> Model {
    let Some(two) = model.kind.two_rates() else {
        return model.clone();
    };
    let is_exact = ZRule::of(rule, model, two).0.can_be_exact(0.0);
    model.with_kind(model.kind.evaluated(if is_exact {
        Evaluation::Exact
    } else {
        Evaluation::Corrected
    }))
}

/// What gives the chances of a rule's stops at some control rates.
pub(crate) struct Pass<'a> {
    rule: &'a ZRule,
    theta: f64,
    /// None if the chances are corrected.
    sheets: Option<Sheets<'a>>,
}

impl ZRule {
    /// The steps of an exact pass for the control rates between two.
    fn steps_between(&self, (low, high): (f64, f64), theta: f64) -> f64 {
        /// The control rates of a range at which each value of the pass is then used.
        const USES: f64 = 30.0;
        let (steps, values) = self.work((low, high), theta);
        steps + if low < high { USES * values } else { 0.0 }
    }

    /// The steps of an exact pass over the null's range of control rates.
    pub fn range_steps(&self) -> f64 {
        self.steps_between(self.two.range_at(self.two.null), self.two.null)
    }

    /// Whether exact figures can be afforded, if so many steps are `granted` in any case.
    pub fn can_be_exact(&self, granted: f64) -> bool {
        let (low, high) = self.two.range_at(self.two.null);
        self.looks.iter().all(|look| look.arms.iter().all(|&arm| arm <= FEW_PATIENTS))
            || self.range_steps() <= granted.max(MOST_EXACT_STEPS)
                && self.check_work(&[low, high], self.two.null).is_ok()
    }

    pub(super) fn is_exact_between(&self, controls: (f64, f64), theta: f64) -> bool {
        self.two.evaluation == Evaluation::Exact
            || self.steps_between(controls, theta) <= QUICK_STEPS
    }

    /// The pass for some rising control rates.
    pub fn pass(&self, controls: &[f64], theta: f64, runtime: &Runtime) -> Result<Pass<'_>> {
        let is_exact = self.is_exact_between((controls[0], controls[controls.len() - 1]), theta);
        let sheets = is_exact.then(|| self.sheets(controls, theta, runtime)).transpose()?;
        Ok(Pass { rule: self, theta, sheets })
    }

    /// The steps of [`ZRule::chances`], under the null.
    pub fn steps(&self) -> f64 {
        let (planned, null) = ((self.two.control, self.two.control), self.two.null);
        match self.is_exact_between(planned, null) {
            true => self.work(planned, null).0,
            false => self.corrected_steps(self.two.rates(self.two.control, null)),
        }
    }

    /// Works out the chances under all the values of a curve in one exact pass, where a pass for
    /// each would be slow.
    pub fn prepare(&self, theta: &[f64], runtime: &Runtime) -> Result<()> {
        const CURVE: Range<usize> = 10..10_000;
        const SLOW_STEPS: f64 = 3e6;
        let two = &self.two;
        if !CURVE.contains(&theta.len())
            || two.evaluation != Evaluation::Exact
            || self.steps() < SLOW_STEPS
        {
            return Ok(());
        }
        // A row may then span all the treated events.
        let cells = |look: &ZLook| width(look.arms[0], two.control) * f64::from(look.arms[1]);
        if self.looks.iter().map(cells).sum::<f64>() > limits::TABLE_VALUES {
            return Ok(());
        }
        let rates: Vec<[f64; 2]> = theta.iter().map(|&at| two.rates(two.control, at)).collect();
        let sheets = self.sheets_for(&rates, runtime)?;
        let chances =
            runtime.map(rates.len(), sheets.steps(), |i| sheets.chances(rates[i], |_| true))?;
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        known.extend(theta.iter().map(|at| at.to_bits()).zip(chances));
        Ok(())
    }

    /// The chance of each stop, at the planned control rate.
    pub fn chances(&self, theta: f64) -> Vec<f64> {
        const MOST_KNOWN: usize = 16;
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(chances) = known().get(&theta.to_bits()) {
            return chances.clone();
        }
        let pass = self.pass(&[self.two.control], theta, &Runtime::default());
        let pass =
            pass.expect("one rate is within the limits, and nothing interrupts this runtime");
        let (chances, mut known) = (pass.chances(self.two.control, |_| true), known());
        if known.len() < MOST_KNOWN {
            known.insert(theta.to_bits(), chances.clone());
        }
        chances
    }
}

impl Pass<'_> {
    /// The steps of one control rate.
    pub fn steps(&self) -> usize {
        let corrected = || self.rule.corrected_steps([self.rule.two.control; 2]) as usize;
        self.sheets.as_ref().map_or_else(corrected, Sheets::steps)
    }

    /// The chance of each stop, or 0 unless its decision `counts`.
    pub fn chances(&self, control: f64, counts: impl Fn(u8) -> bool) -> Vec<f64> {
        let rates = self.rule.two.rates(control, self.theta);
        match &self.sheets {
            Some(sheets) => sheets.chances(rates, counts),
            None => self.rule.corrected_chances(rates, counts),
        }
    }
}
