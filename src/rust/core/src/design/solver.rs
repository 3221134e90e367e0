//! What the driver asks of a solver, once the dual has given its multipliers.

use super::certificate::{Bound, Certified};
use super::incumbent::Incumbent;
use super::multipliers::Dual;
use super::problem::look_counts::LookCounts;
use super::problem::{Problem, Request};
use crate::error::Result;
use crate::rule::schedule::Schedule;

pub(crate) trait Solver {
    /// Offers the incumbent a few tests near the dual's optimum. The dual's own test misses some
    /// targets and wastes others. This is quick enough to compare horizons with.
    fn mend(&self, problem: &Problem, dual: &Dual, incumbent: &mut Incumbent) -> Result<()>;

    /// Offers the incumbent the best test that can be found on the `whole` schedule, of which the
    /// problem has the part that matters. Returns what that search itself has proved.
    fn search(
        &self,
        problem: &mut Problem,
        whole: &Schedule,
        dual: Dual,
        incumbent: &mut Incumbent,
    ) -> Result<Bound>;

    /// The best test that can be found with so many looks, at any sample sizes up to the horizon if
    /// there is one.
    fn choose_looks(
        &self,
        request: Request,
        counts: &LookCounts,
        horizon: Option<f64>,
    ) -> Result<Certified>;
}
