//! Iterated local search: from the best multipliers to a test that meets the targets.
//!
//! Errors jump as the multipliers move, so the test at the dual's optimum misses some targets
//! and wastes others. A descent moves the edges of its regions, a cell at a time, to close
//! that gap. Descents are repeated with other settings, from the best test or from near the
//! optimum.
//!
//! Lourenço, H. R., Martin, O. C. and Stützle, T. (2003). Iterated local search. In
//! *Handbook of Metaheuristics*, 320-353. Kluwer.

mod cost_to_go;
mod descent;
mod measures;
mod merit;
mod neighbourhood;
mod sweep;

use std::ops::Range;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use descent::{Descent, Start};

use crate::design::certificate::Bound;
use crate::design::first_tests::{offer_feasible, offer_settled};
use crate::design::incumbent::Incumbent;
use crate::design::multipliers::origin::Origin;
use crate::design::multipliers::Dual;
use crate::design::problem::Problem;
use crate::error::Result;
use crate::rule::Rule;
use crate::runtime::Task;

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

/// The rule at the dual's optimum, with each price and weight moved at random.
fn perturbed_rule(problem: &Problem, origin: &Origin, random: &mut impl Rng) -> Result<Rule> {
    let (mut at, spread) = (origin.centre.clone(), log_uniform(random, SPREADS));
    for value in at.prices.iter_mut().chain(&mut at.weights) {
        *value *= random.gen_range(-spread..spread).exp();
    }
    // A test with errors to spare can be trimmed; one that stops too soon may be stuck.
    let rise = random.gen_range(0.0..spread).exp();
    at.prices.iter_mut().for_each(|price| *price *= rise);
    problem.project(&mut at, origin.level);
    problem.orderly_rule(&at)
}

pub(crate) struct LocalSearch<'a> {
    problem: &'a Problem<'a>,
    origin: Origin,
    /// None if the problem is too large for descents. The first tests are then all that is offered.
    descent: Option<Descent<'a>>,
    /// The seed is fixed, so the same call gives the same test.
    random: Xoshiro256PlusPlus,
    /// The descents made so far, and up to the last that gained.
    round: u32,
    last_gain: u32,
}

impl<'a> LocalSearch<'a> {
    pub fn new(problem: &'a Problem<'a>, dual: &Dual) -> Result<Self> {
        problem.runtime.begin(Task::Edges);
        let origin = Origin::of(problem, dual)?;
        let (descent, random) = (
            Descent::new(problem, &origin, problem.targets.model().kind.discrete()?),
            Xoshiro256PlusPlus::seed_from_u64(0),
        );
        Ok(Self { problem, origin, descent, random, round: 0, last_gain: 0 })
    }

    /// One quick descent from a rule that is nearly right.
    pub fn trim(&mut self, rule: Rule, incumbent: &mut Incumbent) -> Result<()> {
        self.descend(Start::quick(rule, 1000.0, &self.origin), incumbent)
    }

    /// Offers a first test. The dual's own may meet the targets, and with many small cells it is so
    /// nearly right that a quick descent is all that it needs. At a kink of the dual it can be too
    /// far off for that, so one with errors to spare is trimmed too.
    pub fn start(problem: &'a Problem<'a>, dual: &Dual, incumbent: &mut Incumbent) -> Result<Self> {
        offer_settled(problem, dual, incumbent)?;
        let mut search = Self::new(problem, dual)?;
        if search.is_worth_going_on(Bound::Nothing, incumbent) {
            let rule = problem.orderly_rule(&search.origin.centre)?;
            search.trim(rule, incumbent)?;
        }
        if let Some(rule) = offer_feasible(problem, &search.origin, incumbent)? {
            search.descend(Start::quick(rule, 10.0, &search.origin), incumbent)?;
        }
        Ok(search)
    }

