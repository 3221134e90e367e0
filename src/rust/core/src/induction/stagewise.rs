//! Backward induction for Bernoulli data, one stage at a time (Novikov 2023, section 3.1).
//!
//! Costs are those of one path to a cell: `theta^s (1 - theta)^(n - s)` stands for the mass. The
//! cost of any one decision in a cell is then the sum of its costs in the two *children*,
//! `(n + 1, s)` and `(n + 1, s + 1)`. With `gain = stopping - cost`, the recursion becomes
//!
//! ```text
//! saving(n, s) = stopping(n, s) - stopping(n + 1, s) - stopping(n + 1, s + 1)
//! gain(n, s)   = max(0, saving(n, s) + gain(n + 1, s) + gain(n + 1, s + 1)
//!                       - charge(n) sampling(n, s))
//! least L      = first sum_k weights[k]
//!                + sum_s choose(first, s) (stopping(first, s) - gain(first, s))
//! ```
//!
//! At a look, `charge` is the number of observations up to the next, and the test goes on where
//! the gain is positive. Between looks it is [`PREPAID`], and the test always goes on.
//!
//! The saving is zero where a cell and both its children make the same decision. So [`Regions`]
//! follows only the edges between decisions, and [`Gains`] only the cells that gain.

use std::cmp::Ordering;
use std::ops::Range;

use crate::error::Result;
use crate::induction::costs::{Cheapest, Costs, Prefer};
use crate::induction::gains::{Gains, Saving};
use crate::induction::regions::{Judge, Regions, Verdict};
use crate::induction::{Lagrangian, Optimum};
use crate::limits;
use crate::model::bernoulli::{coefficients, Pmf};
use crate::model::support::Support;
use crate::model::Model;
use crate::numeric::wide::Wide;
use crate::rule::schedule::{Look, Schedule};
use crate::rule::{action_at, push_run, spans, Action, Rule, Run};
use crate::runtime::Runtime;

/// Between looks, the observations were paid for at the look before. A charge far
/// below rounding still lets cells of negligible gain drop out.
const PREPAID: f64 = 1e-21;

struct CheapestDecision<'a> {
    problem: &'a Lagrangian,
    costs: Costs<'a>,
    pmf: Option<Pmf<'a>>,
    /// The window of each hypothesis at the current stage, once one has kept out the cheapest
    /// decision of some cell. Until then, their ends change nothing.
    windows: Vec<Range<u32>>,
}

impl<'a> CheapestDecision<'a> {
    fn new(problem: &'a Lagrangian, horizon: u32, pmf: Option<Pmf<'a>>) -> Self {
        Self {
            problem,
            costs: Costs::new(problem, horizon, Prefer::Last),
            pmf,
            windows: Vec::new(),
        }
    }

    fn is_confined(&self) -> bool {
        !self.windows.is_empty()
    }

    #[inline(always)]
    fn window(&self, n: u32, accept: u8) -> Range<u32> {
        self.problem.windows.cells(&Model::BERNOULLI, Look::last(n), accept)
    }

    /// The cheapest decision that is allowed in a cell of the current stage.
    #[inline(always)]
    fn cheapest(&mut self, n: u32, s: u32) -> Cheapest {
        if !self.is_confined() {
            let cheapest = self.costs.cheapest(n, s);
            if !self.problem.windows.follow_data() || self.window(n, cheapest.accept).contains(&s) {
                return cheapest;
            }
        }
        self.cheapest_within_windows(n, s)
    }

    #[inline(never)]
    fn cheapest_within_windows(&mut self, n: u32, s: u32) -> Cheapest {
        if !self.is_confined() {
            let hypotheses = 1..=self.problem.lambda.ncols() as u8;
            self.windows = hypotheses.map(|accept| self.window(n, accept)).collect();
        }
        self.costs.cheapest_among(n, s, |j| self.windows[j].contains(&s))
    }
}

