//! One descent of the local search: sweeps of rising stiffness, so that the cheapest
//! flips are made first.

use std::ops::Range;

use rand::Rng;

use super::cost_to_go::Measure;
use super::log_uniform;
use super::merit::Merit;
use super::outset::Outset;
use super::sweep::{Perturbation, Sweeper};
use crate::design::incumbent::Incumbent;
use crate::design::problem::Problem;
use crate::error::Result;
use crate::evaluate::arrivals::Viewpoints;
use crate::model::support::Support;
use crate::model::window::Window;
use crate::rule::Rule;

/// The most numbers that the cost to go of a rule may hold.
const MOST_VALUES: usize = 30_000_000;

/// For counts, the most terms in all the transitions, which the cost to go sums one by one.
const MOST_TERMS: f64 = 1e9;

/// The errors end about one part in this many below their targets.
const STIFFEST: f64 = 5e4;

/// The stiffness rises slowly while flips are being made, and fast once none are, or once it
/// is so high that only tiny ones remain.
const SLOW_RISE: f64 = 1.25;
const FAST_RISE: f64 = 2.0;
const STIFF: f64 = 2000.0;

/// The stiffness at which a hasty descent starts.
const HASTY_STIFFNESS: f64 = 1000.0;

/// Its least price, as a share of the objective. A lower one would let an error pass its target by
/// more than its few sweeps can undo.
const HASTY_LEAST_PRICE: f64 = 0.01;

/// About twice the sweeps that it takes to become stiffest.
const MOST_SWEEPS: u32 = 90;

/// A descent that has found no test gives up after this many sweeps with no flip.
const MOST_IDLE_SWEEPS: u32 = 6;

/// The powers of ten between which the share of the cheap flips that are forced is drawn.
const FORCED_SHARES: Range<f64> = -1.5..-0.3;

/// Where a descent starts.
pub(super) struct Start {
    pub rule: Rule,
    pub stiffness: f64,
    pub least_price: f64,
    /// The first sweep also forces some large flips that cost less than this.
    pub perturbation: f64,
    /// Whether the stiffness rises fast throughout.
    pub is_hasty: bool,
}

impl Start {
    /// From the plain Lagrangian upwards.
    pub fn gradual(rule: Rule) -> Self {
        Self { rule, stiffness: 1.0, least_price: 0.0, perturbation: 0.0, is_hasty: false }
    }

    /// For a rule that is nearly right already, with an objective of about `level`.
    pub fn hasty(rule: Rule, level: f64) -> Self {
        Self {
            least_price: HASTY_LEAST_PRICE * level,
            stiffness: HASTY_STIFFNESS,
            is_hasty: true,
            ..Self::gradual(rule)
        }
    }
}

/// When a descent ends early.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// An objective that need not be bettered.
    pub good_enough: Option<f64>,
    /// For the steps of all descents together.
    pub steps: f64,
}

pub(super) struct Descent<'a> {
    problem: &'a Problem<'a>,
    outset: &'a Outset,
    sweeper: Sweeper<'a>,
    merit: Merit<'a>,
    /// The steps of all descents so far.
    pub steps: f64,
}

impl<'a> Descent<'a> {
    /// None if the problem is too large, or its totals are no counts. Its cells are then so small
    /// that little is lost.
    pub fn new(problem: &'a Problem<'a>, outset: &'a Outset) -> Option<Self> {
        let (targets, at) = (problem.targets, &outset.centre);
        let mut measures: Vec<Measure> = (targets.list.iter())
            .map(|&target| Measure { theta: targets.points[target.point], target: Some(target) })
            .collect();
        let mut terms = Vec::new();
        for (term, &place) in problem.terms.iter().zip(&outset.peaks) {
            let probes = term.probes(place);
            terms.push((term, place, probes.len()));
            measures.extend(probes.into_iter().map(|theta| Measure { theta, target: None }));
        }
        let (horizon, theta) =
            (problem.schedule.horizon(), measures.iter().map(|m| m.theta).collect());
        let points = Viewpoints::new(targets.model(), theta, horizon, targets.negligible())?;
        let rows = 4 * targets.count() * problem.schedule.looks().count()
            + points.cells(horizon).end as usize;
        let (prices, weights) = (at.prices.clone(), at.weights.clone());
        let looks = || {
            problem
                .schedule
                .looks()
                .filter_map(|n| Window::new(targets.model(), n, points.coverage))
        };
        let terms_of = |(window, later): (Window, Window)| window.transition_size(&later);
        let is_quick = targets.model().support() == Support::Binary
            || looks().zip(looks().skip(1)).map(terms_of).sum::<f64>() <= MOST_TERMS;
        (is_quick && rows * measures.len() <= MOST_VALUES).then(|| Self {
            problem,
            outset,
            sweeper: Sweeper::new(&problem.schedule, targets, measures, points),
            merit: Merit { terms, prices, weights, stiffness: 1.0, level: outset.level },
            steps: 0.0,
        })
    }

    /// Offers the incumbent the best rule on the way down.
    pub fn run(
        &mut self,
        start: Start,
        limits: Limits,
        random: &mut impl Rng,
        incumbent: &mut Incumbent,
    ) -> Result<()> {
        match self.descend(start, limits, random)? {
            Some((rule, estimate)) if estimate < incumbent.objective() => {
                incumbent.offer(rule, &self.problem.schedule).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// The best rule within the targets on the way down, with an estimate of its objective.
    fn descend(
        &mut self,
        start: Start,
        limits: Limits,
        random: &mut impl Rng,
    ) -> Result<Option<(Rule, f64)>> {
        let Start { mut rule, stiffness, least_price, perturbation, is_hasty } = start;
        self.merit.prices = self.outset.centre.prices.iter().map(|p| p.max(least_price)).collect();
        self.merit.stiffness = stiffness;
        let chance = log_uniform(random, FORCED_SHARES);
        let (mut best, mut idle) = (None::<(Rule, f64)>, 0);
        for pass in 0..MOST_SWEEPS {
            let merit = &self.merit;
            let mut force = |before: &[f64], after: &[f64], size: f64| {
                size > perturbation
                    && merit.linear(after) - merit.linear(before) < perturbation
                    && random.gen_bool(chance)
            };
            let force = (pass == 0 && perturbation > 0.0).then_some(&mut force as Perturbation);
            let sweep = self.sweeper.sweep(&rule, merit, force, self.problem.runtime)?;
            self.steps += sweep.steps as f64;
            if let Some((objective, changes)) = sweep.best {
                if best.as_ref().is_none_or(|best| objective < best.1) {
                    best = Some((rule.changed(&sweep.changes[..changes]), objective));
                }
            }
            idle = if sweep.changes.is_empty() { idle + 1 } else { 0 };
            let settled =
                merit.stiffness >= STIFFEST && (sweep.best.is_some() || idle > MOST_IDLE_SWEEPS);
            let objective = best.as_ref().map_or(f64::INFINITY, |best| best.1);
            let is_good = limits.good_enough.is_some_and(|enough| objective <= enough);
            if settled || is_good || self.steps > limits.steps {
                break;
            }
            self.merit.reprice(&sweep.totals);
            self.merit.stiffness = STIFFEST.min(
                self.merit.stiffness
                    * if is_hasty || idle > 0 || self.merit.stiffness > STIFF {
                        FAST_RISE
                    } else {
                        SLOW_RISE
                    },
            );
            rule = rule.changed(&sweep.changes);
        }
        Ok(best)
    }
}
