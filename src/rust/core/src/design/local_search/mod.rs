//! From the best multipliers to a test that meets the targets.
//!
//! Errors jump as the multipliers move, so the test at the optimum misses some targets
//! and wastes others. A local search over the edges of its regions closes that gap.

mod cost_to_go;
mod descent;
mod merit;
mod sweep;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::design::dual::Dual;
use crate::design::problem::{Found, Problem};
use crate::error::Result;
use crate::rule::Rule;
use crate::runtime::Task;
use descent::{Descent, Start};

/// The search ends once the objective is within this share of the bound.
const CLOSE_ENOUGH: f64 = 2e-4;

/// The steps that the search may take for each per cent that remains, and at most.
const STEPS_PER_CENT: f64 = 1e9;
const MOST_STEPS: f64 = 2e9;
const MOST_DESCENTS: u32 = 1000;

/// A number between two powers of ten, even on the log scale.
fn magnitude(random: &mut impl Rng, from: f64, to: f64) -> f64 {
    10.0_f64.powf(random.gen_range(from..to))
}

impl Problem<'_> {
    /// Raises the prices of the missed targets, ever faster, until a test meets them all.
    fn overprice(&self, guide: &Self, dual: &Dual) -> Result<Option<Rule>> {
        let mut at = dual.centre.clone();
        for round in 0..30 {
            let rule = guide.orderly_rule(&at)?;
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

    /// The rule at the dual's optimum, with each price and weight moved at random.
    fn shaken(&self, dual: &Dual, random: &mut impl Rng) -> Result<Rule> {
        let (mut at, spread) = (dual.centre.clone(), magnitude(random, -3.0, 0.5));
        for value in at.prices.iter_mut().chain(&mut at.weights) {
            *value *= random.gen_range(-spread..spread).exp();
        }
        // A test with errors to spare can be trimmed; one that stops too soon may be stuck.
        let rise = random.gen_range(0.0..spread).exp();
        at.prices.iter_mut().for_each(|price| *price *= rise);
        self.tidy(&mut at, dual.level);
        self.orderly_rule(&at)
    }

    /// Improves on `best`, or finds a first test, starting from the optimum of the dual of
    /// `guide`: this problem, or one with stricter targets.
    pub fn close_gap(&self, guide: &Self, mut dual: Dual, best: &mut Option<Found>) -> Result<()> {
        guide.steer_minor(&mut dual)?;
        let dual = &dual;
        self.runtime.begin(Task::Edges);
        if let Some(rule) = self.overprice(guide, dual)? {
            self.offer(rule, best)?;
        }
        let Some(mut descent) = Descent::new(self, dual) else {
            return Ok(());
        };
        // The seed is fixed, so the same call gives the same test.
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(0);
        for round in 0..MOST_DESCENTS {
            let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.objective);
            let gap = (to_beat - dual.value).min(10.0 * dual.level);
            let share = gap / dual.level;
            if share < CLOSE_ENOUGH
                || descent.steps > MOST_STEPS.min(100.0 * share * STEPS_PER_CENT)
            {
                break;
            }
            let (stiffness, least_price) =
                (magnitude(random, 0.0, 2.5), gap * magnitude(random, -3.0, 1.5));
            let start = match best.as_ref() {
                _ if round == 0 => Start {
                    rule: guide.orderly_rule(&dual.centre)?,
                    stiffness: 1.0,
                    least_price: 0.0,
                    kick: 0.0,
                },
                Some(best) if round % 3 != 0 => {
                    Start { rule: best.rule.clone(), stiffness, least_price, kick: gap }
                }
                _ => Start { rule: guide.shaken(dual, random)?, stiffness, least_price, kick: 0.0 },
            };
            // A large problem with a wide gap gets longer to finish its descent.
            let found = descent.run(start, MOST_STEPS * (2.0 + 200.0 * share.min(0.1)), random)?;
            if let Some((rule, _)) = found.filter(|&(_, objective)| objective < to_beat) {
                self.offer(rule, best)?;
            }
        }
        Ok(())
    }
}
