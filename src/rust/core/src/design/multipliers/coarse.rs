//! Coarse models of a problem whose passes are slow: the same targets, at some of its looks.
//!
//! On the stabilised scale all long tests look like Brownian motion, and it matters little how
//! often they look. So a normal model with a few dozen looks has nearly the same multipliers,
//! slopes and horizon, and nearly all the passes are made on it. A finer model may follow. Newton's
//! method then needs only one to three passes on the real problem.

use super::dual::Dual;
use super::horizon::{later_horizons, rounded_up};
use super::precision::PASSES;
use crate::design::problem::goal::Goal;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::Targets;
use crate::design::problem::{Multipliers, Problem, Request};
use crate::error::Result;
use crate::model::clock::Clock;
use crate::model::counts::Counts;
use crate::model::normal::Normal;
use crate::model::{Kind, Model};
use crate::rule::schedule::Schedule;

/// How fine a model is. Looks in a fixed ratio see the early stops of an easy pair of hypotheses as
/// well as the late ones of a hard pair.
struct Grain {
    /// The least factor between two looks.
    factor: f64,
    /// How many times as quick as the real ones its passes must be, to be worth making.
    saving: f64,
}

const FIRST: Grain = Grain { factor: 1.2, saving: 2.0 };
const FINER: Grain = Grain { factor: 1.02, saving: 8.0 };

/// The first model ends by this many times the problem's first horizon. No test goes on for that
/// long.
const REACH: u32 = 6;

/// The least tolerance of a model's search. The model itself is further off than that.
const TOLERANCE: f64 = 1e-4;

struct Coarse {
    targets: Targets,
    goal: Goal,
    settings: Settings,
    /// The real look at each of its stages.
    looks: Vec<u32>,
}

impl Coarse {
    /// A model of these `counts`, or else of normal data, at looks of a schedule that are a factor
    /// apart.
    fn of(problem: &Problem, schedule: &Schedule, counts: Option<Counts>, factor: f64) -> Self {
        let (real, mut looks) = (problem.targets.model(), vec![schedule.horizon()]);
        for n in schedule.looks().rev() {
            if factor * real.size(n) <= real.size(looks[looks.len() - 1]) {
                looks.push(n);
            }
        }
        looks.reverse();
        let sizes: Vec<f64> = looks.iter().map(|&n| real.size(n)).collect();
        let moved = |theta: f64| counts.map_or_else(|| real.family().stabilised(theta), |_| theta);
        let ends = problem.targets.hypotheses.sorted_ends();
        let normal = Normal::new(1.0, (moved(ends[0]) + moved(ends[ends.len() - 1])) / 2.0);
        let model = Model {
            kind: counts.map_or(Kind::Normal(normal), Kind::Counts),
            clock: Clock::listed(&sizes),
        };
        let mut targets = problem.targets.with_model(model).rescaled(1.0, moved);
        targets.terms.look_cost = 0.0;
        let settings = Settings { least_tolerance: TOLERANCE, ..*problem.settings };
        Self { targets, goal: problem.goal.moved(moved), settings, looks }
    }

    /// The first of the model's stages at or after a real one, or else its last.
    fn stage(&self, real: u32) -> u32 {
        self.looks.partition_point(|&look| look < real).min(self.looks.len() - 1) as u32 + 1
    }

    /// The model's problem, if its passes are this many times as quick as the real ones and it has
    /// the same multipliers. A lot can have a weight for each number of items, where the model has
    /// one for a gap.
    fn problem<'a>(&'a self, real: &Problem<'a>, saving: f64) -> Option<Problem<'a>> {
        let Self { targets, goal, settings, .. } = self;
        let request = Request { targets, goal, settings, runtime: real.runtime };
        let schedule = Schedule::EveryStage { horizon: self.looks.len() as u32 };
        let coarse = Problem::new(request, schedule, self.stage(real.size));
        (coarse.terms.len() == real.terms.len() && saving * work(&coarse) < work(real))
            .then_some(coarse)
    }
}

/// The steps of a pass. For Bernoulli data they leave out the cells between the edges, which are
/// quick.
fn work(problem: &Problem) -> f64 {
    problem.lagrangian(&problem.first_guess()).work(&problem.schedule)
}

