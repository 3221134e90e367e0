//! Raising multipliers, or an MSPRT's thresholds, until a test meets all its targets.

use crate::design::problem::accuracy::MET;
use crate::error::Result;

/// The margin under the targets, on the log scale, grows from a hair to 1 in half of these.
const ROUNDS: i32 = 40;

/// An error falls about as fast as its level rises, both on the log scale. So each level rises by
/// the `excesses` of its error, which are the logarithms of error over target. Errors move in
/// jumps, so the aim is ever further below the targets. Returns the last excesses, if none is
/// positive.
pub(crate) fn raise_until_met(
    levels: &mut [f64],
    mut excesses: impl FnMut(&[f64]) -> Result<Vec<f64>>,
) -> Result<Option<Vec<f64>>> {
    for round in 0..ROUNDS {
        let excesses = excesses(levels)?;
        if excesses.iter().all(|&excess| excess <= MET.ln()) {
            return Ok(Some(excesses));
        }
        let margin = 1.6_f64.powi(round - ROUNDS / 2).min(1.0);
        for (level, excess) in levels.iter_mut().zip(excesses) {
            *level += (excess.min(1.0) + margin).max(0.0);
        }
    }
    Ok(None)
}
