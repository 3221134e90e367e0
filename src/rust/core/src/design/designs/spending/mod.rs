//! Error spending: cut-offs that follow from the errors which may be spent by each look.
//!
//! Each cut-off guards against one wrong decision under one neighbouring hypothesis. It is the most
//! ready to stop that keeps the chance of that decision under its curve, so it depends on no later
//! look. The last look spends what is left of the protected targets.
//!
//! [`by_spending`] carries a plan over to the looks that really came, `smallest` designs a plan,
//! and `repeated` gives the inference that holds at every look.
//!
//! Lan, K. K. G. and DeMets, D. L. (1983). Discrete sequential boundaries for clinical trials.
//! *Biometrika*, 70(3), 659-663.

mod curves;
mod function;
mod lines;
mod look;
pub mod repeated;
pub mod scaled;
mod size_search;
pub mod smallest;

use ndarray::Array2;

use curves::Curves;
pub use function::Function;
use lines::Lines;
pub use lines::Plan;
use look::NewLook;

use crate::design::problem::accuracy::MET;
use crate::design::problem::points::Points;
use crate::design::problem::targets::Targets;
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::two_rates::ZRule;
use crate::model::look_distribution::LookDistribution;
use crate::model::two_rates::Evaluation;
use crate::model::Model;
use crate::rule::schedule::Schedule;
use crate::rule::thousandths::on_thousandths;
use crate::rule::{Action, Rule, Run};
use crate::runtime::Runtime;

/// The tries at the last look. Each aims lower by what the one before passed a target by, and by a
/// margin that triples.
const LAST_ROUNDS: i32 = 7;
const FIRST_MARGIN: f64 = 3e-4;

/// An exact plan for two rates is monitored exactly until that takes this many times its own work.
const GRANTED_PLANS: f64 = 3.0;

/// The looks at which errors are spent.
#[derive(Clone, Copy)]
pub struct NewLooks<'a> {
    pub schedule: &'a Schedule,
    /// The sample size by which each look spends. It is the look's own, unless a protocol has
    /// another clock.
    pub spent_as: &'a [f64],
    /// For each hypothesis, whether its targets must be met.
    pub protected: &'a [bool],
}

/// The first stages of a rule, and the chance of each decision (column) in them at each point
/// (row).
struct Begun {
    rule: Rule,
    spent: Array2<f64>,
    /// For two rates that are exact, the steps of a pass up to which they stay so.
    granted: f64,
}

/// A rule with its model, and the ratio of each error to its target.
struct Spent {
    rule: Rule,
    model: Model,
    ratios: Vec<f64>,
}

/// The test that follows the `kept` first stages of a plan, and then spends its errors at these
/// looks.
pub fn by_spending(
    plan: Plan,
    kept: Rule,
    looks: NewLooks,
    targets: &Targets,
    runtime: &Runtime,
) -> Result<Assessed> {
    // The points are the plan's, so that no later look can move a cut-off.
    let points = Points::of(targets, plan.model.size(plan.rule.horizon()));
    let lines = Lines::of(&plan, &points, runtime)?;
    let steps = |two| ZRule::of(plan.rule, plan.model, two).0.range_steps();
    let granted = GRANTED_PLANS * plan.model.kind.two_rates().map_or(0.0, steps);
    let spent = lines.at(targets.model().size(kept.horizon()));
    let begun = Begun { spent, rule: kept, granted };
    let curves = Curves::of_plan(lines, plan.functions, &points.targets);
    let Spent { rule, model, .. } = spend(&curves, &points, begun, looks, targets, runtime)?;
    Assessed::new(rule, &targets.with_model(model).hypotheses, runtime)
}

/// The model for a rule so far. Two rates whose looks have become too many to be exact are
/// corrected from there on, so no later look moves an earlier cut-off.
fn affordable(rule: &Rule, model: Model, granted: f64) -> Model {
    let two = model.kind.two_rates().filter(|two| two.evaluation == Evaluation::Exact);
    match two.is_some_and(|two| !ZRule::of(rule, &model, two).0.can_be_exact(granted)) {
        true => model.with_kind(model.kind.evaluated(Evaluation::Corrected)),
        false => model,
    }
}

/// Finishes a rule by spending along some curves.
fn spend(
    curves: &Curves,
    points: &Points,
    Begun { mut rule, mut spent, granted }: Begun,
    NewLooks { schedule, spent_as, protected }: NewLooks,
    targets: &Targets,
    runtime: &Runtime,
) -> Result<Spent> {
    let (mut model, horizon) = (targets.model().clone(), targets.model().size(schedule.horizon()));
    let is_protected = |j: u8| j > 0 && protected[usize::from(j) - 1];
    let rounded = |rule: Rule, model: Model| match model.kind.two_rates() {
        Some(_) => on_thousandths(&rule, &model, is_protected),
        None => (rule, model),
    };
    let (mut arriving, mut passes) = (Vec::new(), points.passes(schedule.horizon()));
    for (n, &size) in schedule.looks().zip(spent_as) {
        // Every path that arrives stops, until the look has its cut-offs.
        rule.sample_until(n);
        rule.push_stage(&[Run { start: 0, action: Action::stop(0) }]);
        model = affordable(&rule, model, granted);
        arriving = points.arriving(&rule, &model, &mut passes, runtime)?;
        runtime.spend(1000 * arriving.iter().map(LookDistribution::steps).sum::<usize>())?;
        rule.truncate(n - 1);
        if n < schedule.horizon() {
            let look = NewLook {
                targets: &points.targets,
                look: schedule.look(n),
                arriving: &arriving,
                spent: &spent,
            };
            let stops = look.interim(curves, size);
            spent = look.spent_after(&stops);
            rule.push_stops(&[Run::UNDECIDED], &stops);
            // The last stage of a rule cannot go on, so one follows while it is rounded.
            rule.push_stage(&[Run::UNDECIDED]);
            (rule, model) = rounded(rule, model);
            rule.truncate(n);
        }
    }
    // An error can peak between the points, and the last look then aims a little lower.
    let mut factor = 1.0;
    for round in 0..LAST_ROUNDS {
        let aimed = points.targets.raised(&vec![false; protected.len()], factor);
        let look = NewLook {
            targets: &aimed,
            look: schedule.look(schedule.horizon()),
            arriving: &arriving,
            spent: &spent,
        };
        let mut whole = rule.clone();
        whole.push_stops(&[Run::UNDECIDED], &look.last(curves, protected));
        let (whole, model) = rounded(whole, model.clone());
        let targets = targets.with_model(model.clone());
        let ratios = targets.ratios_of(&whole, &targets.stops(&whole, runtime)?, runtime)?;
        let guarded = targets.list.iter().zip(&ratios);
        let guarded = guarded.filter(|(t, _)| protected[t.truth] && !t.is_on_undecided());
        let excess = guarded.map(|(_, &ratio)| ratio).fold(0.0, f64::max);
        if excess <= MET {
            return Ok(Spent { rule: whole, model, ratios });
        }
        factor *= (1.0 - FIRST_MARGIN * 3.0_f64.powi(round)) / excess;
    }
    Err(Error::Unmet { horizon, proved: Proved::Nothing, works: None })
}
