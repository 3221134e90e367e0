//! Tests for two rates. The search knows only the normal approximation. So its test is evaluated
//! exactly, its nominal targets move by as much as the errors are off, and the design is repeated.

mod design;

pub(super) use design::Design;

use crate::design::problem::accuracy::MET;
use crate::design::problem::targets::{largest, Targets};
use crate::design::problem::Request;
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::Stops;
use crate::evaluate::two_rates::accuracy::model_for;
use crate::rule::thousandths::on_thousandths;
use crate::rule::Rule;

/// The errors first aim this share under their targets, which is about what rounding a cut-off costs.
const FIRST_MARGIN: f64 = 1e-3;

/// After this many rounds the steps shorten, and the margin doubles until some test meets the targets.
const FULL_STEPS: u32 = 3;

/// A test that meets the targets, with its objective.
struct Exact<T> {
    found: T,
    rule: Rule,
    stops: Stops,
    objective: f64,
}

/// The best test that `design` gives, for any nominal targets, that meets the real ones.
pub(super) fn for_two_rates<T: Design>(
    request: Request,
    null: u8,
    design: impl Fn(&Targets) -> Result<T>,
) -> Result<T> {
    let Request { targets, goal, settings, runtime } = request;
    let (mut factors, mut margin) = (vec![1.0; targets.list.len()], FIRST_MARGIN);
    let (mut best, mut horizon) = (None::<Exact<T>>, 0.0);
    for round in 0..settings.class_rounds {
        let found = match design(&targets.scaled(&factors)) {
            // The approximation proves nothing of the real arms.
            Err(Error::Unmet { horizon, works, .. }) if best.is_none() => {
                return Err(Error::Unmet { horizon, proved: Proved::Nothing, works })
            }
            Err(Error::Unmet { .. }) => break,
            found => found?,
        };
        let (rule, model) = on_thousandths(&found.test().rule, &found.test().model, |j| j == null);
        let model = model_for(&rule, &targets.with_model(model).hypotheses, runtime)?;
        let exact = targets.with_model(model);
        let stops = exact.stops(&rule, runtime)?;
        let ratios = exact.ratios_of(&rule, &stops, runtime)?;
        horizon = stops.max_n();
        if largest(&ratios) <= MET {
            let objective = goal.objective(&exact.hypotheses, &stops, runtime)?;
            if best.as_ref().is_none_or(|best| objective < best.objective) {
                best = Some(Exact { found, rule, stops, objective });
            }
            if ratios.iter().all(|&ratio| ratio > 1.0 - settings.exact_tolerance) {
                break;
            }
        } else if best.is_none() && round >= FULL_STEPS {
            margin *= 2.0;
        }
        if best.is_some() && round + 1 >= settings.exact_rounds {
            break;
        }
        // Errors move in jumps, which full steps would hop to and fro across.
        let gain = if round < FULL_STEPS { 1.0 } else { 0.5 };
        for (factor, ratio) in factors.iter_mut().zip(ratios) {
            let excess = (ratio.ln() + margin).clamp(-0.5, 1.0);
            *factor *= (-excess * if excess > 0.0 { 1.0 } else { gain }).exp();
        }
    }
    let Exact { mut found, rule, stops, .. } =
        best.ok_or(Error::Unmet { horizon, proved: Proved::Nothing, works: None })?;
    let test = Assessed::from_stops(&stops, rule, &targets.hypotheses, runtime)?;
    found.replace(test, &stops, request)?;
    Ok(found)
}
