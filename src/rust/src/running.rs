//! Running a test, on data and on random observations.

use std::cmp::Ordering;

use extendr_api::prelude::*;
use multihypothesis_core::error::Result;
use multihypothesis_core::evaluate::follow::{
    earliest_stop, follow, follow_overruling, Course, Position, Tally,
};
use multihypothesis_core::evaluate::inference::{
    median_estimate, unbiased_estimate, with_stop_deleted, OneSided, StopOrder,
};
use multihypothesis_core::evaluate::simulation::simulate;
use multihypothesis_core::rule::curtail::certain_decision;
use multihypothesis_core::rule::reach::Scope;
use multihypothesis_core::rule::Effect;

use crate::convert::{decision, field, integers, numbers, optional, r_sizes, r_totals};
use crate::host::answer;
use crate::problem::terms;
use crate::stored::{order_of, read, read_orderly, without_futility};
use crate::theta_scale::{inward, ThetaScale};

// `sizes` and `totals` are running totals. The looks up to the size `skipped` did not take place.
#[extendr]
fn rs_follow(test: List, sizes: &[f64], totals: &[f64], skipped: f64, host: List) -> Robj {
    answer(&host, |runtime| {
        let (rule, model) = read(&test, Scope::Reachable, runtime)?;
        let rule = rule.without_stops_until(model.clock.stage_at(skipped));
        let tallies = sizes.iter().zip(totals).map(|(&size, &total)| Tally { size, total });
        let terms = terms(&test)?;
        let course =
            Course { rule: &rule, model: &model, null: terms.null.map(|null| null as u8 + 1) };
        let whole = terms
            .is_non_binding
            .then(|| without_futility(&test, &rule, &model, None))
            .transpose()?;
        let (position, overruled) = match &whole {
            Some(whole) => follow_overruling(course, whole, tallies, runtime)?,
            None => (follow(course, tallies, runtime)?, None),
        };
        let followed = whole.as_ref().unwrap_or(&rule);
        let Position { stage, tally, most, effect } = position;
        let (next_stop, certain) = match effect {
            Effect::Continue => (
                earliest_stop(&rule, &model, position),
                certain_decision(followed, stage, position.cell(&model)),
            ),
            Effect::Stop(accept) => (f64::NAN, Some(accept).filter(|&accept| accept > 0)),
        };
        let scale = ThetaScale::of(&test)?;
        let is_estimable = effect != Effect::Continue && most == tally.total;
        let is_whole = tally.size.fract() == 0.0 && tally.size <= f64::from(i32::MAX);
        Ok(list!(
            decision = decision(effect),
            n = if is_whole { r_sizes(&model, [tally.size]) } else { tally.size.into() },
            counts = r_totals(&model, [tally.total, most]),
            earliest_stop = r_sizes(&model, [next_stop]),
            overruled = overruled,
            certain = certain.map(i32::from),
            estimate = is_estimable
                .then(|| unbiased_estimate(followed, &model, position, runtime))
                .transpose()?
                .flatten()
                .map(|estimate| scale.outward(estimate))
        ))
    })
}

// For a run whose `stop` has the size `n`, the least and the most of its `counts`, and a
// `decision`. It may have `overran` to a later size, which the counts are then for. The p-values
// are against each of `lows` downwards, and each of `highs` upwards.
#[extendr]
fn rs_infer(
    test: List,
    stop: List,
    stagewise: bool,
    level: f64,
    lows: &[f64],
    highs: &[f64],
    host: List,
) -> Robj {
    answer(&host, |runtime| {
        let ((mut rule, mut model), order) = if stagewise {
            let higher = order_of(&test)?.highest_decision();
            (read_orderly(&test, runtime)?, StopOrder::Stagewise { higher })
        } else {
            (read(&test, Scope::Reachable, runtime)?, StopOrder::Proportion)
        };
        let (size, counts) = (field(&stop, "n")?, numbers(&stop, "counts")?);
        let mut observed = Position {
            stage: model.clock.stage_at(size),
            tally: Tally { size, total: counts[0] },
            most: counts[1],
            effect: Effect::Stop(field(&stop, "decision")?),
        };
        if let Some(null) = terms(&test)?.overrulable() {
            // A study that took a futility stop has had its last look.
            let last = (observed.effect == Effect::Stop(null)).then_some(observed.stage);
            rule = without_futility(&test, &rule, &model, last)?;
        }
        if let Some(size) = optional(&stop, "overran")? {
            (rule, model, observed.stage) = with_stop_deleted(rule, &model, observed.stage, size);
            observed.tally.size = size;
        }
        let side =
            |direction: Ordering| OneSided::new(&rule, &model, observed, order, direction, runtime);
        let (greater, less) = (side(Ordering::Greater)?, side(Ordering::Less)?);
        let scale = ThetaScale::of(&test)?;
        let p_values = |side: &OneSided, theta: &[f64]| {
            let p_value = |&theta: &f64| {
                if theta.is_finite() {
                    side.p_value(scale.inward(theta), runtime)
                } else {
                    Ok(1.0)
                }
            };
            theta.iter().map(p_value).collect::<Result<Vec<f64>>>()
        };
        let tail = (1.0 - level) / 2.0;
        let interval = [greater.limit(tail, runtime)?, less.limit(tail, runtime)?];
        let is_known = observed.most == observed.tally.total;
        let median = is_known.then(|| median_estimate([&greater, &less], interval, runtime));
        Ok(list!(
            conf_int = interval
                .map(|end| Some(scale.outward(end)).filter(|end| !end.is_nan()))
                .into_iter()
                .collect_robj(),
            median_estimate = median.transpose()?.flatten().map(|median| scale.outward(median)),
            is_anchored = [less.is_anchored(), greater.is_anchored()].into_iter().collect_robj(),
            greater = p_values(&greater, highs)?,
            less = p_values(&less, lows)?
        ))
    })
}

#[extendr]
fn rs_simulate(test: List, theta: &[f64], runs: usize, seed: &[f64], host: List) -> Robj {
    answer(&host, |runtime| {
        // Each uniform number from R supplies 16 bits, which all of its generators have.
        let seed = seed.iter().fold(0, |bits, u| bits << 16 | (u * 65536.0) as u64);
        let (rule, model) = read(&test, Scope::Reachable, runtime)?;
        let outcomes = simulate(&rule, &model, &inward(&test, theta)?, runs, seed, runtime)?;
        Ok(list!(
            n = r_sizes(&model, outcomes.iter().map(|run| model.size(run.stage))),
            total = r_totals(&model, outcomes.iter().map(|run| run.total)),
            decision = integers(&outcomes, |run| run.accept.into())
        ))
    })
}

extendr_module! {
    mod running;
    fn rs_follow;
    fn rs_infer;
    fn rs_simulate;
}
