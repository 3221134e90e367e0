//! The test that stops in the same cells as a given one, and so is as fast, but decides best at its
//! last look.

use crate::design::fixed_size::last_look::LastLook;
use crate::design::problem::targets::{Target, Targets};
use crate::error::Result;
use crate::evaluate::last_arrivals::last_arrivals;
use crate::rule::schedule::Schedule;
use crate::rule::{stops_in, Effect, Rule};
use crate::runtime::Runtime;

/// A rule with these `ratios`, given the best cut-offs at its last look in reach, `n`. None if it has
/// them already, as it has for measurements, whose cut-offs leave no ties.
pub(crate) fn with_best_last_look(
    rule: &Rule,
    n: u32,
    ratios: &[f64],
    schedule: &Schedule,
    targets: &Targets,
    runtime: &Runtime,
) -> Result<Option<Rule>> {
    if targets.accuracy().is_smooth || !targets.can_end_at(schedule, n) {
        return Ok(None);
    }
    let (mut moved, mut tails) = (rule.clone(), Vec::new());
    moved.truncate(n);
    for own in [&moved].into_iter().chain(&targets.overruled(rule, n)) {
        tails.extend(last_arrivals(
            own,
            targets.model(),
            &targets.points,
            targets.negligible(),
            runtime,
        )?);
    }
    let is_horizon = n == schedule.horizon();
    let spent_before = |(target, ratio): (&Target, &f64)| {
        let errs = |effect: Effect| matches!(effect, Effect::Stop(j) if target.covers(j));
        let errors = rule.spans(n).filter(|(_, action)| errs(action.effect(is_horizon)));
        let arriving = &tails[targets.row(target, tails.len())];
        let chances =
            errors.map(|(cells, _)| arriving.between(cells.start.into(), cells.end.into(), 0));
        (ratio - chances.sum::<f64>() / target.alpha).max(0.0)
    };
    let spent: Vec<f64> = targets.list.iter().zip(ratios).map(spent_before).collect();
    let best = LastLook::new(targets, n, tails, &spent, is_horizon).best_cutoffs();
    let before = stops_in(rule.stage(n), rule.top(n), is_horizon);
    Ok(best.filter(|(stops, _)| *stops != before).map(|(stops, _)| {
        moved.truncate(n - 1);
        moved.push_stops(rule.stage(n), &stops);
        moved
    }))
}
