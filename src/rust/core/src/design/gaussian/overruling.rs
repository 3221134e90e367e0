//! Multipliers for measurements whose futility stops do not bind. Measurements have no local search
//! to allow for that, so the multipliers move to where the test meets its targets with futility
//! overruled.
//!
//! The induction needs to know how many overruled paths come to each cut-off, and only a finished
//! test tells that. So the two are found in turn, starting from the test whose stops bind.

use crate::design::multipliers::Dual;
use crate::design::problem::Problem;
use crate::error::Result;
use crate::induction::Overruled;
use crate::rule::futility::Rejection;

/// The turns end once no number of paths changes by more than this, on the log scale. The loss
/// grows with its square, and is then about a part in ten thousand.
const SETTLED: f64 = 0.05;
const MOST_TURNS: usize = 8;

pub(super) fn allow_for_overruling(problem: &mut Problem, dual: &mut Dual) -> Result<()> {
    let Problem { targets, runtime, .. } = *problem;
    let Some(null) = targets.terms.overrulable() else {
        return Ok(());
    };
    let rows: Vec<bool> = (0..targets.points.len()).map(|at| targets.is_overruled_at(at)).collect();
    for _ in 0..MOST_TURNS {
        let rule = dual.settled.clone().map_or_else(|| problem.rule(&dual.centre), Ok)?;
        let stops = targets.stops(&rule, runtime)?;
        let overruled = targets.overruled(&rule, stops.last_stage()).unwrap_or(rule);
        let mut cutoffs = stops.rejections(&targets.stops(&overruled, runtime)?, null);
        if let Some(before) =
            problem.overruled.as_ref().filter(|before| before.cutoffs.len() == cutoffs.len())
        {
            let change =
                |(now, then): (&Rejection, &Rejection)| (now.paths / then.paths).ln().abs();
            if cutoffs.iter().zip(&before.cutoffs).map(change).all(|change| change < SETTLED) {
                break;
            }
            // More paths push a cut-off away, where fewer come. Half a step keeps that from
            // swinging.
            let pairs = cutoffs.iter_mut().zip(&before.cutoffs);
            pairs.for_each(|(now, then)| now.paths = (now.paths * then.paths).sqrt());
        }
        let is_first = problem.overruled.is_none();
        problem.overruled = Some(Overruled { null, rows: rows.clone(), cutoffs });
        let before = dual.level;
        *dual = dual.moved_to(problem)?;
        // The gains shrink from turn to turn, so after a small one there is next to nothing left.
        let small = dual.tolerance(problem).max(problem.settings.close_enough);
        if !is_first && dual.settled.is_some() && (before / dual.level - 1.0).abs() < small {
            break;
        }
    }
    Ok(())
}
