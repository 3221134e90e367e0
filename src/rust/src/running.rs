//! Running a test, on data and on random observations.

use extendr_api::prelude::*;
use multihypothesis_core::evaluate::follow::{earliest_stop, follow, Batch};
use multihypothesis_core::evaluate::inference::{interval, unbiased_estimate};
use multihypothesis_core::evaluate::simulation::simulate;
use multihypothesis_core::evaluate::stops::Stops;
use multihypothesis_core::rule::reach::Scope;
use multihypothesis_core::rule::Effect;

use crate::convert::{decision, integers};
use crate::host::answer;
use crate::stored::rule_of;

#[extendr]
fn rs_follow(test: List, successes: &[i32], trials: &[i32], level: f64, host: List) -> Robj {
    answer(&host, |runtime| {
        let rule = rule_of(&test, Scope::Reachable, runtime)?;
        let batches = successes
            .iter()
            .zip(trials)
            .map(|(&s, &n)| Batch { successes: s as u32, trials: n as u32 });
        let position = follow(&rule, batches, runtime)?;
        let (n, s) = (position.stage, position.successes);
        let (mut earliest, mut estimate, mut limits) = (None, None, [None; 2]);
        if position.effect == Effect::Continue {
            earliest = Some(earliest_stop(&rule, position) as i32);
        } else {
            let counts = s..=s + position.hidden;
            limits = interval(&Stops::of(&rule, runtime)?, n, counts, level, runtime)?.map(Some);
            if position.hidden == 0 {
                estimate = Some(unbiased_estimate(&rule, n, s, runtime)?);
            }
        }
        Ok(list!(
            decision = decision(position.effect),
            n = n as i32,
            successes = (position.hidden == 0).then_some(s as i32),
            earliest_stop = earliest,
            estimate = estimate,
            conf_int = limits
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
    fn rs_simulate;
}