impl Judge for CheapestDecision<'_> {
    #[inline(always)]
    fn verdict(&mut self, n: u32, s: u32) -> Verdict {
        let cheapest = self.cheapest(n, s);
        Verdict { action: Action::stop(cheapest.accept), tied: cheapest.tied }
    }

    #[inline(always)]
    fn enter(&mut self, n: u32, exceptions: &mut Vec<u32>) {
        for j in 0..self.windows.len() {
            let window = self.window(n, j as u8 + 1);
            let later = std::mem::replace(&mut self.windows[j], window.clone());
            if !window.is_empty() {
                exceptions.extend((window.start < later.start).then_some(window.start));
                exceptions.extend((window.end >= later.end).then_some(window.end - 1));
            }
        }
    }

    fn settle(&self, n: u32, s: u32) -> Option<Action> {
        Some(Action::stop(self.costs.rounded_as(self.pmf?, n, s)?.accept))
    }

    fn settles(&self) -> bool {
        self.pmf.is_some()
    }

    fn steps(&self) -> usize {
        self.costs.steps()
    }
}

/// Replaces `runs` by the decisions of stage `n`, continuing in the given cells.
#[inline(always)]
fn overlay(decisions: &[Run], n: u32, continuing: &[Range<u32>], runs: &mut Vec<Run>) {
    runs.clear();
    let mut continuing = continuing;
    for (cells, stop) in spans(decisions, n) {
        let mut start = cells.start;
        while let Some(next) = continuing.first().filter(|next| next.start < cells.end) {
            if start < next.start {
                runs.push(Run { start, action: stop });
            }
            runs.push(Run { start: start.max(next.start), action: stop.continuing(true) });
            start = next.end;
            if next.end > cells.end {
                break;
            }
            continuing = &continuing[1..];
        }
        if start < cells.end {
            runs.push(Run { start, action: stop });
        }
    }
}

/// Lets the cells of the last stage end undecided where that is cheaper. What they save is a gain
/// like any other to the stages before, which cannot end so.
fn end_undecided(
    horizon: u32,
    judge: &mut CheapestDecision,
    gains: &mut Gains,
    runs: &mut Vec<Run>,
    runtime: &Runtime,
) -> Result<()> {
    runs.clear();
    for s in 0..=horizon {
        let (cheapest, costs) = (judge.cheapest(horizon, s), &mut judge.costs);
        let saving = costs.saving_undecided(&cheapest);
        if let Some(saving) = saving {
            gains.seed(s, saving, costs.sampling(horizon, s));
        }
        push_run(runs, s, Action::stop(if saving.is_some() { 0 } else { cheapest.accept }));
        runtime.spend(2 * costs.steps())?;
    }
    Ok(())
}

/// The least Lagrangian, from the gains at the first look.
fn value_at(
    first: u32,
    judge: &mut CheapestDecision,
    gains: &Gains,
    runtime: &Runtime,
) -> Result<f64> {
    let mut value =
        Wide::from(f64::from(first) + judge.problem.look_cost) * judge.costs.sampling(0, 0);
    judge.enter(first, &mut Vec::new());
    for (s, paths) in (0..).zip(coefficients(first)) {
        let (cheapest, costs) = (judge.cheapest(first, s), &judge.costs);
        let mut cost = costs.stopping(&cheapest);
        if gains.positive.iter().any(|cells| cells.contains(&s)) {
            cost = cost + -gains.gain_at(s);
        }
        value = (value + paths * cost).normalised();
        runtime.spend(costs.steps())?;
    }
    Ok(value.to_f64())
}