    fn is_worth_going_on(&self, bound: Bound, incumbent: &Incumbent) -> bool {
        let (settings, gap) =
            (self.problem.settings, self.origin.gap(incumbent.objective(), bound.level()));
        let steps = settings.descent_steps * (gap / settings.wide_gap).min(1.0);
        gap >= self.origin.close_enough
            && self.descent.as_ref().is_some_and(|descent| descent.steps <= steps)
    }

    fn descend(&mut self, start: Start, incumbent: &mut Incumbent) -> Result<()> {
        self.descent.as_mut().map_or(Ok(()), |descent| descent.run(&self.origin, start, incumbent))
    }

    /// Goes on to this many descents in all, unless the incumbent comes close enough to
    /// `bound` before.
    pub fn run(&mut self, descents: u32, bound: Bound, incumbent: &mut Incumbent) -> Result<()> {
        let problem = self.problem;
        problem.runtime.begin(Task::Edges);
        while self.round < descents
            && (self.round < problem.settings.patience + 2 * self.last_gain
                || incumbent.best.is_none())
            && self.is_worth_going_on(bound, incumbent)
        {
            let origin = &self.origin;
            let before = incumbent.objective();
            let gap = origin.gap(before, origin.value) * origin.level;
            let stiffness = log_uniform(&mut self.random, STIFFNESSES);
            let least_price = gap * log_uniform(&mut self.random, LEAST_PRICES);
            let rule = match &incumbent.best {
                _ if self.round == 0 => problem.orderly_rule(&origin.centre)?,
                Some(best)
                    if self.round % RESTART_EVERY != 0 && best.schedule == problem.schedule =>
                {
                    best.rule.clone()
                }
                _ => perturbed_rule(problem, origin, &mut self.random)?,
            };
            // The first descent goes from the plain Lagrangian upwards.
            let (stiffness, least_price) =
                if self.round == 0 { (1.0, 0.0) } else { (stiffness, least_price) };
            // No edge could cross the cells that are out of reach, since their flips gain nothing.
            let rule = problem.targets.tidy(&rule, &problem.schedule);
            let start = Start { rule, stiffness, least_price, is_quick: false };
            self.descend(start, incumbent)?;
            if incumbent.objective() < before * (1.0 - problem.settings.close_enough / 2.0) {
                self.last_gain = self.round;
            }
            self.round += 1;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::problem::goal::Goal;
    use crate::design::problem::targets::Targets;
    use crate::design::problem::Request;
    use crate::model::hypotheses::Hypotheses;
    use crate::rule::schedule::Schedule;
    use crate::runtime::Runtime;

    /// The dual's bound, and the objective after this many descents.
    fn searched(targets: &Targets, goal: &Goal, [size, horizon, descents]: [u32; 3]) -> (f64, f64) {
        let runtime = Runtime::default();
        let request = Request::new(targets, goal, &runtime);
        let problem = Problem::new(request, Schedule::EveryStage { horizon }, size);
        let dual = Dual::optimum(&problem, problem.first_guess()).unwrap();
        let mut incumbent = Incumbent::new(request);
        let mut search = LocalSearch::start(&problem, &dual, &mut incumbent).unwrap();
        search.run(descents, Bound::Nothing, &mut incumbent).unwrap();
        (dual.value, incumbent.objective())
    }

    #[test]
    fn the_search_ends_within_a_per_cent_of_the_bound() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.2, 0.4]), &[0.05, 0.1]);
        let goal = Goal::Weighted { ess_at: vec![0.2], weights: vec![1.0] };
        let (bound, objective) = searched(&targets, &goal, [47, 54, 100]);
        assert!((bound - 22.623).abs() < 1e-3, "{bound}");
        assert!((bound..1.01 * bound).contains(&objective));
    }

    #[test]
    fn the_first_test_of_a_long_problem_is_close_to_the_bound() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.3, 0.4, 0.5]), &[0.05; 3]);
        let (bound, objective) = searched(&targets, &Goal::Minimax, [310, 1500, 0]);
        assert!((bound..1.0004 * bound).contains(&objective));
    }
}
