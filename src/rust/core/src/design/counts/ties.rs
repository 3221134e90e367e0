//! Ties between tests of counts. Those that stop in the same cells are equally fast, and the one
//! that decides best at its last look wins.

use crate::design::fixed_size::last_look::LastLook;
use crate::design::incumbent::{Found, Incumbent};
use crate::design::problem::targets::{Target, Targets};
use crate::design::problem::Request;
use crate::error::Result;
use crate::evaluate::last_look::last_look_distributions;
use crate::rule::schedule::Schedule;
use crate::rule::{stops_in, Effect, Rule};
use crate::runtime::Runtime;

/// Chooses among the tests that are as fast as the incumbent.
pub(super) fn break_ties(request: Request, incumbent: &mut Incumbent) -> Result<()> {
    let Request { targets, settings, runtime, .. } = request;
    while let Some(Found { rule, schedule, objective, ratios, last, .. }) = &incumbent.best {
        let Some(rule) = with_best_last_look(rule, *last, ratios, schedule, targets, runtime)?
        else {
            break;
        };
        // Other cut-offs can let the test be curtailed, which gives it a new last look. That
        // is worth another round, unless it is all but never reached.
        let worth = objective * (1.0 - settings.least_tolerance);
        incumbent.offer(rule, &schedule.clone())?;
        if incumbent.objective() > worth {
            break;
        }
    }
    Ok(())
}

/// A rule with these `ratios`, given the best cut-offs at its last look in reach, `n`. None if it
/// has them already.
fn with_best_last_look(
    rule: &Rule,
    n: u32,
    ratios: &[f64],
    schedule: &Schedule,
    targets: &Targets,
    runtime: &Runtime,
) -> Result<Option<Rule>> {
    if !targets.can_end_at(schedule, n) {
        return Ok(None);
    }
    let (mut moved, mut distributions) = (rule.clone(), Vec::new());
    moved.truncate(n);
    for variant in [&moved].into_iter().chain(&targets.overruled(rule, n)) {
        distributions.extend(last_look_distributions(
            variant,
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
        let distribution = &distributions[targets.row(target, distributions.len())];
        let chances =
            errors.map(|(cells, _)| distribution.between(cells.start.into(), cells.end.into(), 0));
        (ratio - chances.sum::<f64>() / target.alpha).max(0.0)
    };
    let spent: Vec<f64> = targets.list.iter().zip(ratios).map(spent_before).collect();
    let best = LastLook::new(targets, n, distributions, &spent, is_horizon).best_cutoffs();
    let before = stops_in(rule.stage(n), rule.top(n), is_horizon);
    Ok(best.map(|best| best.stops).filter(|stops| *stops != before).map(|stops| {
        moved.truncate(n - 1);
        moved.push_stops(rule.stage(n), &stops);
        moved
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::problem::goal::Goal;
    use crate::model::hypotheses::Hypotheses;

    #[test]
    fn the_last_look_gets_the_cut_off_with_the_least_errors() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.1, 0.8]), &[0.4; 2]);
        let runtime = Runtime::default();
        let request = Request::new(&targets, &Goal::Minimax, &runtime);
        let (rule, mut incumbent) =
            (Rule::drawn(&["..", "...", "....", "12222"]), Incumbent::new(request));
        incumbent.offer(rule, &Schedule::Looks(vec![4])).unwrap();
        break_ties(request, &mut incumbent).unwrap();
        assert_eq!(incumbent.best.unwrap().rule.drawing()[3], "11222");
    }
}
