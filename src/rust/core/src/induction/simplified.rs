//! The DBC test: the optimal one with its backward control dropped (Novikov, arXiv 2406.00930).
//! Sampling goes on while every decision costs more than one observation. This drops the later
//! costs from `going_on`:
//!
//! ```text
//! go on at (n, s)  if  stopping(n, s) > sampling(n, s)
//! ```

use std::cmp::Ordering;

use crate::error::Result;
use crate::induction::costs::{Costs, Prefer, Rounded};
use crate::induction::quadrature::{self, Foresight};
use crate::induction::regions::{Judge, Regions, Verdict};
use crate::induction::{look_to_look, Lagrangian};
use crate::limits;
use crate::model::bernoulli::Pmf;
use crate::model::support::Support;
use crate::model::Totals;
use crate::rule::schedule::Schedule;
use crate::rule::windows::Windows;
use crate::rule::{push_run, Action, Rule};
use crate::runtime::Runtime;

struct OneStep<'a> {
    costs: Costs<'a>,
    pmf: Option<Pmf<'a>>,
}

impl Judge for OneStep<'_> {
    #[inline]
    fn verdict(&mut self, n: u32, s: u32) -> Verdict {
        let cheapest = self.costs.cheapest(n, s);
        let stopping = self.costs.stopping(&cheapest);
        let order = stopping.compare(self.costs.sampling(n, s));
        let tied = cheapest.tied || order == Ordering::Equal && !stopping.is_zero();
        Verdict { action: Action::new(order == Ordering::Greater, cheapest.accept), tied }
    }

    fn settle(&self, n: u32, s: u32) -> Option<Action> {
        let Rounded { accept, stopping, sampling } = self.costs.rounded_as(self.pmf?, n, s)?;
        Some(Action::new(stopping > sampling, accept))
    }

    fn settles(&self) -> bool {
        self.pmf.is_some()
    }

    fn steps(&self) -> usize {
        self.costs.steps()
    }
}

/// The simplified rule for any data, within the windows. With a look at every stage it may end
/// before the horizon.
pub fn simplified_on(problem: &Lagrangian, schedule: &Schedule, runtime: &Runtime) -> Result<Rule> {
    if let (true, &Schedule::EveryStage { horizon }) = (problem.model.is_bernoulli(), schedule) {
        let open = Lagrangian { windows: Windows::OPEN, ..problem.clone() };
        let rule = simplified_rule(&open, horizon, None, runtime)?;
        let windows = &problem.windows;
        if !windows.follow_data() || windows.admit(&problem.model, &rule, schedule, runtime)? {
            return Ok(rule);
        }
    }
    match problem.model.kind.totals() {
        Totals::Discrete(data) => look_to_look::simplified(problem, data, schedule, runtime),
        Totals::Gaussian(normal) => {
            problem.check_work(schedule)?;
            Ok(quadrature::minimise(problem, normal, schedule, Foresight::OneObservation, runtime)?
                .rule)
        }
    }
}

/// The simplified rule for Bernoulli data, up to the first stage at which no cell continues.
pub fn simplified_rule(
    problem: &Lagrangian,
    horizon: u32,
    pmf: Option<Pmf>,
    runtime: &Runtime,
) -> Result<Rule> {
    let costs = Costs::new(problem, horizon, Prefer::First);
    let runs_per_stage = 3 * problem.theta.len() - 2;
    limits::check_work(f64::from(horizon) * (runs_per_stage * costs.steps()) as f64)?;
    let mut regions = Regions::new(OneStep { costs, pmf }, horizon, runtime)?;
    let mut rule = Rule::with_capacity(Support::Binary, horizon, runs_per_stage);
    let mut runs = Vec::new();
    for n in (1..=horizon).rev() {
        if n < horizon {
            regions.step_back(runtime, |_, _, _, _| ())?;
        }
        regions.write_runs(&mut runs);
        rule.push_stage(&runs);
    }
    let mut rule = rule.reversed().changed(&regions.into_settled());

    let last = rule.first_closed_stage();
    runs.clear();
    for run in rule.stage(last) {
        push_run(&mut runs, run.start, run.action.continuing(false));
    }
    rule.truncate(last - 1);
    rule.push_stage(&runs);
    Ok(rule)
}

/// The number of stages in which one decision, not the first, is strictly cheaper
/// than all before it in every cell. They come first, since costs add over children.
pub fn undercut_stages(
    problem: &Lagrangian,
    horizon: u32,
    pmf: Pmf,
    runtime: &Runtime,
) -> Result<u32> {
    let mut costs = Costs::new(problem, horizon, Prefer::First);
    let (mut holds, mut fails) = (0, horizon + 1);
    while fails - holds > 1 {
        let n = (2 * holds + 1).min((holds + fails) / 2);
        let mut common = u128::MAX;
        for s in 0..=n {
            common &= costs.undercutters(pmf, n, s);
            runtime.spend(costs.steps())?;
            if common == 0 {
                break;
            }
        }
        *(if common == 0 { &mut fails } else { &mut holds }) = n;
    }
    Ok(holds)
}
