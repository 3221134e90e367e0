//! Intervals and p-values that hold at every look at once, whether or not the study stops.
//!
//! A one-sided error `alpha` is spent over the looks of a standard normal walk with no other stops.
//! That gives look `k` a *nominal* cut-off `z_k(alpha)`:
//!
//! ```text
//! P(Z_1 < z_1, ..., Z_(k-1) < z_(k-1), Z_k >= z_k) = spent(alpha, t_k) - spent(alpha, t_(k-1)).
//! ```
//!
//! The repeated interval is the plain one at that cut-off's level. The sequential p-value is the
//! least `alpha` for which some look so far has reached its cut-off.
//!
//! Jennison, C. and Turnbull, B. W. (1989). Interim analyses: the repeated confidence interval
//! approach. *Journal of the Royal Statistical Society B*, 51(3), 305-361.
//!
//! Liu, Q. and Anderson, K. M. (2008). On adaptive extensions of group sequential trials for
//! clinical investigations. *Journal of the American Statistical Association*, 103(484), 1621-1630.

use std::cell::RefCell;
use std::collections::HashMap;

use super::function::Function;
use super::lines::{Lines, Plan};
use crate::design::problem::points::Points;
use crate::design::problem::targets::Targets;
use crate::error::{Error, Result};
use crate::model::normal::Normal;
use crate::model::walk::{Leg, Nodes, Spacing, Step, Walk};
use crate::numeric::solve::{bisect_near, root_between};
use crate::numeric::special::{normal_between, normal_score};
use crate::runtime::Runtime;

/// The normal score of the least chance that a number can hold, which stands for a look that spends
/// nothing. And that below which the walk has no chance worth following.
const HIGHEST: f64 = 37.0;
const LOWEST: f64 = -8.0;

/// Looks count as at least this share of their information apart.
const LEAST_GAP: f64 = 1e-5;

/// Cut-offs are worked out for errors whose normal scores lie on a grid, and a polynomial through
/// so many neighbours gives six digits between them.
const GRID_FROM: f64 = -4.5;
const GRID_SPACING: f64 = 0.25;
const GRID_POINTS: u64 = 160;
const NEIGHBOURS: u64 = 6;

fn tail(z: f64) -> f64 {
    normal_between(z, f64::INFINITY)
}

fn score(tail: f64) -> f64 {
    normal_score(1.0 - tail, tail)
}

/// How the null's error is spent over some looks.
pub struct Spending {
    function: Function,
    /// The time of each look, for that function.
    times: Vec<f64>,
    /// The information at each look, as a share of the first's.
    information: Vec<f64>,
}

impl Spending {
    /// By the function of a plan's null, or else along straight lines through its type I error. The
    /// looks have these `sizes`, and spend as if they had others.
    pub fn of(
        plan: &Plan,
        targets: &Targets,
        sizes: &[f64],
        spent_as: &[f64],
        runtime: &Runtime,
    ) -> Result<Self> {
        let null = targets.terms.null.ok_or_else(|| Error::Internal("no null to spend".into()))?;
        let (function, times) = match plan.functions.get(null).copied().flatten() {
            Some(function) => {
                let max_n = plan.model.size(plan.looks[plan.looks.len() - 1]);
                (function, spent_as.iter().map(|size| size / max_n).collect())
            }
            None => {
                let points = Points::of(targets, plan.model.size(plan.rule.horizon()));
                let lines = Lines::of(plan, &points, runtime)?;
                let error_by = |size: f64| -> f64 {
                    let chances = lines.allowed(size, &points.targets);
                    let errors = (1..=targets.count()).filter(|&j| j != null + 1);
                    let at =
                        |point: usize| errors.clone().map(|j| chances[[point, j]]).sum::<f64>();
                    points.targets.points_of(null).map(at).sum()
                };
                let all = error_by(f64::INFINITY).max(f64::MIN_POSITIVE);
                let share =
                    |&size: &f64| if size < lines.max_n() { error_by(size) / all } else { 1.0 };
                (Function::Rho(1.0), spent_as.iter().map(share).collect())
            }
        };
        let (family, mut information) = (plan.model.family(), Vec::<f64>::new());
        for &size in sizes {
            let least = information.last().map_or(0.0, |before| before * (1.0 + LEAST_GAP));
            information
                .push((family.effective_size(size) / family.effective_size(sizes[0])).max(least));
        }
        Ok(Self { function, times, information })
    }

