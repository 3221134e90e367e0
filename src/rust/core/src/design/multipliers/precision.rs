//! How closely Newton's method is to find the dual's optimum, and whether it can at all.

use crate::design::problem::accuracy::MARGIN;
use crate::design::problem::{Problem, Trial};
use crate::numeric::kernel::LANES;

/// About the passes that a search makes. What it gives up to save work is weighed against them all.
pub(super) const PASSES: f64 = 10.0;

/// An induction of more steps than this has so many cells that its errors are nearly smooth.
const FINE_GRAINED: f64 = 1.5e6;

/// For counts with more multipliers than this, the Jacobian costs more passes than it saves.
const MOST_MULTIPLIERS: usize = 12;

#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// Errors aim this share under their targets, and may come nearly all the way back.
    pub margin: f64,
    /// A condition holds if what it wastes is below this share of the objective.
    pub waste: f64,
    /// The step of a finite difference, far above the jumps of the errors.
    pub difference: f64,
    /// If the jumps stop the method with residuals below this, the bound is still as good as the
    /// best, since it is flat at its top.
    pub stalled: f64,
    /// The method gives up after this many Jacobians. With counts, one that fails is mostly up
    /// against the jumps.
    pub jacobians: u32,
}

impl Precision {
    /// How closely the optimum is to be found for a problem with such a trial. None if its errors
    /// move in too large jumps.
    pub fn of(problem: &Problem, trial: &Trial) -> Option<Self> {
        let multipliers = trial.ratios.len() + trial.curves.len();
        // The steps of a cell grow about as the square of the multipliers, which come in lanes.
        let is_fine =
            trial.induction_steps / multipliers.div_ceil(LANES).pow(2) as f64 > FINE_GRAINED;
        let (least, difference, stalled, jacobians) = match problem.targets.accuracy().is_smooth {
            true => (MARGIN, 5e-4, 0.0, 6),
            false if is_fine && multipliers <= MOST_MULTIPLIERS => (1e-4, 0.03, 3e-3, 2),
            false => return None,
        };
        let margin = problem.settings.tolerance(PASSES * trial.total_steps);
        let margin = (margin / 2.0).max(least);
        Some(Self { margin, waste: 0.3 * margin, difference, stalled, jacobians })
    }
}
