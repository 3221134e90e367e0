//! From the best multipliers to a test that meets the targets.
//!
//! Errors jump as the multipliers move, so the test at the optimum misses some targets
//! and wastes others. A local search over the edges of its regions closes that gap.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::dual::Dual;
use super::merit::Merit;
use super::outlook::Measure;
use super::problem::{Multipliers, Problem};
use super::sweep::{Kick, Sweeper};
use crate::{Result, Rule, Stops, Task};

/// The search ends once the objective is within this share of the bound.
const CLOSE_ENOUGH: f64 = 2e-4;

/// The steps that the search may take for each per cent that remains, and at most.
const STEPS_PER_CENT: f64 = 1e9;
const MOST_STEPS: f64 = 2e9;

/// The most numbers that the outlook of a rule may hold.
const MOST_VALUES: usize = 30_000_000;

/// A rule that meets the targets.
pub(super) struct Found {
    pub rule: Rule,
    pub objective: f64,
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    dual: &'a Dual,
    sweeper: Sweeper,
    merit: Merit<'a>,
    random: Xoshiro256PlusPlus,
    steps: f64,
}

impl Problem<'_> {
    /// Keeps a rule if exact evaluation shows it within the targets and the best so far.
    pub fn offer(&self, rule: Rule, best: &mut Option<Found>) -> Result<()> {
        let stops = Stops::of(&rule, self.runtime)?;
        if self.ratios(&stops)?.iter().all(|&ratio| ratio <= 1.0) {
            let objective = self.goal.objective(&self.targets.theta, &stops, self.runtime)?;
            if best.as_ref().is_none_or(|best| objective < best.objective) {
                *best = Some(Found { rule, objective });
            }
        }
        Ok(())
    }

    /// Raises the prices of the missed targets, ever faster, until a test meets them all.
    fn overprice(&self, dual: &Dual) -> Result<Option<Rule>> {
        let mut at = dual.centre.clone();
        for round in 0..30 {
            let rule = self.rule(&at)?;
            let trial = self.trial(&rule)?;
            if trial.meets_targets() {
                return Ok(Some(rule));
            }
            let margin = 1e-4 * 1.6_f64.powi(round);
            for (price, ratio) in at.prices.iter_mut().zip(&trial.ratios) {
                *price *= (ratio.ln().clamp(-margin, 1.0) + margin.min(1.0)).max(0.0).exp();
            }
            self.tidy(&mut at, dual.level);
        }
        Ok(None)
    }

    /// Improves on `best`, or finds a first test, starting from the dual's optimum.
    pub fn close_gap(&self, dual: &Dual, best: &mut Option<Found>) -> Result<()> {
        self.runtime.begin(Task::Edges);
        if let Some(rule) = self.overprice(dual)? {
            self.offer(rule, best)?;
        }
        let gap = |best: &Option<Found>| {
            best.as_ref().map_or(1.0, |best| best.objective / dual.value - 1.0)
        };
        let Some(mut search) = Search::new(self, dual) else {
            return Ok(());
        };
        for round in 0..2000 {
            if gap(best) < CLOSE_ENOUGH
                || search.steps > (100.0 * gap(best) * STEPS_PER_CENT).min(MOST_STEPS)
            {
                break;
            }
            let (start, stiffness, kick) = match best.as_ref() {
                _ if round == 0 => (self.rule(&dual.centre)?, 1.0, 0.0),
                Some(best) if round % 3 != 0 => {
                    let stiffness = 10.0_f64.powf(search.random.gen_range(0.0..2.5));
                    (best.rule.clone(), stiffness, best.objective - dual.value)
                }
                _ => {
                    let spread = 10.0_f64.powf(search.random.gen_range(-2.0..0.0));
                    let stiffness = 10.0_f64.powf(search.random.gen_range(0.0..2.0));
                    (self.rule(&search.shaken(spread))?, stiffness, 0.0)
                }
            };
            let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.objective);
            if let Some(found) =
                search.descend(start, stiffness, kick)?.filter(|found| found.objective < to_beat)
            {
                self.offer(found.rule, best)?;
            }
        }
        Ok(())
    }
}

impl<'a> Search<'a> {
    /// None if the problem is too large. Its cells are then so small that little is lost.
    fn new(problem: &'a Problem<'a>, dual: &'a Dual) -> Option<Self> {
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
        let values = (4 * targets.theta.len() * looks.len() + problem.schedule.horizon() as usize)
            * measures.len();
        (values <= MOST_VALUES).then(|| Self {
            problem,
            dual,
            sweeper: Sweeper::new(looks, measures),
            merit: Merit {
                terms,
                prices: at.prices.clone(),
                weights: at.weights.clone(),
                stiffness: 1.0,
                level: dual.level,
            },
            random: Xoshiro256PlusPlus::seed_from_u64(0),
            steps: 0.0,
        })
    }

    /// The dual's optimum with each price and weight moved by a random factor.
    fn shaken(&mut self, spread: f64) -> Multipliers {
        let mut at = self.dual.centre.clone();
        for value in at.prices.iter_mut().chain(&mut at.weights) {
            *value *= self.random.gen_range(-spread..spread).exp();
        }
        self.problem.tidy(&mut at, self.dual.level);
        at
    }

    /// Sweeps with rising stiffness, so that the cheapest flips are made first. The
    /// first sweep also forces some large flips that cost less than `kick`.
    fn descend(&mut self, mut rule: Rule, stiffness: f64, kick: f64) -> Result<Option<Found>> {
        let (mut best, mut idle) = (None::<Found>, 0);
        self.merit.prices.clone_from(&self.dual.centre.prices);
        self.merit.stiffness = stiffness;
        let chance = 10.0_f64.powf(self.random.gen_range(-1.5..-0.3));
        for pass in 0..60 {
            let (merit, random) = (&self.merit, &mut self.random);
            let mut force = |before: &[f64], after: &[f64], size: f64| {
                size > kick
                    && merit.linear(after) - merit.linear(before) < kick
                    && random.gen_bool(chance)
            };
            let force = (pass == 0 && kick > 0.0).then_some(&mut force as Kick);
            let swept = self.sweeper.sweep(&rule, merit, force, self.problem.runtime)?;
            self.steps += swept.steps as f64 + 2000.0;
            if let Some((objective, changes)) = swept.best {
                if best.as_ref().is_none_or(|best| objective < best.objective) {
                    best = Some(Found { rule: rule.changed(&swept.changes[..changes]), objective });
                }
            }
            let mut missed = false;
            for (price, _) in
                self.merit.prices.iter_mut().zip(&swept.totals).filter(|(_, &ratio)| ratio > 1.0)
            {
                *price *= 1.0 + (self.merit.stiffness / 200.0).min(1.0);
                missed = true;
            }
            idle = if swept.changes.is_empty() { idle + 1 } else { 0 };
            let stiffest = 0.5 / CLOSE_ENOUGH * 10.0;
            if (self.merit.stiffness >= stiffest && (!missed || idle > 4))
                || self.steps > 2.0 * MOST_STEPS
            {
                break;
            }
            self.merit.stiffness =
                (self.merit.stiffness * if idle > 0 { 3.0 } else { 1.7 }).min(stiffest);
            rule = rule.changed(&swept.changes);
        }
        Ok(best)
    }
}
