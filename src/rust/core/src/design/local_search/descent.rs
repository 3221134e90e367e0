//! One descent of the local search: sweeps of rising stiffness, so that the cheapest
//! flips are made first.

use rand::Rng;

use super::cost_to_go::Measure;
use super::merit::Merit;
use super::sweep::{Kick, Sweeper};
use crate::design::dual::Dual;
use crate::design::problem::Problem;
use crate::error::Result;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// The most numbers that the outlook of a rule may hold.
const MOST_VALUES: usize = 30_000_000;

/// The errors end about one part in this many below their targets.
const STIFFEST: f64 = 5e4;

/// Where a descent starts.
pub(super) struct Start {
    pub rule: Rule,
    pub stiffness: f64,
    pub least_price: f64,
    /// The first sweep also forces some large flips that cost less than this.
    pub kick: f64,
}

pub(super) struct Descent<'a> {
    dual: &'a Dual,
    sweeper: Sweeper,
    merit: Merit<'a>,
    runtime: &'a Runtime<'a>,
    /// The steps of all descents so far.
    pub steps: f64,
}

impl<'a> Descent<'a> {
    /// None if the problem is too large. Its cells are then so small that little is lost.
    pub fn new(problem: &'a Problem<'a>, dual: &'a Dual) -> Option<Self> {
        let (targets, at) = (problem.targets, &dual.centre);
        let mut measures: Vec<Measure> = (targets.list.iter())
            .map(|&target| Measure { theta: targets.theta[target.truth], target: Some(target) })
            .collect();
        let mut terms = Vec::new();
        for (term, &place) in problem.terms.iter().zip(&at.places) {
            let probes = term.probes(place);
            terms.push((term, probes.len()));
            measures.extend(probes.into_iter().map(|theta| Measure { theta, target: None }));
        }
        let looks: Vec<u32> = problem.schedule.looks().collect();
        let rows = 4 * targets.theta.len() * looks.len() + problem.schedule.horizon() as usize;
        let (prices, weights) = (at.prices.clone(), at.weights.clone());
        (rows * measures.len() <= MOST_VALUES).then(|| Self {
            dual,
            sweeper: Sweeper::new(looks, targets.order.clone(), measures),
            merit: Merit { terms, prices, weights, stiffness: 1.0, level: dual.level },
            runtime: problem.runtime,
            steps: 0.0,
        })
    }

    /// The best rule within the targets on the way down, with an estimate of its objective.
    pub fn run(
        &mut self,
        start: Start,
        most_steps: f64,
        random: &mut impl Rng,
    ) -> Result<Option<(Rule, f64)>> {
        let Start { mut rule, stiffness, least_price, kick } = start;
        self.merit.prices = self.dual.centre.prices.iter().map(|p| p.max(least_price)).collect();
        self.merit.stiffness = stiffness;
        let chance = 10.0_f64.powf(random.gen_range(-1.5..-0.3));
        let (mut best, mut idle) = (None::<(Rule, f64)>, 0);
        for pass in 0..90 {
            let merit = &self.merit;
            let mut force = |before: &[f64], after: &[f64], size: f64| {
                size > kick
                    && merit.linear(after) - merit.linear(before) < kick
                    && random.gen_bool(chance)
            };
            let force = (pass == 0 && kick > 0.0).then_some(&mut force as Kick);
            let swept = self.sweeper.sweep(&rule, merit, force, self.runtime)?;
            self.steps += swept.steps as f64;
            if let Some((objective, changes)) = swept.best {
                if best.as_ref().is_none_or(|best| objective < best.1) {
                    best = Some((rule.changed(&swept.changes[..changes]), objective));
                }
            }
            idle = if swept.changes.is_empty() { idle + 1 } else { 0 };
            let settled = merit.stiffness >= STIFFEST && (swept.best.is_some() || idle > 6);
            if settled || self.steps > most_steps {
                break;
            }
            self.merit.reprice(&swept.totals);
            self.merit.stiffness = STIFFEST.min(
                self.merit.stiffness
                    * if idle > 0 || self.merit.stiffness > 2000.0 { 2.0 } else { 1.25 },
            );
            rule = rule.changed(&swept.changes);
        }
        Ok(best)
    }
}
