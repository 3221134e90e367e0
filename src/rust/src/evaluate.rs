//! The exact characteristics of a test.

use extendr_api::prelude::*;
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::evaluate::peaks::highest_peak;
use multihypothesis_core::evaluate::rectifying::uninspected;
use multihypothesis_core::evaluate::stops::Stops;
use multihypothesis_core::evaluate::two_rates::range::worst_rates;
use multihypothesis_core::rule::reach::Scope;
use multihypothesis_core::rule::schedule::Schedule;
use multihypothesis_core::runtime::Runtime;

use crate::convert::{field, r_matrix, r_sizes, stages};
use crate::design::goal;
use crate::host::answer;
use crate::problem::{hypotheses, looks_of, terms};
use crate::stored::{read, without_futility};
use crate::theta_scale::{inward, ThetaScale};

fn stops_of(test: &List, runtime: &Runtime) -> Result<Stops> {
    let (rule, model) = read(test, Scope::Reachable, runtime)?;
    Stops::of(&rule, &model, runtime)
}

/// What is left of a test after some data.
struct Remainder {
    stops: Stops,
    /// The true values, as they hold for the data to come.
    theta: Vec<f64>,
    /// The stages that have passed, and the looks of the whole test.
    past: u32,
    schedule: Schedule,
}

/// The rest of a test for a run that goes on `from` a sample size and a total.
fn remainder(test: &List, theta: &[f64], from: &[f64], runtime: &Runtime) -> Result<Remainder> {
    let ((rule, model), size, total) = (read(test, Scope::Reachable, runtime)?, from[0], from[1]);
    let (past, schedule) = (model.clock.stage_at(size), looks_of(test, &model, rule.horizon())?);
    let stops = if size > 0.0 {
        let (rule, rest) = rule.remainder(&model, past, size, total);
        Stops::of(&rule, &rest, runtime)?
    } else {
        Stops::of(&rule, &model, runtime)?
    };
    let after = |&at: &f64| model.family().theta_after(at, size, total);
    Ok(Remainder { stops, theta: inward(test, theta)?.iter().map(after).collect(), past, schedule })
}

#[extendr]
fn rs_acceptance(test: List, theta: &[f64], accept: usize, host: List) -> Robj {
    answer(&host, |runtime| {
        stops_of(&test, runtime)?
            .at_each(theta, runtime, |stops, at| stops.behaviour(at).accepts(accept))
    })
}

#[extendr]
fn rs_ess(test: List, theta: &[f64], host: List) -> Robj {
    answer(&host, |runtime| stops_of(&test, runtime)?.ess_at_each(theta, runtime))
}

#[extendr]
fn rs_survival(test: List, theta: &[f64], n: u32, host: List) -> Robj {
    answer(&host, |runtime| {
        stops_of(&test, runtime)?.at_each(theta, runtime, |stops, at| stops.survival(at, n))
    })
}

// A row for each of `theta`: ESS, deviation, each decision from none upwards, and the mean number
// of looks. They are for a run that goes on `from` a sample size and a total.
#[extendr]
fn rs_characteristics(
    test: List,
    theta: &[f64],
    hypotheses: usize,
    from: &[f64],
    host: List,
) -> Robj {
    answer(&host, |runtime| {
        let Remainder { stops, theta, past, schedule } = remainder(&test, theta, from, runtime)?;
        let size = from[0];
        let rows = stops.at_each(&theta, runtime, |stops, at| {
            let behaviour = stops.behaviour(at);
            let [variance, looks] = stops.means_of(at, |n| {
                [(stops.model.size(n) - behaviour.ess).powi(2), schedule.looks_by(past + n)]
            });
            (behaviour, variance.sqrt(), looks)
        })?;
        Ok(RMatrix::new_matrix(theta.len(), hypotheses + 4, |row, column| {
            let (behaviour, deviation, looks) = &rows[row];
            match column {
                0 => size + behaviour.ess,
                1 => *deviation,
                _ if column == hypotheses + 3 => *looks,
                _ => behaviour.accepts(column - 2),
            }
        }))
    })
}

