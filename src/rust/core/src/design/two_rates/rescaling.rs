//! From the normal approximation towards the real targets. The Gaussian solver's test is evaluated
//! for the real arms, its nominal targets move by as much as the errors are off, and the design is
//! repeated.

use super::real_test::RealTest;
use super::result::Design;
use crate::design::problem::targets::Targets;
use crate::design::problem::Request;
use crate::error::{Error, Result};
use crate::evaluate::two_rates::{model_for, ZRule};
use crate::model::two_rates::{Evaluation, TwoRates};
use crate::model::Model;
use crate::rule::thousandths::on_thousandths;
use crate::rule::Rule;

/// The errors first aim this share under their targets, which is about what rounding a cut-off
/// costs.
const FIRST_MARGIN: f64 = 1e-3;

/// After this many rounds the steps shorten, and the margin doubles until some test meets the
/// targets.
const FULL_STEPS: u32 = 3;

/// The real arms can meet targets that the approximation cannot. Its targets then rise by this
/// factor, so many times at most, until it has a test to start from.
const LOOSENING: f64 = 1.2;
const MOST_LOOSENINGS: u32 = 5;

/// Where an exact pass takes more steps than this, corrected figures steer the first rounds.
const SLOW_PASS: f64 = 1e8;

/// A solver's result, with the real figures of its test.
pub(super) struct Rescaled<T> {
    pub found: T,
    pub test: RealTest,
}

/// The best result of `design` for any nominal targets, which may still miss the real ones. The
/// rounds end early if another search `takes_over` from that test.
pub(super) fn rescaled<T: Design>(
    request: Request,
    two: &TwoRates,
    design: impl Fn(&Targets) -> Result<T>,
    takes_over: impl Fn(&RealTest) -> bool,
) -> Result<Rescaled<T>> {
    let Request { targets, settings, .. } = request;
    let (mut factors, mut margin) = (vec![1.0; targets.list.len()], FIRST_MARGIN);
    let first = first_result(targets, &mut factors, &design)?;
    let mut best = steer(request, two, first, &mut factors, &design)?;
    let mut latest = best.test.clone();
    for round in 1..settings.class_rounds {
        let is_tight = latest.ratios.iter().all(|&ratio| ratio > 1.0 - settings.exact_tolerance);
        let is_met = best.test.meets_targets();
        if latest.meets_targets() && is_tight
            || round >= FULL_STEPS && takes_over(&best.test)
            || is_met && round >= settings.exact_rounds
        {
            break;
        }
        margin *= if !is_met && round > FULL_STEPS { 2.0 } else { 1.0 };
        // Errors move in jumps, which full steps would hop to and fro across.
        rescale(&mut factors, &latest.ratios, margin, if round <= FULL_STEPS { 1.0 } else { 0.5 });
        let found = match design(&targets.scaled(&factors)) {
            Err(Error::Unmet { .. }) => break,
            found => found?,
        };
        let (rule, model) = rounded(&found, two);
        latest = RealTest::of(rule, model, request)?;
        let gain = 1.0 - latest.objective / best.test.objective;
        if latest.beats(&best.test) {
            best = Rescaled { found, test: latest.clone() };
        }
        if latest.meets_targets() && gain.abs() < 5.0 * settings.close_enough {
            break;
        }
    }
    Ok(best)
}

/// A result's rule on whole thousandths, and the model that evaluates it.
fn rounded(found: &impl Design, two: &TwoRates) -> (Rule, Model) {
    let is_null = |j: u8| j == two.null_decision;
    let (rule, model) = on_thousandths(&found.test().rule, &found.test().model, is_null);
    let model = model_for(&rule, &model);
    (rule, model)
}

/// Moves each factor against its error's excess, or by this `gain` of its room.
fn rescale(factors: &mut [f64], ratios: &[f64], margin: f64, gain: f64) {
    for (factor, ratio) in factors.iter_mut().zip(ratios) {
        let excess = (ratio.ln() + margin).clamp(-0.5, 1.0);
        *factor *= (-excess * if excess > 0.0 { 1.0 } else { gain }).exp();
    }
}

fn first_result<T>(
    targets: &Targets,
    factors: &mut [f64],
    design: impl Fn(&Targets) -> Result<T>,
) -> Result<T> {
    let first = design(targets);
    for _ in 0..if matches!(first, Err(Error::Unmet { .. })) { MOST_LOOSENINGS } else { 0 } {
        factors.iter_mut().for_each(|factor| *factor *= LOOSENING);
        match design(&targets.scaled(factors)) {
            Err(Error::Unmet { .. }) => {}
            found => return found,
        }
    }
    first
}

/// A first result with its real figures. Where those are exact but slow, corrected ones first bring
/// the factors near.
fn steer<T: Design>(
    request: Request,
    two: &TwoRates,
    mut found: T,
    factors: &mut [f64],
    design: impl Fn(&Targets) -> Result<T>,
) -> Result<Rescaled<T>> {
    for _ in 1..FULL_STEPS {
        let (rule, model) = rounded(&found, two);
        let is_exact =
            model.kind.two_rates().is_some_and(|two| two.evaluation == Evaluation::Exact);
        if !is_exact || ZRule::of(&rule, &model, two).0.range_steps() <= SLOW_PASS {
            break;
        }
        let corrected = model.with_kind(model.kind.evaluated(Evaluation::Corrected));
        let mut moved = factors.to_vec();
        rescale(&mut moved, &RealTest::of(rule, corrected, request)?.ratios, FIRST_MARGIN, 1.0);
        match design(&request.targets.scaled(&moved)) {
            Err(Error::Unmet { .. }) => break,
            next => found = next?,
        }
        factors.copy_from_slice(&moved);
    }
    let (rule, model) = rounded(&found, two);
    Ok(Rescaled { test: RealTest::of(rule, model, request)?, found })
}
