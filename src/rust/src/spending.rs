//! Error spending. A `problem` may have `functions`: for each hypothesis NULL, a name, or a number
//! with a name.

use extendr_api::prelude::*;
use multihypothesis_core::design::designs::spending::repeated::Spending;
use multihypothesis_core::design::designs::spending::scaled::{sizes_for_power, TrialLook};
use multihypothesis_core::design::designs::spending::smallest::{smallest_spending_plan, Designed};
use multihypothesis_core::design::designs::spending::{by_spending, Function, NewLooks, Plan};
use multihypothesis_core::design::problem::timing::Timing;
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::evaluate::follow::Tally;
use multihypothesis_core::evaluate::inference::plain_interval;
use multihypothesis_core::runtime::Runtime;

use crate::convert::{field, numbers, optional, r_sizes, stages};
use crate::design::targets;
use crate::host::answer;
use crate::replan::what_is_asked;
use crate::stored::{fields, read_orderly};
use crate::theta_scale::ThetaScale;

fn function(value: Robj) -> Result<Option<Function>> {
    let name = value.as_str().or_else(|| value.names()?.next());
    Ok(match (name, value.as_real()) {
        (None, _) => None,
        (Some("obrien_fleming"), _) => Some(Function::ObrienFleming),
        (Some("pocock"), _) => Some(Function::Pocock),
        (Some("gamma"), Some(gamma)) => Some(Function::Gamma(gamma)),
        (Some("rho"), Some(rho)) => Some(Function::Rho(rho)),
        (Some(other), _) => return Err(Error::Internal(format!("there is no function {other}"))),
    })
}

fn functions(problem: &List) -> Result<Vec<Option<Function>>> {
    optional::<List>(problem, "functions")?.unwrap_or_default().values().map(function).collect()
}

/// What `using` makes of a problem's `test`, with its `planned_looks`.
fn with_plan<T>(
    problem: &List,
    runtime: &Runtime,
    using: impl FnOnce(Plan) -> Result<T>,
) -> Result<T> {
    let (rule, model) = read_orderly(&field(problem, "test")?, runtime)?;
    let looks = stages(&model, field(problem, "planned_looks")?)?;
    using(Plan { rule: &rule, model: &model, looks: &looks, functions: &functions(problem)? })
}

// The problem is one for other looks than planned. Each spends by its size in `spent_as`.
#[extendr]
fn rs_spend(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let (targets, spent_as) = (targets(&problem)?, numbers(&problem, "spent_as")?);
        let (kept, schedule, protected) = what_is_asked(&problem, &targets, runtime)?;
        let looks = NewLooks { schedule: &schedule, spent_as: &spent_as, protected: &protected };
        let test =
            with_plan(&problem, runtime, |plan| by_spending(plan, kept, looks, &targets, runtime))?;
        Ok(list!(fields = fields(&test, &problem, runtime)?))
    })
}

// What a function has spent of an error by each of some times.
#[extendr]
fn rs_spent(spending: Robj, alpha: f64, times: &[f64], host: List) -> Robj {
    answer(&host, |_| {
        let function = function(spending)?.ok_or_else(|| Error::Internal("no function".into()))?;
        Ok(times.iter().map(|&time| function.spent(alpha, time)).collect::<Vec<f64>>())
    })
}

#[extendr]
fn rs_design_spending(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let targets = targets(&problem)?;
        let timing = Timing::new(field(&problem, "timing")?, &targets.hypotheses)?;
        let Designed { test, schedule } =
            smallest_spending_plan(&targets, &timing, &functions(&problem)?, runtime)?;
        Ok(list!(
            fields = fields(&test, &problem, runtime)?,
            looks = r_sizes(&test.model, schedule.looks().map(|n| test.model.size(n)))
        ))
    })
}

// The sizes at a problem's `timing`, for a plan with these z values.
#[extendr]
fn rs_sizes_for_power(
    problem: List,
    efficacy: &[f64],
    futility: &[f64],
    are_round: bool,
    host: List,
) -> Robj {
    answer(&host, |runtime| {
        let targets = targets(&problem)?;
        let timing = Timing::new(field(&problem, "timing")?, &targets.hypotheses)?;
        let look = |(&efficacy, &futility): (&f64, &f64)| TrialLook { efficacy, futility };
        let plan: Vec<TrialLook> = efficacy.iter().zip(futility).map(look).collect();
        sizes_for_power(
            &plan,
            &targets,
            &if are_round { timing } else { timing.unrounded() },
            runtime,
        )
    })
}

// For analyses with these `sizes` and `totals`, and the `plain` one-sided p-values: each one's
// nominal `z` and interval for a one-sided error, and its sequential p-value.
#[extendr]
fn rs_repeated(
    problem: List,
    sizes: &[f64],
    totals: &[f64],
    plain: &[f64],
    error: f64,
    host: List,
) -> Robj {
    answer(&host, |runtime| {
        let (targets, spent_as) = (targets(&problem)?, numbers(&problem, "spent_as")?);
        let spending = with_plan(&problem, runtime, |plan| {
            Spending::of(&plan, &targets, sizes, &spent_as, runtime)
        })?;
        let (cutoffs, scale) = (spending.cutoffs(error, runtime)?, ThetaScale::of(&problem)?);
        let interval = |i: usize| {
            let tally = Tally { size: sizes[i], total: totals[i] };
            plain_interval(&targets.hypotheses.model, tally, cutoffs[i], runtime)
        };
        let intervals = (0..sizes.len()).map(interval).collect::<Result<Vec<[f64; 2]>>>()?;
        let ends =
            |end: usize| intervals.iter().map(|ends| scale.outward(ends[end])).collect_robj();
        Ok(list!(
            low = ends(0),
            high = ends(1),
            p_values = spending.sequential_p_values(plain, runtime)?,
            z = cutoffs
        ))
    })
}

extendr_module! {
    mod spending;
    fn rs_spend;
    fn rs_spent;
    fn rs_design_spending;
    fn rs_sizes_for_power;
    fn rs_repeated;
}
