//! Whether a test of two rates is evaluated exactly, or by the normal approximation.

use std::sync::Arc;

use super::sheet::Strip;
use super::{ZLook, ZRule};
use crate::error::Result;
use crate::model::hypotheses::Hypotheses;
use crate::model::two_rates::{Evaluation, TwoRates};
use crate::model::{score, Family, Kind, Model};
use crate::numeric::special::normal_between;
use crate::numeric::tail_sums::TailSums;
use crate::rule::{Effect, Rule};
use crate::runtime::Runtime;

/// A pass over the range of control rates is always made if it takes no more steps than this, or if
/// no arm has more patients.
const QUICK: f64 = 1e9;
const FEW_PATIENTS: u32 = 1000;

/// The share of an error by which the approximation may be off.
const TOLERANCE: f64 = 0.02;

/// The control rates at which that is tried under the null, besides the one nearest to a half.
const RATES: u32 = 6;

/// The exact chance of each part of a look, as if it were the only one.
fn chances_at(
    look: &ZLook,
    two: &TwoRates,
    rates: [f64; 2],
    runtime: &Runtime,
) -> Result<Vec<f64>> {
    let [control, treated] = [0, 1].map(|arm| Strip::binomial(look.arms[arm], rates[arm]));
    let splits = look.splits(two, control.counts().map(|events| (events, treated.counts())));
    runtime.spend(200 * splits.len() * look.parts.len())?;
    let tails = TailSums::new(treated.first, &treated.values);
    let part = |part: usize| {
        let rows = splits.iter().zip(&control.values);
        rows.map(|(ends, chance)| chance * tails.between(ends[part].into(), ends[part + 1].into()))
            .sum()
    };
    Ok((0..look.parts.len()).map(part).collect())
}

/// How far the approximation is off, as a share, in the chances of the wrong decisions at each look by
/// itself. The errors of the whole rule are made of those.
fn discrepancy(
    rule: &ZRule,
    truth: u8,
    control: f64,
    theta: f64,
    runtime: &Runtime,
) -> Result<f64> {
    let (mut off, mut all) = (0.0, f64::MIN_POSITIVE);
    for look in &rule.looks {
        let exact = chances_at(look, &rule.two, score::rates(control, theta), runtime)?;
        let mean = rule.two.normal.mean(theta) * f64::from(look.arms[0] + look.arms[1]).sqrt();
        let ends = look.parts.iter().skip(1).map(|part| part.0).chain([f64::INFINITY]);
        for ((&(start, effect), end), exact) in look.parts.iter().zip(ends).zip(exact) {
            if matches!(effect, Effect::Stop(accept @ 1..) if accept != truth) {
                off += (normal_between(start - mean, end - mean) - exact).abs();
                all += exact;
            }
        }
    }
    Ok(off / all)
}

/// The model of some hypotheses, evaluated exactly unless that is slow for this rule and the normal
/// approximation is close.
pub fn model_for(rule: &Rule, hypotheses: &Hypotheses, runtime: &Runtime) -> Result<Model> {
    let Hypotheses { model, classes } = hypotheses;
    let Some(two) = model.kind.two_rates() else {
        return Ok(model.clone());
    };
    let evaluated = |evaluation: Evaluation| {
        model.with_kind(Kind::TwoRates(Arc::new(TwoRates { evaluation, ..two.clone() })))
    };
    let ((low, high), rule) = (two.null_range(), ZRule::of(rule, model, two).0);
    let is_small = rule.looks.iter().all(|look| look.arms.iter().all(|&arm| arm <= FEW_PATIENTS));
    if is_small || rule.work((low, high), two.null).0 <= QUICK {
        return Ok(evaluated(Evaluation::Exact));
    }
    // The lattice of the events is coarsest along the cut-offs at a rate of a half.
    let spread =
        (0..=RATES).map(|i| Model::BERNOULLI.between(low, high, f64::from(i) / f64::from(RATES)));
    let nulls =
        spread.chain([0.5_f64.clamp(low, high)]).map(|rate| (two.null_decision, rate, two.null));
    let planned = (1..).zip(classes).map(|(truth, class)| (truth, two.control, class.low));
    for (truth, control, theta) in nulls.chain(planned) {
        if discrepancy(&rule, truth, control, theta, runtime)? > TOLERANCE {
            return Ok(evaluated(Evaluation::Exact));
        }
    }
    Ok(evaluated(Evaluation::Approximate))
}
