//! A rule for two rates with its cut-offs on whole thousandths of z, so that its printed table is
//! the rule.

use super::{push_run, Action, Effect, Rule, Run};
use crate::model::look_distribution::thousandths;
use crate::model::normal::nearest_edge;
use crate::model::Model;

/// The rule with each cut-off rounded, unless it was given, and the model that has those cut-offs.
/// No stop grows into totals that go on. Between two stops, one whose decision `is_favoured` grows.
pub(crate) fn on_thousandths(
    rule: &Rule,
    model: &Model,
    is_favoured: impl Fn(u8) -> bool,
) -> (Rule, Model) {
    let (mut rounded, mut cuts, mut runs) =
        (Rule::new(rule.support), Vec::new(), Vec::<Run>::new());
    for n in rule.looks() {
        let (size, mut below) = (model.size(n), None);
        runs.clear();
        for (cells, effect) in rule.effects(n) {
            let mut start = cells.start;
            if below.is_some() && !model.family().is_given(size, start) {
                let is_up = match below {
                    Some(Effect::Stop(lower)) => effect != Effect::Continue && is_favoured(lower),
                    _ => true,
                };
                let z = thousandths(model.totals(size, &cells).0 / size.sqrt(), is_up) / 1000.0;
                cuts.push((size, z * size.sqrt()));
                start = nearest_edge(size, z * size.sqrt());
            }
            runs.retain(|run| run.start < start);
            let action = match effect {
                Effect::Continue => Run::UNDECIDED.action,
                Effect::Stop(accept) => Action::stop(accept),
            };
            push_run(&mut runs, start, action);
            below = Some(effect);
        }
        rounded.sample_until(n);
        rounded.push_stage(&runs);
    }
    (rounded, model.with_cuts(cuts.into_iter()))
}
