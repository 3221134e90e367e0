//! The sample sizes that may be looks, with the probabilities of their cells.

use std::ops::Range;

use super::space::Space;
use crate::design::problem::goal::Term;
use crate::design::problem::{Multipliers, Problem};
use crate::error::Result;
use crate::model::layer::{Coverage, Layer};
use crate::numeric::band::Band;
use crate::rule::schedule::Look;

/// One sample size. Its vectors run over the cells of its layer.
pub(super) struct Candidate {
    pub layer: Layer,
    /// The probabilities of the cells at each point of the targets, and under each size measure.
    pub errors: Vec<Vec<f64>>,
    pub sizes: Vec<Vec<f64>>,
    /// For each of [`Space::looks_at`] it, and each decision from none upwards, the cells in which
    /// that may be made.
    pub windows: Vec<Vec<Range<usize>>>,
    /// The transition to the next candidate.
    pub onward: Band,
}

impl Candidate {
    /// The windows, if it is a look with this many after it.
    #[inline]
    pub fn windows(&self, remaining: usize) -> &[Range<usize>] {
        &self.windows[remaining.min(self.windows.len() - 1)]
    }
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

/// The layers of the start and of each candidate. They may leave out a `negligible` share of a
/// target.
pub(super) fn layers(problem: &Problem, candidates: &[u32], negligible: f64) -> Result<Vec<Layer>> {
    let sizes = problem.terms.iter().flat_map(|term| term.points(0.0)).map(|(theta, _)| theta);
    let theta = sizes.chain(problem.targets.points.iter().copied());
    let coverage = Coverage::new(theta, negligible * problem.targets.smallest());
    let model = problem.targets.model();
    let data = model.kind.discrete()?;
    Ok([0].iter().chain(candidates).map(|&n| Layer::new(model, data, n, coverage)).collect())
}

/// A candidate for each layer. If a decision `waits`, it may have been made at any stage since the
/// layer before, so its window is widened by what sampling adds in that time.
pub(super) fn of_layers(
    problem: &Problem,
    space: &Space,
    layers: &[Layer],
    measures: &[Vec<(f64, f64)>],
    waits: bool,
) -> Result<Vec<Candidate>> {
    let targets = problem.targets;
    let points = targets.points.len() + measures.iter().map(Vec::len).sum::<usize>();
    let candidate = |(index, layer): (usize, &Layer)| {
        let later = layers.get(index + 1);
        let entries = later.map_or(0.0, |later| layer.transition_size(later));
        problem.runtime.spend(4 * points * layer.cells.len() + 2 * entries as usize)?;
        let earlier = if waits && index > 0 { layers[index - 1].n + 1 } else { layer.n };
        let added = layer.at(targets.model(), earlier).jumps(layer).end - 1;
        let window = |look: Look, j: u8| {
            let [then, now] = [earlier, layer.n]
                .map(|stage| targets.windows.cells(targets.model(), Look { stage, ..look }, j));
            layer.places(&match problem.schedule.kept_stage(layer.n) {
                // The relaxation leaves a settled look free, which only lowers its costs.
                Some(_) => 0..u32::MAX,
                None if now.is_empty() && (earlier == layer.n || !look.decisions.contains(j)) => {
                    0..0
                }
                None => then.start..now.end + added,
            })
        };
        let windows = |look: Look| (0..=targets.count() as u8).map(|j| window(look, j)).collect();
        Ok(Candidate {
            windows: space.looks_at(layer.n).into_iter().map(windows).collect(),
            layer: layer.clone(),
            errors: targets.points.iter().map(|&theta| layer.masses(theta)).collect(),
            sizes: measures.iter().map(|points| layer.mixture(points.iter().copied())).collect(),
            onward: later.map(|later| layer.transition_to(later)).unwrap_or_default(),
        })
    };
    layers.iter().enumerate().map(candidate).collect()
}
