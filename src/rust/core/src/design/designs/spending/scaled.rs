//! The sizes at which a plan in z values has a given power.

use std::ops::Range;

use super::size_search::{crossing, first_guess, Tried};
use super::smallest::model_at;
use crate::design::problem::targets::Targets;
use crate::design::problem::timing::Timing;
use crate::error::{Error, Result};
use crate::model::scale::Scale;
use crate::rule::schedule::Schedule;
use crate::rule::{Acceptance, Rule, Run};
use crate::runtime::Runtime;

/// The cut-offs of a look, as z values that are positive towards an alternative. Either is infinite
/// where there is no such stop.
#[derive(Clone, Copy)]
pub struct TrialLook {
    pub efficacy: f64,
    pub futility: f64,
}

/// The rule of a plan for the `null` and a hypothesis on one side of it, or on both.
fn rule_of(plan: &[TrialLook], schedule: &Schedule, targets: &Targets, null: usize) -> Rule {
    let (Targets { order, hypotheses, .. }, model) = (targets, targets.model());
    let (middle, mut rule) = (order.rank(null as u8 + 1), Rule::new(model.support()));
    for (n, &TrialLook { efficacy, futility }) in schedule.looks().zip(plan) {
        let size = model.size(n);
        // The first cell beyond a z value on the way up, against the null's end that faces a rank.
        let cut = |z: f64, rank: usize, is_included: bool| {
            let null = hypotheses.facing(null, order.hypotheses[rank]);
            let mean = model.total_from(Scale::Z { null }, size, z) / size;
            match is_included {
                _ if z.is_infinite() => u32::from(z > 0.0) * targets.end(n),
                true => model.cells_between(n, mean, f64::INFINITY).start.min(targets.end(n)),
                false => model.cells_between(n, f64::NEG_INFINITY, mean).end,
            }
        };
        let is_last = n == schedule.horizon();
        let (mut stops, mut going, mut futile) = (Vec::new(), 0..targets.end(n), 0..targets.end(n));
        if middle > 0 {
            (going.start, futile.start) = (cut(-efficacy, 0, false), cut(-futility, 0, true));
        }
        if middle < order.highest() {
            (going.end, futile.end) =
                (cut(efficacy, middle + 1, true), cut(futility, middle + 1, false));
        }
        let inside = futile.start.max(going.start)..futile.end.min(going.end);
        let parts: [(Range<u32>, usize); 3] = [
            (0..going.start, 0),
            (if is_last { going.clone() } else { inside }, middle),
            (going.end..targets.end(n), order.highest()),
        ];
        for (cells, rank) in parts {
            Acceptance { cells, accept: order.decision(rank) }.push_to(&mut stops);
        }
        rule.sample_until(n);
        rule.push_stops(&[Run::UNDECIDED], &stops);
    }
    rule
}

/// The looks at which a plan meets the targets of the hypotheses other than the null.
pub fn sizes_for_power(
    plan: &[TrialLook],
    targets: &Targets,
    timing: &Timing,
    runtime: &Runtime,
) -> Result<Vec<f64>> {
    let null = targets.terms.null.ok_or_else(|| Error::Internal("a trial needs a null".into()))?;
    let planner = |units: u32| {
        let Some((targets, schedule)) = timing.lay_out(units, targets) else {
            return Ok(None);
        };
        let targets = targets.with_model(model_at(&schedule, targets.model(), None));
        let stops = targets.stops(&rule_of(plan, &schedule, &targets, null), runtime)?;
        let ratios = targets.ratios(&targets.chances(&stops, runtime)?);
        let others = targets.list.iter().zip(ratios).filter(|(t, _)| t.truth != null);
        let sizes = || schedule.looks().map(|n| targets.model().size(n)).collect();
        let worst = others.max_by(|a, b| a.1.total_cmp(&b.1));
        Ok(worst.map(|(t, ratio)| Tried { plan: sizes(), error: ratio * t.alpha, beta: t.alpha }))
    };
    Ok(crossing(first_guess(targets, timing, runtime)?, timing, &planner, runtime)?.plan)
}
