//! Iterated local search: from the best multipliers to a test that meets the targets.
//!
//! Errors jump as the multipliers move, so the test at the dual's optimum misses some targets
//! and wastes others. A descent moves the edges of its regions, a cell at a time, to close
//! that gap. Descents are repeated from perturbations of the best test, and of the optimum.
//!
//! Lourenço, H. R., Martin, O. C. and Stützle, T. (2003). Iterated local search. In
//! *Handbook of Metaheuristics*, 320-353. Kluwer.

mod cost_to_go;
mod descent;
mod merit;
mod neighbourhood;
mod outset;
mod sweep;

use std::ops::Range;

use descent::{Descent, Limits, Start};
pub(super) use outset::Outset;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::design::incumbent::Incumbent;
use crate::design::problem::Problem;
use crate::error::Result;
use crate::rule::Rule;
use crate::runtime::Task;

/// The search ends once the objective is within this share of the bound.
const CLOSE_ENOUGH: f64 = 2e-4;

/// Where passes are slow, it starts no further descent within this share.
const CLOSE_ENOUGH_IF_SLOW: f64 = 4e-4;

/// The stiffness at which a hasty descent starts from a test with errors to spare.
const TRIMMING_STIFFNESS: f64 = 10.0;

/// The steps that the search may take for each per cent that remains, and at most.
const STEPS_PER_CENT: f64 = 1e9;
const MOST_STEPS: f64 = 2e9;

/// The search ends after this many descents with no gain, and as many more as came before the last
/// gain. Small problems, whose descents are quick, find their best early.
const PATIENCE: u32 = 100;

/// Until a test is found, the gap counts as this many times the objective.
const WIDEST_GAP: f64 = 10.0;

/// One descent in this many starts afresh from the dual, not from the best test.
const RESTART_EVERY: u32 = 3;

/// The powers of ten between which a start's settings are drawn: its stiffness, its least
/// price as a share of the gap, and the spread of its multipliers on the log scale. No one
/// setting suits every problem, so they range widely.
const STIFFNESSES: Range<f64> = 0.0..2.5;
const LEAST_PRICES: Range<f64> = -3.0..1.5;
const SPREADS: Range<f64> = -3.0..0.5;

/// A number between two powers of ten, even on the log scale.
fn log_uniform(random: &mut impl Rng, powers: Range<f64>) -> f64 {
    10.0_f64.powf(random.gen_range(powers))
}

/// The steps after which a descent is cut short. A large problem with a wide gap gets up to
/// ten times as long, since it may need that to find any test.
fn descent_limit(gap_share: f64) -> f64 {
    MOST_STEPS * (2.0 + 200.0 * gap_share.min(0.1))
}

/// Raises the prices of the missed targets, ever faster, until a test meets them all.
fn first_feasible_rule(
    problem: &Problem,
    guide: &Problem,
    outset: &Outset,
) -> Result<Option<Rule>> {
    /// The margin under the targets grows from a hair to beyond 1 in two thirds of the rounds.
    const FIRST_MARGIN: f64 = 1e-4;
    const MARGIN_GROWTH: f64 = 1.6;
    const ROUNDS: i32 = 30;

    let mut at = outset.centre.clone();
    for round in 0..ROUNDS {
        let rule = guide.orderly_rule(&at)?;
        let trial = problem.trial(&rule)?;
        if trial.meets_targets() {
            return Ok(Some(rule));
        }
        let margin = FIRST_MARGIN * MARGIN_GROWTH.powi(round);
        for (price, ratio) in at.prices.iter_mut().zip(&trial.ratios) {
            *price *= (ratio.ln().clamp(-margin, 1.0) + margin.min(1.0)).max(0.0).exp();
        }
        problem.project(&mut at, outset.level);
    }
    Ok(None)
}

/// The rule at the dual's optimum, with each price and weight moved at random.
fn perturbed_rule(guide: &Problem, outset: &Outset, random: &mut impl Rng) -> Result<Rule> {
    let (mut at, spread) = (outset.centre.clone(), log_uniform(random, SPREADS));
    for value in at.prices.iter_mut().chain(&mut at.weights) {
        *value *= random.gen_range(-spread..spread).exp();
    }
    // A test with errors to spare can be trimmed; one that stops too soon may be stuck.
    let rise = random.gen_range(0.0..spread).exp();
    at.prices.iter_mut().for_each(|price| *price *= rise);
    guide.project(&mut at, outset.level);
    guide.orderly_rule(&at)
}

/// One descent within the targets of `problem`, which counts against no budget.
fn descend_once(
    problem: &Problem,
    outset: &Outset,
    start: Start,
    good_enough: Option<f64>,
    incumbent: &mut Incumbent,
) -> Result<()> {
    let limits = Limits { good_enough, steps: MOST_STEPS };
    Descent::new(problem, outset)
        .map_or(Ok(()), |mut descent| descent.run(start, limits, &mut seeded(), incumbent))
}

/// Whether the incumbent is close enough to the dual's bound.
fn is_done(outset: &Outset, incumbent: &Incumbent) -> bool {
    let share = if outset.is_slow { CLOSE_ENOUGH_IF_SLOW } else { CLOSE_ENOUGH };
    incumbent.objective() - outset.value < share * outset.level
}

/// The seed is fixed, so the same call gives the same test.
fn seeded() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(0)
}

pub(super) struct LocalSearch<'a> {
    problem: &'a Problem<'a>,
    guide: &'a Problem<'a>,
    outset: &'a Outset,
    descent: Option<Descent<'a>>,
    random: Xoshiro256PlusPlus,
    /// The descents made so far, and up to the last that gained.
    round: u32,
    last_gain: u32,
}

