//! The sample sizes that may be looks, with the probabilities of their cells.

use crate::design::goal::Term;
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;
use crate::model::window::{Coverage, Window};
use crate::numeric::band::Band;

/// Outside the windows lies this share of the smallest target. Leaving it out lowers every
/// cost, so a bound stays true.
const NEGLIGIBLE: f64 = 1e-14;

/// One sample size. Its vectors run over the cells of its window.
pub(super) struct Stage {
    pub window: Window,
    /// The probabilities of the cells at each point of the targets, and under each size measure.
    pub errors: Vec<Vec<f64>>,
    pub sizes: Vec<Vec<f64>>,
    /// The transition to the next stage.
    pub onward: Band,
}

/// For each term of the goal, the mixtures of probabilities whose ESS is followed: the term
/// itself, or for a minimax goal some points around its peak. The objective is at least the
/// largest of them.
pub(super) fn size_measures(problem: &Problem, centre: &Multipliers) -> Vec<Vec<Vec<(f64, f64)>>> {
    /// The points of a gap, as distances from the dual's.
    const OFFSETS: [f64; 7] = [-0.3, -0.15, -0.05, 0.0, 0.05, 0.15, 0.3];
    let around = |(term, &place): (&Term, &f64)| match term {
        Term::Mean { .. } => vec![term.points(place)],
        Term::Gap { .. } => OFFSETS.map(|by| term.points((place + by).clamp(0.0, 1.0))).to_vec(),
    };
    problem.terms.iter().zip(&centre.places).map(around).collect()
}

/// The windows of the start and of each candidate.
pub(super) fn windows(problem: &Problem, candidates: &[u32]) -> Vec<Window> {
    let sizes = problem.terms.iter().flat_map(|term| term.points(0.0)).map(|(theta, _)| theta);
    let theta = sizes.chain(problem.targets.points.iter().copied());
    let coverage = Coverage::new(theta, NEGLIGIBLE * problem.targets.smallest());
    [0].iter()
        .chain(candidates)
        .filter_map(|&n| Window::new(problem.targets.model(), n, coverage))
        .collect()
}

pub(super) fn stages(
    problem: &Problem,
    windows: &[Window],
    measures: &[Vec<(f64, f64)>],
) -> Result<Vec<Stage>> {
    let points = problem.targets.points.len() + measures.iter().map(Vec::len).sum::<usize>();
    let stage = |(index, window): (usize, &Window)| {
        let later = windows.get(index + 1);
        let entries = later.map_or(0.0, |later| window.transition_size(later));
        problem.runtime.spend(4 * points * window.cells.len() + 2 * entries as usize)?;
        Ok(Stage {
            window: window.clone(),
            errors: problem.targets.points.iter().map(|&theta| window.masses(theta)).collect(),
            sizes: measures.iter().map(|points| window.mixture(points.iter().copied())).collect(),
            onward: later.map(|later| window.transition_to(later)).unwrap_or_default(),
        })
    };
    windows.iter().enumerate().map(stage).collect()
}
