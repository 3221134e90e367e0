//! The smallest fixed-size test.

use super::solvers::solved;
use crate::design::fixed_size::first_fixed_test;
use crate::design::problem::goal::Goal;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::Targets;
use crate::design::problem::Request;
use crate::design::solver::Solver;
use crate::design::two_rates;
use crate::error::Result;
use crate::evaluate::assessed::Assessed;
use crate::runtime::Runtime;

pub fn smallest_fixed_test(
    targets: &Targets,
    settings: &Settings,
    runtime: &Runtime,
) -> Result<Assessed> {
    let request = Request { targets, goal: &Goal::mean_at(&targets.points), settings, runtime };
    let design = |_: &dyn Solver, Request { targets, .. }: Request| {
        Assessed::new(first_fixed_test(targets, 1, runtime)?.rule, &targets.hypotheses, runtime)
    };
    solved(request, design, |two, _| two_rates::smallest_fixed(request, two))
}