impl<'a> LocalSearch<'a> {
    /// Offers a first test. The `outset` is that of the problem with `stricter` targets, if there
    /// is one, and else of the problem itself.
    pub fn start(
        problem: &'a Problem<'a>,
        stricter: Option<&'a Problem<'a>>,
        outset: &'a Outset,
        incumbent: &mut Incumbent,
    ) -> Result<Self> {
        problem.runtime.begin(Task::Edges);
        let guide = stricter.unwrap_or(problem);
        // The bound of stricter targets is none for the real ones.
        let good_enough = stricter.is_none().then_some(outset.value + CLOSE_ENOUGH * outset.level);
        // A slow problem has many small cells, so the test of the outset is mostly nearly right.
        // Stricter targets can leave a pair with so low a price that a descent needs them too.
        for within in std::iter::once(problem).chain(stricter) {
            if outset.is_slow && !is_done(outset, incumbent) {
                let start = Start::hasty(guide.orderly_rule(&outset.centre)?, outset.level);
                descend_once(within, outset, start, good_enough, incumbent)?;
            }
        }
        if !is_done(outset, incumbent) {
            if let Some(rule) = first_feasible_rule(problem, guide, outset)? {
                incumbent.offer(rule.clone(), &problem.schedule)?;
                // At a kink of the dual, the test of the outset can be too far off to mend.
                if outset.is_slow && !is_done(outset, incumbent) {
                    let hasty = Start::hasty(rule, outset.level);
                    let start = Start { stiffness: TRIMMING_STIFFNESS, ..hasty };
                    descend_once(problem, outset, start, good_enough, incumbent)?;
                }
            }
        }
        let descent = Descent::new(problem, outset);
        Ok(Self { problem, guide, outset, descent, random: seeded(), round: 0, last_gain: 0 })
    }

    /// Goes on to this many descents in all, unless the incumbent comes close enough to
    /// `bound` before.
    pub fn run(&mut self, descents: u32, bound: f64, incumbent: &mut Incumbent) -> Result<()> {
        let Self { problem, guide, outset, descent: Some(descent), random, round, last_gain } =
            self
        else {
            return Ok(());
        };
        problem.runtime.begin(Task::Edges);
        while *round < descents && (*round < PATIENCE + 2 * *last_gain || incumbent.best.is_none())
        {
            let gap = (incumbent.objective() - outset.value).min(WIDEST_GAP * outset.level);
            let share = gap.min(incumbent.objective() - bound) / outset.level;
            if share < CLOSE_ENOUGH
                || is_done(outset, incumbent)
                || descent.steps > MOST_STEPS.min(100.0 * share * STEPS_PER_CENT)
            {
                break;
            }
            let stiffness = log_uniform(random, STIFFNESSES);
            let least_price = gap * log_uniform(random, LEAST_PRICES);
            let start = match &incumbent.best {
                _ if *round == 0 => Start::gradual(guide.orderly_rule(&outset.centre)?),
                Some(best) if *round % RESTART_EVERY != 0 && best.schedule == problem.schedule => {
                    let start = Start::gradual(best.rule.clone());
                    Start { stiffness, least_price, perturbation: gap, ..start }
                }
                _ => {
                    let start = Start::gradual(perturbed_rule(guide, outset, random)?);
                    Start { stiffness, least_price, ..start }
                }
            };
            let before = incumbent.objective();
            let limits = Limits { good_enough: None, steps: descent_limit(share) };
            descent.run(start, limits, random, incumbent)?;
            if incumbent.objective() < before * (1.0 - CLOSE_ENOUGH / 2.0) {
                *last_gain = *round;
            }
            *round += 1;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::dual::Dual;
    use crate::design::goal::Goal;
    use crate::design::targets::Targets;
    use crate::model::hypotheses::Hypotheses;
    use crate::rule::schedule::Schedule;
    use crate::runtime::Runtime;

    #[test]
    fn the_search_ends_within_a_per_cent_of_the_bound() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.2, 0.4]), &[0.05, 0.1]);
        let goal = Goal::Weighted { ess_at: vec![0.2], weights: vec![1.0] };
        let runtime = Runtime::default();
        let problem =
            Problem::new(&targets, &goal, Schedule::EveryStage { horizon: 54 }, 47, &runtime);
        let mut dual = Dual::near(&problem, problem.first_guess()).unwrap();
        dual.maximise(&problem).unwrap();
        let (bound, mut incumbent) = (dual.value, Incumbent::new(&targets, &goal, &runtime));
        let outset = Outset::new(&problem, &dual).unwrap();
        let mut search = LocalSearch::start(&problem, None, &outset, &mut incumbent).unwrap();
        search.run(100, bound, &mut incumbent).unwrap();
        assert!((bound - 22.623).abs() < 1e-3, "{bound}");
        assert!((bound..1.01 * bound).contains(&incumbent.objective()));
    }

    #[test]
    fn a_hasty_descent_alone_comes_close_to_the_bound_of_a_slow_problem() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.3, 0.4, 0.5]), &[0.05; 3]);
        let runtime = Runtime::default();
        let schedule = Schedule::EveryStage { horizon: 1500 };
        let problem = Problem::new(&targets, &Goal::Minimax, schedule, 310, &runtime);
        let mut dual = Dual::near(&problem, problem.first_guess()).unwrap();
        dual.maximise(&problem).unwrap();
        let mut incumbent = Incumbent::new(&targets, &Goal::Minimax, &runtime);
        let outset = Outset::new(&problem, &dual).unwrap();
        let start = Start::hasty(problem.orderly_rule(&outset.centre).unwrap(), outset.level);
        descend_once(&problem, &outset, start, None, &mut incumbent).unwrap();
        assert!(outset.is_slow && is_done(&outset, &incumbent));
    }
}
