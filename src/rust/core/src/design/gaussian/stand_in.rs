//! The local search for measurements, which have no cells to flip.
//!
//! Mostly Newton's method ends on a test that needs no mending. But it can stall where errors move
//! steeply, and the dual's test can stop on islands of totals, which no orderly test has. Large
//! Poisson counts then stand in for the measurements: twice the root of such a count is nearly
//! normal, with a standard deviation of 1. Their test is mended, and its cut-offs are carried back.

use super::distant_pairs::ISLAND_PASSES;
use crate::design::certificate::Bound;
use crate::design::counts::cutoffs::mend;
use crate::design::counts::local_search::LocalSearch;
use crate::design::incumbent::{Found, Incumbent};
use crate::design::multipliers::Dual;
use crate::design::problem::targets::{largest, Targets};
use crate::design::problem::{Problem, Request};
use crate::error::Result;
use crate::model::counts::Counts;
use crate::model::{Kind, Model};
use crate::rule::{stops_in, Acceptance, Rule, Run};

/// The count in a test of average length. More would fit better, but edges move one cell at a time.
const TYPICAL_COUNT: f64 = 500.0;

/// Past this count at the horizon, the stand-in would be too slow.
const MOST_COUNT: f64 = 1e6;

/// A cut-off this many standard errors above the hypotheses is dropped. Curtailment puts some
/// there, since a count can never fall.
const FAR: f64 = 10.0;

/// The most corrections of the counts' targets, and the share under the real ones at which the
/// first aims. That doubles each time.
const CORRECTIONS: i32 = 6;
const FIRST_MARGIN: f64 = 5e-4;

/// The map between measurements and counts.
struct Roots<'a> {
    model: &'a Model,
    /// The drift midway between the outer hypotheses, its distance from them, and the root of the
    /// rate that stands for it.
    middle: f64,
    spread: f64,
    root: f64,
}

impl<'a> Roots<'a> {
    /// For a test of about this size. The root of no hypothesis's rate comes near to zero.
    fn of(targets: &'a Targets, size: f64) -> Self {
        let (model, ends) = (targets.model(), targets.hypotheses.sorted_ends());
        let [low, high] = [ends[0], ends[ends.len() - 1]].map(|end| model.family().stabilised(end));
        Self {
            model,
            middle: (low + high) / 2.0,
            spread: (high - low) / 2.0,
            root: (TYPICAL_COUNT / size).sqrt().max(high - low),
        }
    }

    fn rate(&self, theta: f64) -> f64 {
        let drift = self.model.family().stabilised(theta);
        (self.root + (drift - self.middle) / 2.0).max(0.0).powi(2)
    }

    /// The rule for measurements with the same cut-offs as one for counts.
    fn carried_back(&self, counted: &Rule) -> Rule {
        let mut rule = Rule::new(self.model.support());
        for n in 1..=counted.horizon() {
            let size = self.model.size(n);
            let cell = |count: u32| {
                // A quarter corrects best for the counts being whole.
                let z = 2.0 * ((f64::from(count) - 0.25).max(0.0).sqrt() - self.root * size.sqrt());
                match count {
                    0 => 0,
                    _ if z > self.spread * size.sqrt() + FAR => self.model.support().top(n) + 1,
                    _ => self.model.family().cell_near(size, size * self.middle + z * size.sqrt()),
                }
            };
            let mut stops = Vec::new();
            for Acceptance { cells, accept } in stops_in(counted.stage(n), counted.top(n), false) {
                Acceptance { cells: cell(cells.start)..cell(cells.end), accept }
                    .push_to(&mut stops);
            }
            rule.push_stops(&[Run::UNDECIDED], &stops);
        }
        rule
    }
}

/// Offers the incumbent what the local search finds for counts, if its gap is worth that.
pub(super) fn mend_as_counts(
    problem: &Problem,
    dual: &Dual,
    incumbent: &mut Incumbent,
) -> Result<()> {
    let Problem { targets, schedule, settings, runtime, .. } = problem;
    // Futility that does not bind always leaves a gap, and kept stages have no counts.
    if !settings.is_worth_mending(incumbent.objective(), dual.value)
        || !dual.could_repay(problem, incumbent.objective(), ISLAND_PASSES)
        || targets.terms.is_non_binding
        || schedule.kept_stage(schedule.first()).is_some()
    {
        return Ok(());
    }
    let roots = Roots::of(targets, dual.level);
    let model = Model {
        kind: Kind::Counts(Counts { dispersion: 0.0 }),
        clock: targets.model().clock.clone(),
    };
    let counted = targets.with_model(model).rescaled(1.0, |theta| roots.rate(theta));
    let goal = &problem.goal.moved(|theta| roots.rate(theta));
    let request = Request { targets: &counted, goal, settings, runtime };
    let first = Problem::new(request, schedule.clone(), problem.size);
    let lagrangian = first.lagrangian(&dual.centre);
    let highest = largest(&lagrangian.theta).max(largest(&lagrangian.ess_at));
    if highest * counted.model().size(schedule.horizon()) > MOST_COUNT
        || lagrangian.work(schedule) > settings.descent_steps
    {
        return Ok(());
    }
    let (dual, mut count_incumbent) = (dual.moved_to(&first)?, Incumbent::new(request));
    if dual.refutes(&first) {
        return Ok(());
    }
    let mut local_search = mend(&first, &dual, &mut count_incumbent)?.local_search;
    local_search.run(settings.patience, Bound::Nothing, &mut count_incumbent)?;

    let Some(found) = count_incumbent.best else {
        return Ok(());
    };
    offer_corrected(problem, &first, &dual, &roots, found, incumbent)
}

/// Offers a test of the `counted` problem, carried back. Its real errors are a little off, so the
/// counts' targets allow for that and the test is trimmed to them, until it meets the real ones.
fn offer_corrected(
    problem: &Problem,
    counted: &Problem,
    dual: &Dual,
    roots: &Roots,
    found: Found,
    incumbent: &mut Incumbent,
) -> Result<()> {
    let Problem { targets, schedule, runtime, .. } = problem;
    let (mut best, mut factors) = (Some(found), vec![1.0; targets.list.len()]);
    for round in 0..CORRECTIONS {
        let Some(found) = best else {
            break;
        };
        // Measurements can reach totals at which the counts' rule need not be orderly.
        let rule = targets.order.impose_on(roots.carried_back(&found.rule));
        let rule = targets.confine(rule, schedule);
        let ratios = targets.ratios_of(&rule, &targets.stops(&rule, runtime)?, runtime)?;
        if incumbent.offer(rule, schedule)? && round > 0 {
            break;
        }
        let margin = FIRST_MARGIN * 2.0_f64.powi(round);
        for ((factor, real), modelled) in factors.iter_mut().zip(ratios).zip(found.ratios) {
            *factor = (1.0 - margin) * (1.0 + *factor * modelled - real).clamp(0.5, 2.0);
        }
        let corrected = counted.targets.scaled(&factors);
        let next = counted.with_targets(&corrected);
        let mut count_incumbent = Incumbent::new(next.request());
        LocalSearch::new(&next, dual)?.trim(found.rule, &mut count_incumbent)?;
        best = count_incumbent.best;
    }
    Ok(())
}
