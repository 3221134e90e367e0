//! Running a test, on data and on random observations.

use std::cmp::Ordering;

use extendr_api::prelude::*;
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::evaluate::follow::{earliest_stop, follow, Batch};
use multihypothesis_core::evaluate::inference::{
    unbiased_estimate, Inference, Observed, StopOrder,
};
use multihypothesis_core::evaluate::simulation::simulate;
use multihypothesis_core::evaluate::stops::Stops;
use multihypothesis_core::model::hypotheses::Class;
use multihypothesis_core::rule::curtail::certain_decision;
use multihypothesis_core::rule::reach::Scope;
use multihypothesis_core::rule::Effect;

use crate::convert::{decision, hypotheses, integers};
use crate::host::answer;
use crate::stored::{orderly_rule_of, rule_of};

#[extendr]
fn rs_follow(test: List, successes: &[i32], trials: &[i32], host: List) -> Robj {
    answer(&host, |runtime| {
        let rule = rule_of(&test, Scope::Reachable, runtime)?;
        let batches = successes
            .iter()
            .zip(trials)
            .map(|(&s, &n)| Batch { successes: s as u32, trials: n as u32 });
        let position = follow(&rule, batches, runtime)?;
        let (n, s, goes_on) =
            (position.stage, position.successes, position.effect == Effect::Continue);
        let is_estimable = !goes_on && position.hidden == 0;
        Ok(list!(
            decision = decision(position.effect),
            n = n as i32,
            counts = integers([s, s + position.hidden], |count| count),
            earliest_stop = goes_on.then(|| earliest_stop(&rule, position) as i32),
            certain = certain_decision(&rule, n, s).map(i32::from),
            estimate = is_estimable.then(|| unbiased_estimate(&rule, n, s, runtime)).transpose()?
        ))
    })
}

// For a run that stopped at `n` with the least and the most of `counts`.
#[extendr]
fn rs_infer(test: List, n: u32, counts: &[i32], stagewise: bool, level: f64, host: List) -> Robj {
    answer(&host, |runtime| {
        let classes = hypotheses(&test)?.classes;
        let (rule, order) = if stagewise {
            (
                orderly_rule_of(&test, runtime)?,
                StopOrder::Stagewise { higher: 1 + u8::from(classes[1].low > classes[0].low) },
            )
        } else {
            (rule_of(&test, Scope::Reachable, runtime)?, StopOrder::Proportion)
        };
        let successes = counts[0] as u32..=counts[1] as u32;
        let Effect::Stop(accept) = rule.effect(n, *successes.start()) else {
            return Err(Error::DamagedRule);
        };
        let observed = Observed { stage: n, successes, accept };
        let inference = Inference { stops: &Stops::of(&rule, runtime)?, observed, order };
        // Over a class, a p-value is largest at the end that lies in its direction.
        let p_values = |direction: Ordering| {
            let end =
                |class: &Class| if direction == Ordering::Greater { class.high } else { class.low };
            classes
                .iter()
                .map(|class| inference.p_value(end(class), direction, runtime))
                .collect::<Result<Vec<f64>>>()
        };
        Ok(list!(
            conf_int = inference.interval(level, runtime)?,
            greater = p_values(Ordering::Greater)?,
            less = p_values(Ordering::Less)?
        ))
    })
}

#[extendr]
fn rs_simulate(test: List, theta: &[f64], runs: usize, seed: &[f64], host: List) -> Robj {
    answer(&host, |runtime| {
        // Each uniform number from R supplies 16 bits, which all of its generators have.
        let seed = seed.iter().fold(0, |bits, u| bits << 16 | (u * 65536.0) as u64);
        let outcomes =
            simulate(&rule_of(&test, Scope::Reachable, runtime)?, theta, runs, seed, runtime)?;
        Ok(list!(
            n = integers(&outcomes, |run| run.stage),
            successes = integers(&outcomes, |run| run.successes),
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