/// The optimum of the finest model's dual. The problem's schedule becomes as much of `whole` as
/// helps. None if the problem has no useful model.
pub(super) fn solve(problem: &mut Problem, whole: &Schedule) -> Result<Option<Dual>> {
    if matches!(whole, Schedule::Restricted { .. }) {
        return Ok(None);
    }
    let first = problem.schedule.horizon();
    let model =
        Coarse::of(problem, &whole.through(first.saturating_mul(REACH)), None, FIRST.factor);
    let Some(small) = model.problem(problem, FIRST.saving) else {
        return Ok(None);
    };
    let dual = Dual::optimum(&small, small.first_guess())?;
    if dual.refutes(&small) {
        return Ok(None);
    }

    let bound = |horizon: u32| small.bound(&dual.centre, &Schedule::EveryStage { horizon });
    let (mut last, most) = (model.stage(first), small.schedule.horizon());
    let enough = bound(most)? + problem.settings.tolerance(PASSES * work(problem)) * dual.level;
    while last < most && bound(last)? > enough {
        last += 1;
    }
    // The problem's own schedule is within the work limit, and a longer one must be too.
    let wanted = rounded_up(model.looks[last as usize - 1].into());
    let mut longer = later_horizons(first, wanted).rev().map(|n| whole.through(n));
    if let Some(schedule) = longer.find(|schedule| problem.check_work(schedule).is_ok()) {
        problem.schedule = schedule;
    }
    // The models charge nothing for looks. Over so many, that only scales the prices.
    let (mut dual, last) = (refine(problem, dual)?, problem.schedule.horizon());
    let scale = problem.cost_at(last) / problem.targets.model().size(last);
    dual.centre.prices.iter_mut().for_each(|price| *price *= scale);
    Ok(Some(dual))
}

/// From the first model's optimum, the finer one's, if one is worth making. Small counts stay
/// counts in it.
fn refine(problem: &Problem, dual: Dual) -> Result<Dual> {
    let highest = problem.targets.points.iter().copied().fold(0.0, f64::max);
    let counts = problem.targets.model().kind.in_batches(highest);
    for counts in counts.map(Some).into_iter().chain([None]) {
        let model = Coarse::of(problem, &problem.schedule, counts, FINER.factor);
        if let Some(finer) = model.problem(problem, FINER.saving) {
            let mut found = dual.moved_to(&finer)?;
            if problem.targets.accuracy().is_smooth && found.settled.is_some() {
                let margin = problem.settings.tolerance(PASSES * work(problem)) / 2.0;
                extrapolate(&mut found.centre, &dual.centre, margin);
            }
            return Ok(found);
        }
    }
    Ok(dual)
}

/// Moves the `finer` model's prices to those for a look at every moment. Their logarithms are off
/// in proportion to that of the factor between looks (Richardson's extrapolation). The errors aim
/// a `margin` under their targets, so that the first real pass can be the last.
fn extrapolate(finer: &mut Multipliers, first: &Multipliers, margin: f64) {
    let power = FINER.factor.ln() / (FIRST.factor / FINER.factor).ln();
    for (price, rough) in finer.prices.iter_mut().zip(&first.prices) {
        *price *= (*price / rough).clamp(0.5, 2.0).powf(power) * (1.0 + margin);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::hypotheses::Hypotheses;
    use crate::runtime::Runtime;

    #[test]
    fn the_model_leads_to_the_bound_of_the_direct_search() {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.0004, 0.0008]), &[0.05, 0.1]);
        let (whole, runtime) = (Schedule::EveryStage { horizon: 50_000 }, Runtime::default());
        let mut problem =
            Problem::new(Request::new(&targets, &Goal::Minimax, &runtime), whole.clone(), 31_000);
        let direct = Dual::optimum(&problem, problem.first_guess()).unwrap();
        let finer = solve(&mut problem, &whole).unwrap().unwrap();
        let mut prices = finer.centre.prices.iter().zip(&direct.centre.prices);
        assert!(prices.all(|(a, b)| (a / b - 1.0).abs() < 0.05));
        let modelled = finer.moved_to(&problem).unwrap();
        assert!((modelled.value / direct.value - 1.0).abs() < 1e-5);
    }
}
