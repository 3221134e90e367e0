//! One descent of the local search: sweeps of rising stiffness, so that the cheapest
//! flips are made first.

use super::measures::{Measure, Measures};
use super::merit::{Merit, ProbedTerm};
use super::sweep::{Sweeper, Waypoint};
use crate::design::counts::work::BOOKKEEPING;
use crate::design::incumbent::Incumbent;
use crate::design::multipliers::origin::Origin;
use crate::design::problem::Problem;
use crate::error::Result;
use crate::evaluate::forward::ForwardSetup;
use crate::limits;
use crate::model::layer::Layer;
use crate::model::Discrete;
use crate::rule::Rule;

/// For counts, the most terms in all the transitions, which the cost to go sums one by one.
const MOST_TERMS: f64 = 1e9;

/// The errors end about one part in this many below their targets.
const STIFFEST: f64 = 5e4;

/// The stiffness rises by this factor while flips are being made. It doubles once none are, or
/// once it is so high that only tiny ones remain.
const SLOW_RISE: f64 = 1.25;
const STIFF: f64 = 2000.0;

/// About twice the sweeps that it takes to become stiffest.
const MOST_SWEEPS: u32 = 90;

/// A descent that has found no test gives up after this many sweeps with no flip.
const MOST_IDLE_SWEEPS: u32 = 6;

/// Where a descent starts.
pub(super) struct Start {
    pub rule: Rule,
    pub stiffness: f64,
    pub least_price: f64,
    /// Whether the stiffness doubles throughout, and the descent ends once it is close enough.
    pub is_quick: bool,
}

impl Start {
    /// A start from a rule that is nearly right already. No price is below a hundredth of the
    /// objective, or an error could pass its target by more than a few sweeps can undo.
    pub fn quick(rule: Rule, stiffness: f64, origin: &Origin) -> Self {
        Self { rule, stiffness, least_price: origin.level / 100.0, is_quick: true }
    }
}

/// A rule that seems to meet the targets, with an estimate of its objective.
struct Estimated {
    rule: Rule,
    objective: f64,
}

pub(super) struct Descent<'a> {
    problem: &'a Problem<'a>,
    sweeper: Sweeper<'a>,
    merit: Merit<'a>,
    /// The steps of all descents so far.
    pub steps: f64,
}

impl<'a> Descent<'a> {
    /// None if the problem is too large. Its cells are then so small that little is lost.
    pub fn new(problem: &'a Problem<'a>, origin: &Origin, data: Discrete) -> Option<Self> {
        let (targets, at) = (problem.targets, &origin.centre);
        let mut measures: Vec<Measure> = (targets.list.iter())
            .map(|&target| Measure { theta: targets.points[target.point], target: Some(target) })
            .collect();
        let mut terms = Vec::new();
        for (term, &place) in problem.terms.iter().zip(&origin.peaks) {
            let probes = term.probes(place);
            terms.push(ProbedTerm { term, place, probes: probes.len() });
            measures.extend(probes.into_iter().map(|theta| Measure { theta, target: None }));
        }
        let (horizon, measures) =
            (problem.schedule.horizon(), Measures::new(measures, targets.count()));
        let theta = measures.theta.clone();
        let setup = ForwardSetup::new(targets.model(), data, theta, horizon, targets.negligible());
        let rows = 4 * targets.count() * problem.schedule.looks().count()
            + setup.cells(horizon).end as usize;
        let (prices, weights) = (at.prices.clone(), at.weights.clone());
        let looks = || {
            problem.schedule.looks().map(|n| Layer::new(targets.model(), data, n, setup.coverage))
        };
        let terms_of = |(layer, later): (Layer, Layer)| layer.transition_size(&later);
        let is_quick = targets.model().support().is_bounded()
            || looks().zip(looks().skip(1)).map(terms_of).sum::<f64>() <= MOST_TERMS;
        (is_quick && (rows * measures.list.len()) as f64 <= limits::TABLE_VALUES).then(|| Self {
            problem,
            sweeper: Sweeper::new(&problem.schedule, targets, measures, setup),
            merit: Merit { terms, prices, weights, stiffness: 1.0, level: origin.level },
            steps: 0.0,
        })
    }

    /// Offers the incumbent the best rule on the way down.
    pub fn run(&mut self, origin: &Origin, start: Start, incumbent: &mut Incumbent) -> Result<()> {
        match self.descend(origin, start)? {
            Some(Estimated { rule, objective }) if objective < incumbent.objective() => {
                incumbent.offer(rule, &self.problem.schedule).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// The best rule within the targets on the way down.
    fn descend(&mut self, origin: &Origin, start: Start) -> Result<Option<Estimated>> {
        let Start { mut rule, stiffness, least_price, is_quick } = start;
        self.merit.prices = origin.centre.prices.iter().map(|p| p.max(least_price)).collect();
        self.merit.stiffness = stiffness;
        let (mut best, mut idle) = (None::<Estimated>, 0);
        for _ in 0..MOST_SWEEPS {
            let merit = &self.merit;
            let runtime = self.problem.runtime;
            let (sweep, steps) = runtime.counting(|| self.sweeper.sweep(&rule, merit, runtime))?;
            self.steps += (steps + BOOKKEEPING) as f64;
            if let Some(Waypoint { changes, objective }) = sweep.best {
                if best.as_ref().is_none_or(|best| objective < best.objective) {
                    best = Some(Estimated {
                        rule: rule.changed(&sweep.changes[..changes]),
                        objective,
                    });
                }
            }
            idle = if sweep.changes.is_empty() { idle + 1 } else { 0 };
            let settled =
                merit.stiffness >= STIFFEST && (sweep.best.is_some() || idle > MOST_IDLE_SWEEPS);
            let settings = self.problem.settings;
            let close = origin.value + origin.close_enough * origin.level;
            let is_close = best.as_ref().is_some_and(|best| best.objective <= close);
            // A large problem may need several budgets to find any test at all.
            let budgets = if best.is_some() { 2.0 } else { 20.0 };
            if settled || is_quick && is_close || self.steps > budgets * settings.descent_steps {
                break;
            }
            self.merit.reprice(&sweep.totals);
            let doubles = is_quick || idle > 0 || self.merit.stiffness > STIFF;
            let rise = if doubles { 2.0 } else { SLOW_RISE };
            self.merit.stiffness = STIFFEST.min(self.merit.stiffness * rise);
            rule = rule.changed(&sweep.changes);
        }
        Ok(best)
    }
}