    /// The nominal cut-off of each look for a one-sided error. It is infinite where nothing is
    /// spent.
    pub fn cutoffs(&self, alpha: f64, runtime: &Runtime) -> Result<Vec<f64>> {
        let (walk, mut cutoffs) = (Normal::new(1.0, 0.0), Vec::new());
        let (mut going, mut from, mut before) = (Nodes::start(), 0.0, 0.0);
        for (look, (&to, &time)) in self.information.iter().zip(&self.times).enumerate() {
            let (step, spent) = (Step { from, to }, self.function.spent(alpha, time).max(before));
            let leg = RefCell::new(Leg {
                stage: look as u32 + 1,
                step,
                from: vec![going],
                exits: Vec::new(),
            });
            let excess = |z: f64| {
                leg.borrow_mut().exits = vec![(z * to.sqrt()..f64::INFINITY, 0)];
                let mut chance = 0.0;
                walk.leave(0.0, &mut [&*leg.borrow()].into_iter(), &mut |_, _, part| {
                    chance += part
                });
                (chance.max(f64::MIN_POSITIVE) / (spent - before)).ln()
            };
            // The look's own tail lies between what it spends and all that is spent by then.
            let [low, high] = [spent, spent - before].map(score);
            let z = match (high >= HIGHEST, high - low < 1e-9) {
                (true, _) => f64::INFINITY,
                (_, true) => high,
                _ => root_between((low, excess(low)), (high, excess(high)), 1e-9, excess)
                    .clamp(low, high),
            };
            cutoffs.push(z);
            let Some(next) = self.information.get(look + 1) else {
                break;
            };
            // Beyond the reach of the next cut-off, higher totals add nothing.
            let span = LOWEST * to.sqrt()..z.min(score(alpha).max(0.0) * 2.0 - LOWEST) * to.sqrt();
            going = walk.nodes(&span, Spacing { size: to, gap: (to - from).min(next - to) });
            let mut shares = vec![0.0; going.weights.len()];
            walk.carry(step, &leg.borrow().from[0], &span, &mut shares);
            going.weights.iter_mut().zip(shares).for_each(|(weight, share)| *weight *= share);
            runtime.spend(300 * going.weights.len())?;
            (from, before) = (to, spent);
        }
        Ok(cutoffs)
    }

    /// The one-sided sequential p-value at each look, from the plain one at each.
    pub fn sequential_p_values(&self, plain: &[f64], runtime: &Runtime) -> Result<Vec<f64>> {
        let grid = Grid { spending: self, known: RefCell::default(), runtime };
        let mut least = 1.0_f64;
        let mut p_values = Vec::new();
        for (look, &p_value) in plain.iter().enumerate() {
            // No look's nominal level passes what has been spent by then.
            if p_value < self.function.spent(least, self.times[look]) {
                least = least.min(grid.error_with_cutoff(look, score(p_value), least)?);
            }
            p_values.push(least);
        }
        Ok(p_values)
    }
}

/// The cut-offs for the errors of the grid, each worked out when it is first needed.
struct Grid<'a> {
    spending: &'a Spending,
    known: RefCell<HashMap<u64, Result<Vec<f64>>>>,
    runtime: &'a Runtime<'a>,
}

impl Grid<'_> {
    fn score(point: u64) -> f64 {
        GRID_FROM + GRID_SPACING * point as f64
    }

    fn cutoff(&self, point: u64, look: usize) -> Result<f64> {
        let cutoffs = || self.spending.cutoffs(tail(Self::score(point)), self.runtime);
        let mut known = self.known.borrow_mut();
        known.entry(point).or_insert_with(cutoffs).as_ref().map(|z| z[look]).map_err(Error::clone)
    }

    /// The error for which a look has the cut-off `z`. It is likely to be near a `guess`.
    fn error_with_cutoff(&self, look: usize, z: f64, guess: f64) -> Result<f64> {
        let guess = ((score(guess.min(0.5)) - GRID_FROM) / GRID_SPACING) as u64;
        let is_above = |point: u64| self.cutoff(point, look).is_ok_and(|cutoff| cutoff > z);
        let above = bisect_near(0, GRID_POINTS, guess, is_above);
        let first = above.saturating_sub(NEIGHBOURS / 2).min(GRID_POINTS - NEIGHBOURS);
        let mut near = Vec::new();
        for point in first..first + NEIGHBOURS {
            near.extend(
                Some((self.cutoff(point, look)?, Self::score(point))).filter(|at| at.0.is_finite()),
            );
        }
        if above == 0 {
            return Ok(1.0);
        }
        // Lagrange's polynomial, for the error's score as a function of the cut-off.
        let term = |&(cutoff, score): &(f64, f64)| {
            let others = near.iter().filter(|other| other.1 != score);
            score * others.map(|other| (z - other.0) / (cutoff - other.0)).product::<f64>()
        };
        let between: f64 = near.iter().map(term).sum();
        Ok(tail(between.max(Self::score(above - 1)).min(Self::score(above))))
    }
}