/// About the steps of an induction. Only a cell whose stopping cost exceeds that of an observation
/// can gain. A grid counts those, if they could decide whether the work limit is passed.
pub(super) fn work(problem: &Lagrangian, schedule: &Schedule) -> f64 {
    const GRID: u32 = 64;
    let horizon = schedule.horizon();
    let mut costs = Costs::new(problem, horizon, Prefer::Last);
    let edges = f64::from(horizon) * problem.lambda.ncols() as f64 * costs.steps() as f64;
    let triangle = f64::from(horizon).powi(2) / 2.0;
    if edges + triangle <= limits::WORK || edges > limits::WORK {
        return edges;
    }
    let mut cells = 0.0;
    for point in 0..GRID * GRID {
        // Even in area, with the share of successes stepping by the golden ratio.
        let n = f64::from(horizon) * (f64::from(point) / f64::from(GRID * GRID)).sqrt();
        let (n, s) = (n as u32, (n * (f64::from(point) * 0.618_034).fract()) as u32);
        let cheapest = costs.cheapest(n, s);
        if costs.stopping(&cheapest).compare(costs.sampling(n, s)) == Ordering::Greater {
            cells += triangle / f64::from(GRID * GRID);
        }
    }
    // Between looks, gains spread some ten standard deviations from each edge.
    let deviations: f64 = problem.theta.iter().map(|p| (p * (1.0 - p)).sqrt()).sum();
    let between_looks: f64 = (schedule.looks().zip(schedule.looks().skip(1)))
        .map(|(look, next)| f64::from(next - look - 1))
        .map(|gap| 10.0 * deviations * gap * gap.sqrt())
        .sum();
    edges + cells + between_looks
}

pub(super) fn minimise(
    problem: &Lagrangian,
    schedule: &Schedule,
    pmf: Option<Pmf>,
    runtime: &Runtime,
) -> Result<Optimum> {
    runtime.kernel.run(
        #[inline(always)]
        || work_backwards(problem, schedule, pmf, runtime),
    )
}

#[inline(always)]
fn work_backwards(
    problem: &Lagrangian,
    schedule: &Schedule,
    pmf: Option<Pmf>,
    runtime: &Runtime,
) -> Result<Optimum> {
    let (first, horizon) = (schedule.first(), schedule.horizon());
    let mut regions = Regions::new(CheapestDecision::new(problem, horizon, pmf), horizon, runtime)?;
    let mut gains = Gains::new(horizon);
    let mut rule = Rule::with_capacity(Support::Binary, horizon, 3 * problem.lambda.ncols() - 2);
    let (mut decisions, mut runs, mut savings) = (Vec::new(), Vec::new(), Vec::new());
    regions.write_runs(&mut decisions);
    if problem.undecided.is_some() {
        end_undecided(horizon, &mut regions.judge, &mut gains, &mut decisions, runtime)?;
    }
    rule.push_stage(&decisions);

    let mut looks = schedule.looks().rev().skip(1).peekable();
    let mut next_look = horizon;
    for n in (1..horizon).rev() {
        savings.clear();
        regions.step_back(
            runtime,
            #[inline(always)]
            |judge, s, action, children| {
                let accept = |action: Action| action.accept.unwrap_or_default();
                let saving = judge.costs.saving(accept(action), children.map(accept));
                // A window that closes in a child makes going on dearer.
                if saving.mantissa > 0.0 || judge.is_confined() && saving.mantissa < 0.0 {
                    savings.push(Saving { s, amount: saving });
                }
            },
        )?;
        let is_look = looks.next_if_eq(&n).is_some();
        if n >= first {
            let charge =
                if is_look { f64::from(next_look - n) + problem.look_cost } else { PREPAID };
            gains.step_back(
                n,
                charge,
                &savings,
                #[inline(always)]
                |s| regions.judge.costs.sampling(n + 1, s),
                runtime,
            )?;
        }
        regions.write_runs(&mut decisions);
        if is_look {
            overlay(&decisions, n, &gains.positive, &mut runs);
            next_look = n;
        } else {
            overlay(&decisions, n, std::slice::from_ref(&(0..n + 1)), &mut runs);
        }
        rule.push_stage(&runs);
    }

    let value = value_at(first, &mut regions.judge, &gains, runtime)?;
    let mut rule = rule.reversed();
    let mut settled = regions.into_settled();
    if !settled.is_empty() {
        for change in &mut settled {
            change.action.continues =
                action_at(rule.stage(change.stage), change.successes).continues;
        }
        rule = rule.changed(&settled);
    }
    Ok(Optimum { rule, value, visited: gains.visited })
}
