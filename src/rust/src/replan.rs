//! A test for other looks than planned. The `problem` also has the `test` whose rule is kept up to
//! `after`, and `protected`: 1 or 0 for each hypothesis.

use extendr_api::prelude::*;
use multihypothesis_core::design::designs::replan::replanned;
use multihypothesis_core::design::problem::targets::Targets;
use multihypothesis_core::design::problem::Request;
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::model::Model;
use multihypothesis_core::rule::schedule::Schedule;
use multihypothesis_core::rule::{Rule, Run};
use multihypothesis_core::runtime::Runtime;

use crate::convert::field;
use crate::design::{certified, goal, targets};
use crate::host::answer;
use crate::problem::schedule;
use crate::stored::read_orderly;

/// The stages of a `model` up to the sample size `after`, with the rule that a test has there.
fn kept_stages(test: &List, after: f64, model: &Model, runtime: &Runtime) -> Result<Rule> {
    let mut kept = Rule::new(model.support());
    if model.clock.stage_at(after) > 0 {
        let (rule, planned) = read_orderly(test, runtime)?;
        for n in 1..=model.clock.stage_at(after) {
            let stage = planned.clock.stage_at(model.size(n));
            // A plan that lists its sizes has no stages between them.
            let is_new = stage == 0 || planned.size(stage) < model.size(n);
            kept.push_runs(
                if is_new { &[Run::UNDECIDED] } else { rule.stage(stage) }.iter().copied(),
            );
        }
    }
    Ok(kept)
}

/// The rule that is kept, the looks after it, and for each hypothesis whether it is protected.
pub fn what_is_asked(
    problem: &List,
    targets: &Targets,
    runtime: &Runtime,
) -> Result<(Rule, Schedule, Vec<bool>)> {
    let (test, model) = (field(problem, "test")?, &targets.hypotheses.model);
    let kept = kept_stages(&test, field(problem, "after")?, model, runtime)?;
    let looks = schedule(problem, &targets.hypotheses)?
        .ok_or_else(|| Error::Internal("a new plan needs looks".into()))?;
    let protected = field::<Vec<i32>>(problem, "protected")?.into_iter().map(|flag| flag == 1);
    Ok((kept, looks, protected.collect()))
}

#[extendr]
fn rs_replan(problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let (targets, goal) = (targets(&problem)?, goal(&problem)?);
        let (kept, looks, protected) = what_is_asked(&problem, &targets, runtime)?;
        let (design, factor) =
            replanned(Request::new(&targets, &goal, runtime), &kept, looks, &protected)?;
        Ok(list!(found = certified(design, None, &problem, runtime)?, factor = factor))
    })
}

extendr_module! {
    mod replan;
    fn rs_replan;
}
