//! The largest problems that the engine takes on.

use crate::error::{Error, Result};

/// Observations in one test.
pub const HORIZON: u32 = 5_000_000;
/// Patients or events in two arms.
pub const TWO_ARMS: f64 = 1e9;
/// An exposure that the search chooses.
pub(crate) const EXPOSURE: f64 = 1e100;
/// The least distance between two rates. It keeps a test within [`EXPOSURE`], even for the least
/// errors.
pub(crate) const LEAST_DISTANCE: f64 = 1e5 / EXPOSURE;
/// Hypotheses in one test.
pub const HYPOTHESES: usize = 100;
/// Horizon times hypotheses, which bounds the memory of a rule.
pub const RULE_SIZE: u32 = 15_000_000;
/// The likely totals of counts at one look, as far as a chance of [`COUNTS_NEGLIGIBLE`].
pub(crate) const COUNTS_WIDTH: f64 = 2e6;
pub(crate) const COUNTS_NEGLIGIBLE: f64 = 1e-18;
/// The totals that matter at one look under all the hypotheses together.
pub(crate) const LAYER: f64 = 6e6;
/// Looks of measurements. The forward pass over more would pass the work limit anyway, which
/// shows only once their rule has been built.
pub(crate) const MEASURED_LOOKS: f64 = 1e6;
/// The numbers in the tables of a search. One that would need more is skipped.
pub(crate) const TABLE_VALUES: f64 = 3e7;
/// Steps in one pass. A step is about the time that one cell takes.
pub const WORK: f64 = 3e10;
/// Steps in a pass that cannot be interrupted.
pub(crate) const UNBROKEN_WORK: f64 = 1.5e9;

/// With more looks, following binding stops as if they were overruled takes longer than the design.
pub const OVERRULED_LOOKS: usize = 20_000;

/// The longest horizon for this many hypotheses.
pub fn longest_horizon(hypotheses: usize) -> u32 {
    HORIZON.min(RULE_SIZE / hypotheses.max(1) as u32)
}

pub(crate) fn check_work(steps: f64) -> Result<()> {
    if steps > WORK {
        return Err(Error::TooMuchWork { steps });
    }
    Ok(())
}
