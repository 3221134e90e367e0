//! Error spending: a plan's rule, carried over to the looks that really came.
//!
//! Each cut-off guards against one wrong decision under one neighbouring hypothesis. It is the most
//! ready to stop that keeps the chance of that decision under the plan's curve, so it depends on no
//! later look. The last look spends what is left of the protected targets.
//!
//! Lan, K. K. G. and DeMets, D. L. (1983). Discrete sequential boundaries for clinical trials.
//! *Biometrika*, 70(3), 659-663.

mod curves;
mod look;

use curves::Curves;
pub use curves::Plan;
use look::NewLook;

use crate::design::problem::accuracy::MET;
use crate::design::problem::points::Points;
use crate::design::problem::targets::{largest, Targets};
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::model::look_distribution::LookDistribution;
use crate::model::Model;
use crate::rule::schedule::Schedule;
use crate::rule::thousandths::on_thousandths;
use crate::rule::{Action, Rule, Run};
use crate::runtime::Runtime;

/// The tries at the last look. Each aims lower by what the one before passed a target by, and by a
/// margin that triples.
const LAST_ROUNDS: i32 = 7;
const FIRST_MARGIN: f64 = 3e-4;

/// The test that follows the `kept` first stages of a plan, and then spends its errors at these
/// looks. It meets the targets of the `protected` hypotheses.
pub fn by_spending(
    plan: Plan,
    kept: Rule,
    schedule: &Schedule,
    (targets, protected): (&Targets, &[bool]),
    runtime: &Runtime,
) -> Result<Assessed> {
    let (mut model, horizon) = (targets.model().clone(), targets.model().size(schedule.horizon()));
    // The points are the plan's, so that no later look can move a cut-off.
    let points = Points::of(targets, plan.model.size(plan.rule.horizon()));
    let curves = Curves::of(&plan, &points, runtime)?;
    let (mut spent, mut rule) = (curves.at(model.size(kept.horizon())), kept);
    let is_protected = |j: u8| j > 0 && protected[usize::from(j) - 1];
    let rounded = |rule: Rule, model: Model| match model.kind.two_rates() {
        Some(_) => on_thousandths(&rule, &model, is_protected),
        None => (rule, model),
    };
    let mut arriving = Vec::new();
    for n in schedule.looks() {
        // Every path that arrives stops, until the look has its cut-offs.
        rule.sample_until(n);
        rule.push_stage(&[Run { start: 0, action: Action::stop(0) }]);
        arriving = points.arriving(&rule, &model, runtime)?;
        runtime.spend(1000 * arriving.iter().map(LookDistribution::steps).sum::<usize>())?;
        rule.truncate(n - 1);
        if n < schedule.horizon() {
            let look = NewLook {
                targets: &points.targets,
                look: schedule.look(n),
                arriving: &arriving,
                spent: &spent,
            };
            let stops = look.interim(&curves);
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
        whole.push_stops(&[Run::UNDECIDED], &look.last(&curves, protected));
        let (whole, model) = rounded(whole, model.clone());
        let targets = targets.with_model(model);
        let guarded = targets.raised(protected, f64::INFINITY).decisive();
        let excess =
            largest(&guarded.ratios_of(&whole, &guarded.stops(&whole, runtime)?, runtime)?);
        if excess <= MET {
            return Assessed::new(whole, &targets.hypotheses, runtime);
        }
        factor *= (1.0 - FIRST_MARGIN * 3.0_f64.powi(round)) / excess;
    }
    Err(Error::Unmet { horizon, proved: Proved::Nothing, works: None })
}
