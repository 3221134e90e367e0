//! What may be spent by each sample size: what a hypothesis's function says, and without one what
//! the plan's own lines do.

use ndarray::Array2;

use super::function::Function;
use super::lines::Lines;
use crate::design::problem::targets::{Target, Targets};

/// The function of one wrong decision at one point of the targets, and what it spends in all.
struct Named {
    point: usize,
    decision: u8,
    function: Function,
    alpha: f64,
}

pub(super) struct Curves {
    /// None for a plan that is still to be designed, which spends by its functions alone.
    lines: Option<Lines>,
    named: Vec<Named>,
    max_n: f64,
    /// For each decision, whether it can be made before the last look.
    pub comes_early: Vec<bool>,
    pub can_end_undecided: bool,
}

impl Curves {
    /// The curves of a new plan, whose null has a target for each of its sides.
    pub fn of_functions(functions: &[Option<Function>], targets: &Targets, max_n: f64) -> Self {
        let comes_early = vec![false; targets.count() + 1];
        Self { lines: None, named: Vec::new(), max_n, comes_early, can_end_undecided: false }
            .with_functions(functions, targets)
    }

    pub fn of_plan(lines: Lines, functions: &[Option<Function>], targets: &Targets) -> Self {
        let (max_n, comes_early) = (lines.max_n(), lines.comes_early.clone());
        let can_end_undecided = lines.can_end_undecided;
        Self { lines: Some(lines), named: Vec::new(), max_n, comes_early, can_end_undecided }
            .with_functions(functions, targets)
    }

    /// The null's function spends each of its errors. That of any other hypothesis spends the
    /// chance of accepting the null.
    fn with_functions(mut self, functions: &[Option<Function>], targets: &Targets) -> Self {
        let (null, decisions) = (targets.terms.null, 1..=targets.count() as u8);
        let planned = self.allowed(f64::INFINITY, targets);
        for target in &targets.list {
            let Some(function) = functions.get(target.truth).copied().flatten() else {
                continue;
            };
            let is_nulls = Some(target.truth) == null;
            let is_spent =
                |&j: &u8| target.covers(j) && (is_nulls || Some(usize::from(j) - 1) == null);
            let spent: Vec<u8> = decisions.clone().filter(is_spent).collect();
            for &decision in &spent {
                let alpha = target.alpha * share(&planned, target, decision, &spent);
                self.named.push(Named { point: target.point, decision, function, alpha });
                self.comes_early[usize::from(decision)] = true;
            }
        }
        self
    }

    /// The most chance of each decision (column) at each point (row), by a sample size.
    pub fn allowed(&self, size: f64, targets: &Targets) -> Array2<f64> {
        let nothing = || Array2::zeros((targets.points.len(), targets.count() + 1));
        let mut chances =
            self.lines.as_ref().map_or_else(nothing, |lines| lines.allowed(size, targets));
        for &Named { point, decision, function, alpha } in &self.named {
            chances[[point, decision.into()]] = function.spent(alpha, size / self.max_n);
        }
        chances
    }
}

/// The part that one of some decisions has in the `planned` chance of them all, at a target's
/// point.
fn share(planned: &Array2<f64>, target: &Target, decision: u8, all: &[u8]) -> f64 {
    let chance = |j: u8| planned[[target.point, j.into()]].max(f64::MIN_POSITIVE);
    chance(decision) / all.iter().copied().map(chance).sum::<f64>()
}
