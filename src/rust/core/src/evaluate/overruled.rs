//! The null's errors if every futility stop is overruled.

use super::assessed::Assessed;
use super::stops::Stops;
use super::two_rates::range::worst_rate;
use super::worst::Survey;
use crate::error::Result;
use crate::model::hypotheses::{Class, Hypotheses};
use crate::model::layer::Coverage;
use crate::rule::{Effect, Rule, Run};
use crate::runtime::Runtime;

/// A rule that errs under the `null` as this one does with its futility stops overruled, up to
/// stage `last`. It keeps the futility stops whose totals have a `negligible` chance under the
/// null, which saves following them.
pub(crate) fn overruled_for_null(
    rule: &Rule,
    hypotheses: &Hypotheses,
    null: usize,
    last: u32,
    negligible: f64,
) -> Rule {
    if hypotheses.model.kind.real_arms().is_some() {
        return rule.without_futility(null as u8 + 1, last);
    }
    let ends = hypotheses.inner_ends().into_iter().filter(|&(hypothesis, _)| hypothesis == null);
    let coverage = Coverage::new(ends.map(|(_, theta)| theta), negligible);
    rule.overruled(null as u8 + 1, last, |n| coverage.any_cells(&hypotheses.model, n))
}

/// The largest chance, under the `null`, of accepting another hypothesis if every futility stop is
/// overruled. For two rates it comes with the control rate at which it is reached.
pub fn non_binding_error(
    test: &Assessed,
    classes: &[Class],
    null: usize,
    runtime: &Runtime,
) -> Result<(f64, Option<f64>)> {
    let Assessed { rule, model, max_n, error_rate, .. } = test;
    let (last, null_decision) = (model.clock.stage_at(*max_n), null as u8 + 1);
    let is_futility = |run: &Run| run.action.effect(false) == Effect::Stop(null_decision);
    if !(1..last).any(|n| rule.stage(n).iter().any(is_futility)) {
        return Ok((error_rate[null], test.worst_control));
    }
    let hypotheses = Hypotheses { model: model.clone(), classes: classes.to_vec() };
    let negligible = 1e-15 * error_rate[null].max(1e-100);
    let overruled = overruled_for_null(rule, &hypotheses, null, last, negligible);
    if let Some(two) = model.kind.real_arms() {
        let worst = worst_rate(&overruled, model, two, runtime)?;
        return Ok((worst.error, Some(worst.control)));
    }
    let stops = Stops::of(&overruled, model, runtime)?;
    let mut survey = Survey::new(&stops, hypotheses.classes[null], runtime);
    Ok((
        survey.largest_chance(|j| j != 0 && j != null_decision, 0.0)?.value.max(error_rate[null]),
        None,
    ))
}
