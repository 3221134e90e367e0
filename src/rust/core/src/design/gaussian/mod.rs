//! The solver for measurements. Their errors move smoothly, so Newton's method mostly finds
//! multipliers whose own test is right on the targets, and the dual's bound is then the proof.
//!
//! Three cases need more. Futility that does not bind moves the multipliers (`overruling`). Targets
//! for pairs can give the dual's test islands (`distant_pairs`). And where Newton's method stalls,
//! large counts are mended in place of the measurements (`stand_in`).

mod distant_pairs;
mod looks;
mod overruling;
mod stand_in;

use super::certificate::{Bound, Certified};
use super::first_tests::{offer_fixed_test, offer_from_multipliers};
use super::incumbent::Incumbent;
use super::multipliers::Dual;
use super::problem::look_counts::LookCounts;
use super::problem::{Problem, Request};
use super::solver::Solver;
use crate::error::Result;
use crate::rule::schedule::Schedule;

pub(super) struct GaussianSolver;

impl Solver for GaussianSolver {
    fn mend(&self, problem: &Problem, dual: &Dual, incumbent: &mut Incumbent) -> Result<()> {
        offer_from_multipliers(problem, dual, incumbent)?;
        if problem.targets.are_per_pair() {
            distant_pairs::offer_without_distant_errors(problem, dual, incumbent)?;
        }
        offer_fixed_test(problem, incumbent)?;
        stand_in::mend_as_counts(problem, dual, incumbent)
    }

    /// Cut-offs that can lie anywhere cannot be gone through, so this proves nothing beyond the
    /// dual.
    fn search(
        &self,
        problem: &mut Problem,
        _: &Schedule,
        mut dual: Dual,
        incumbent: &mut Incumbent,
    ) -> Result<Bound> {
        overruling::allow_for_overruling(problem, &mut dual)?;
        self.mend(problem, &dual, incumbent)?;
        Ok(Bound::Nothing)
    }

    fn choose_looks(
        &self,
        request: Request,
        counts: &LookCounts,
        horizon: Option<f64>,
    ) -> Result<Certified> {
        looks::on_placed_looks(self, request, counts, horizon)
    }
}
