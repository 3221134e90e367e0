//! The solver for counts. Their errors move in jumps, so no multipliers give a test that meets the
//! targets with nothing to spare. But their rules are finitely many, so the best can be proved.
//!
//! [`local_search`] mends the test of the multipliers until it meets the targets, and
//! `branch_and_bound` proves how good that is, or finds a better one. Targets for pairs can lead
//! both astray, which `islands` cures. [`cutoffs`] puts these together for given looks, and `looks`
//! and `exposures` choose the looks. `ties` decides among tests that are equally fast.

mod branch_and_bound;
pub(super) mod cutoffs;
mod exposures;
mod islands;
pub(super) mod local_search;
mod looks;
mod ties;
mod work;

use super::certificate::{Bound, Certified};
use super::incumbent::Incumbent;
use super::multipliers::Dual;
use super::problem::look_counts::LookCounts;
use super::problem::{Problem, Request};
use super::solver::Solver;
use crate::error::Result;
use crate::rule::schedule::Schedule;

pub(super) struct CountSolver;

impl Solver for CountSolver {
    fn mend(&self, problem: &Problem, dual: &Dual, incumbent: &mut Incumbent) -> Result<()> {
        cutoffs::mend(problem, dual, incumbent).map(drop)
    }

    fn search(
        &self,
        problem: &mut Problem,
        whole: &Schedule,
        dual: Dual,
        incumbent: &mut Incumbent,
    ) -> Result<Bound> {
        cutoffs::search(problem, whole, &dual, incumbent)
    }

    fn choose_looks(
        &self,
        request: Request,
        counts: &LookCounts,
        horizon: Option<f64>,
    ) -> Result<Certified> {
        match request.targets.model().family().has_exposures() {
            true => exposures::on_chosen_exposures(self, request, counts, horizon),
            false => looks::on_whole_looks(self, request, counts, horizon.map(|last| last as u32)),
        }
    }
}
