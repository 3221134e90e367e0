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
use look::NewLook;

use crate::design::problem::targets::Targets;
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::last_arrivals::last_arrivals;
use crate::model::arriving::Arriving;
use crate::model::Model;
use crate::rule::schedule::Schedule;
use crate::rule::{Action, Rule, Run};
use crate::runtime::Runtime;

/// An orderly test, with the stages of its looks.
pub struct Plan<'a> {
    pub rule: &'a Rule,
    pub model: &'a Model,
    pub looks: &'a [u32],
}

/// The chances of arriving at the look after a rule, at each point of the targets.
fn arriving_at(n: u32, rule: &Rule, targets: &Targets, runtime: &Runtime) -> Result<Vec<Arriving>> {
    let mut longer = rule.clone();
    longer.push_stage(&[Run { start: 0, action: Action::stop(0) }]);
    let arriving = |rule: &Rule| {
        last_arrivals(rule, targets.model(), &targets.points, targets.negligible(), runtime)
    };
    let mut followed = arriving(&longer)?;
    if let Some(overruled) = targets.overruled(&longer, n) {
        let all = arriving(&overruled)?.into_iter().enumerate();
        all.filter(|&(point, _)| targets.is_overruled_at(point))
            .for_each(|(point, own)| followed[point] = own);
    }
    Ok(followed)
}

/// The test that follows the `kept` first stages of a plan, and then spends its errors at these looks.
/// It meets the targets of the `protected` hypotheses.
pub fn by_spending(
    plan: Plan,
    kept: Rule,
    schedule: &Schedule,
    (targets, protected): (&Targets, &[bool]),
    runtime: &Runtime,
) -> Result<Assessed> {
    let (model, mut planned) = (targets.model(), targets.clone());
    planned.hypotheses.model = plan.model.clone();
    let curves = Curves::of(plan.rule, plan.looks, &planned, runtime)?;
    let (mut spent, mut rule) = (curves.at(model.size(kept.horizon())), kept);
    for n in schedule.looks() {
        rule.sample_until(n);
        let arriving = arriving_at(n, &rule, targets, runtime)?;
        let look = NewLook { targets, look: schedule.look(n), arriving: &arriving, spent: &spent };
        let stops = match n == schedule.horizon() {
            true => look.last(&curves, protected),
            false => look.interim(&curves),
        };
        spent = look.spent_after(&stops);
        rule.push_stops(&[Run::UNDECIDED], &stops);
        runtime.spend(1000 * arriving.iter().map(Arriving::steps).sum::<usize>())?;
    }
    if !targets.raised(protected, f64::INFINITY).decisive().are_met_by(&rule, runtime)? {
        let horizon = model.size(schedule.horizon());
        return Err(Error::Unmet { horizon, proved: Proved::Nothing, works: None });
    }
    Assessed::new(rule, &targets.hypotheses, runtime)
}