// For a lot that the decision `accept` lets pass, the average outgoing quality and the average
// total inspection at each of `theta`.
#[extendr]
fn rs_rectified(test: List, theta: &[f64], accept: u8, from: &[f64], host: List) -> Robj {
    answer(&host, |runtime| {
        let Remainder { stops, theta, .. } = remainder(&test, theta, from, runtime)?;
        let lot: f64 = field(&field::<List>(&test, "model")?, "n_items")?;
        let passed = stops
            .at_each(&theta, runtime, |stops, at| uninspected(stops, lot - from[0], at, accept))?;
        let aoq: Vec<f64> = passed.iter().map(|passed| passed.marked / lot).collect();
        let ati: Vec<f64> = passed.iter().map(|passed| lot - passed.items).collect();
        Ok(list!(aoq = aoq, ati = ati))
    })
}

// A test's objective, for a `problem` with the goal and the `look_cost` of another.
#[extendr]
fn rs_objective(test: List, problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let (rule, model) = read(&test, Scope::Reachable, runtime)?;
        let (stops, schedule) =
            (Stops::of(&rule, &model, runtime)?, looks_of(&test, &model, rule.horizon())?);
        let charged = stops.charged(&schedule, terms(&problem)?.look_cost);
        goal(&problem)?.objective(&hypotheses(&test)?, &charged, runtime)
    })
}

#[extendr]
fn rs_distribution(test: List, theta: &[f64], host: List) -> Robj {
    answer(&host, |runtime| {
        let theta = &inward(&test, theta)?;
        let stops = stops_of(&test, runtime)?;
        let each = stops.at_each(theta, runtime, Stops::distribution)?;
        let rows = || each.iter().flatten();
        let probability: Vec<f64> = rows().map(|&(_, probability)| probability).collect();
        Ok(list!(n = r_sizes(&stops.model, rows().map(|&(n, _)| n)), probability = probability))
    })
}

// The levels of the first `theta`, then of the next.
#[extendr]
fn rs_quantiles(test: List, theta: &[f64], levels: &[f64], host: List) -> Robj {
    answer(&host, |runtime| {
        let theta = &inward(&test, theta)?;
        let stops = stops_of(&test, runtime)?;
        let rows = stops.at_each(theta, runtime, |stops, at| stops.quantiles(at, levels))?;
        Ok(r_sizes(&stops.model, rows.concat()))
    })
}

#[extendr]
fn rs_largest_ess(test: List, low: f64, high: f64, host: List) -> Robj {
    answer(&host, |runtime| {
        let scale = ThetaScale::of(&test)?;
        let [low, high] = [low, high].map(|end| scale.inward(end));
        let peak = highest_peak(&stops_of(&test, runtime)?, low, high, runtime)?;
        Ok(list!(theta = scale.outward(peak.theta), ess = peak.ess))
    })
}

// For each of `theta`, a row for each of `ends` and a column for each decision from none upwards.
// The test's futility stops may be `overruled`.
#[extendr]
fn rs_stopping(test: List, theta: &[f64], ends: Robj, overruled: bool, host: List) -> Robj {
    answer(&host, |runtime| {
        let theta = &inward(&test, theta)?;
        let (mut rule, model) = read(&test, Scope::Reachable, runtime)?;
        if overruled {
            rule = without_futility(&test, &rule, &model, None)?;
        }
        let stops = Stops::of(&rule, &model, runtime)?;
        let (ends, decisions) =
            (stages(&stops.model, ends)?, field::<Robj>(&test, "theta")?.len() + 1);
        let each =
            stops.at_each(theta, runtime, |stops, at| stops.stopping_by(at, &ends, decisions))?;
        Ok(List::from_values(each.iter().map(r_matrix)))
    })
}

// For two rates, the largest chance of some decisions under `theta` at any control rate in the
// range, and that rate.
#[extendr]
fn rs_worst_chance(test: List, theta: f64, decisions: &[i32], overruled: bool, host: List) -> Robj {
    answer(&host, |runtime| {
        let (mut rule, model) = read(&test, Scope::Reachable, runtime)?;
        if overruled {
            rule = without_futility(&test, &rule, &model, None)?;
        }
        let two = model
            .kind
            .two_rates()
            .ok_or_else(|| Error::Internal("two rates were expected".into()))?;
        let counts = |j: u8| decisions.contains(&j.into());
        let worst = worst_rates(&rule, &model, two, theta, &[counts], runtime)?[0];
        Ok(list!(error = worst.error, control = worst.control))
    })
}

extendr_module! {
    mod evaluate;
    fn rs_worst_chance;
    fn rs_acceptance;
    fn rs_ess;
    fn rs_survival;
    fn rs_characteristics;
    fn rs_rectified;
    fn rs_objective;
    fn rs_distribution;
    fn rs_quantiles;
    fn rs_largest_ess;
    fn rs_stopping;
}
