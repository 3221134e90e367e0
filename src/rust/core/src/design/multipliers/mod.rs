//! The dual problem: the multipliers that give the highest lower bound.
//!
//! Each target `c` has a price, and each term `g` of the goal a weight and a place. The dual
//! function is the least value of any test, which one induction finds:
//!
//! ```text
//! value = sum_g weights[g] * curves[g].at(places[g]) + sum_c prices[c] * (ratios[c] - 1)
//! ```
//!
//! It is concave in the prices and weights, and the test that attains it gives its slopes:
//!
//! ```text
//! along prices[c]:   ratios[c] - 1
//! along weights[g]:  curves[g].at(places[g]), while the weights sum to 1
//! along places[g]:   weights[g] * curves[g].slope(places[g])
//! ```
//!
//! [`rprop`] gets near the top in few passes, and [`cutting_plane`] then reaches it.
//! Where the errors are smooth, or nearly, [`newton`] does so faster, and lands within the targets.

mod ascent;
mod coarse;
mod cutting_plane;
mod dual;
pub(crate) mod horizon;
mod newton;
pub(crate) mod origin;
mod precision;
pub(crate) mod raise;
mod rprop;

pub(crate) use dual::{Dual, OpenBound, LEAST_EXCESS};

use super::problem::{Multipliers, Problem};
use crate::error::Result;
use crate::rule::schedule::Schedule;

/// Solves the dual on as much of `whole` as helps, which becomes the problem's schedule.
pub(crate) fn solve_within(problem: &mut Problem, whole: &Schedule) -> Result<Dual> {
    match coarse::solve(problem, whole)? {
        Some(dual) if problem.targets.accuracy().is_smooth => dual.moved_from_model(problem),
        Some(dual) => dual.moved_to(problem),
        None => horizon::solve_directly(problem, whole),
    }
}

/// Multipliers near the dual's optimum. A large problem takes them from a coarse model, which
/// spares it its passes.
pub(crate) fn solve_roughly(problem: &mut Problem, whole: &Schedule) -> Result<Multipliers> {
    let dual = coarse::solve(problem, whole)?;
    Ok(dual.map_or_else(|| horizon::solve_directly(problem, whole), Ok)?.centre)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::design::problem::goal::Goal;
    use crate::design::problem::targets::Targets;
    use crate::design::problem::Request;
    use crate::model::hypotheses::Hypotheses;
    use crate::runtime::Runtime;

    #[test]
    fn the_horizon_grows_until_the_known_bound_is_reached() {
        let theta = vec![0.3, 0.4, 0.5];
        let targets = Targets::per_hypothesis(Hypotheses::points(&theta), &[0.05; 3]);
        let goal = Goal::Weighted { ess_at: theta, weights: vec![1.0 / 3.0; 3] };
        let (schedule, runtime) = (Schedule::EveryStage { horizon: 600 }, Runtime::default());
        let mut problem = Problem::new(Request::new(&targets, &goal, &runtime), schedule, 310);
        let dual = solve_within(&mut problem, &Schedule::EveryStage { horizon: 9000 }).unwrap();
        assert!((dual.value / 168.7054 - 1.0).abs() < 1e-5, "{}", dual.value);
        assert!((1000..3000).contains(&problem.schedule.horizon()));
    }
}
