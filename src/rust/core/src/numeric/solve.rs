//! argmin's solvers on closures that can be interrupted, and some small ones for inner loops.

use std::cell::OnceCell;

use argmin::core::{CostFunction, Executor, IterState, Solver};
use argmin::solver::neldermead::NelderMead;
use ndarray::{Array1, Array2};

use crate::error::{Error, Result};

pub(crate) struct Objective<'a, P> {
    function: &'a dyn Fn(&P) -> Result<f64>,
    /// The function's first error. Some solvers unwrap errors while they start, so they
    /// are never shown one: they run out their iterations on a constant instead.
    failure: &'a OnceCell<Error>,
}

impl<P> CostFunction for Objective<'_, P> {
    type Param = P;
    type Output = f64;

    fn cost(&self, point: &P) -> std::result::Result<f64, argmin::core::Error> {
        if self.failure.get().is_some() {
            return Ok(0.0);
        }
        Ok((self.function)(point).unwrap_or_else(|error| {
            self.failure.get_or_init(|| error);
            0.0
        }))
    }
}

/// Runs a solver for at most `iterations`, and returns its best point and value.
pub(crate) fn solve<P: Clone>(
    solver: impl for<'a> Solver<Objective<'a, P>, IterState<P, (), (), (), (), f64>>,
    iterations: u64,
    function: &dyn Fn(&P) -> Result<f64>,
) -> Result<(P, f64)> {
    let failure = OnceCell::new();
    let outcome = Executor::new(Objective { function, failure: &failure }, solver)
        .configure(|state| state.max_iters(iterations))
        .timer(false)
        .run();
    if let Some(error) = failure.get() {
        return Err(error.clone());
    }
    let mut state = outcome.map_err(|error| Error::Internal(error.to_string()))?.state;
    let point = state.take_best_param();
    let point = point.ok_or_else(|| Error::Internal("the solver found no point".into()))?;
    Ok((point, state.get_best_cost()))
}

/// The best point that the Nelder-Mead method finds from a start, with a simplex whose edges have
/// this signed size. It ends once the values at the corners have a spread of `settled`.
pub(crate) fn nelder_mead(
    start: &[f64],
    size: f64,
    iterations: u64,
    settled: f64,
    function: &dyn Fn(&Vec<f64>) -> Result<f64>,
) -> Result<Vec<f64>> {
    let corner =
        |i: usize| (0..).zip(start).map(|(j, x)| x + if i == j { size } else { 0.0 }).collect();
    let solver = NelderMead::new((0..=start.len()).map(corner).collect())
        .with_sd_tolerance(settled)
        .map_err(|error| Error::Internal(error.to_string()))?;
    solve(solver, iterations, function).map(|(point, _)| point)
}

/// The root of a function between two points, each with its value, that are on opposite sides of
/// zero or on it. This is the method of Anderson and Björck, which takes a handful of steps and no
/// setting up.
pub(crate) fn root_between(
    (mut a, mut at_a): (f64, f64),
    (mut b, mut at_b): (f64, f64),
    precision: f64,
    function: impl Fn(f64) -> f64,
) -> f64 {
    /// Far more than a continuous function needs.
    const MOST_STEPS: u32 = 100;
    for _ in 0..MOST_STEPS {
        if at_a == at_b || at_b == 0.0 || (b - a).abs() < precision {
            break;
        }
        let x = b - at_b * (b - a) / (at_b - at_a);
        if (x - b).abs() < precision {
            return x;
        }
        let at_x = function(x);
        let shrink = Some(1.0 - at_x / at_b).filter(|&shrink| shrink > 0.0).unwrap_or(0.5);
        (a, at_a) = if (at_x > 0.0) == (at_b > 0.0) { (a, at_a * shrink) } else { (b, at_b) };
        (b, at_b) = (x, at_x);
    }
    b
}

/// The shortest vector that a small matrix takes nearest to a target, by Gaussian elimination on
/// the normal equations. A slight ridge makes them positive definite, so no pivots are needed.
///
/// ```text
/// (matrix' matrix + ridge I) x = matrix' target
/// ```
pub(crate) fn least_squares(matrix: &Array2<f64>, target: &Array1<f64>) -> Array1<f64> {
    const RIDGE: f64 = 1e-11;
    let (mut square, mut right) = (matrix.t().dot(matrix), matrix.t().dot(target));
    let ridge = RIDGE * square.diag().sum() + f64::MIN_POSITIVE;
    square.diag_mut().mapv_inplace(|entry| entry + ridge);
    for pivot in 0..right.len() {
        let row = square.row(pivot).to_owned();
        for other in (0..right.len()).filter(|&other| other != pivot) {
            let factor = square[[other, pivot]] / row[pivot];
            square.row_mut(other).scaled_add(-factor, &row);
            right[other] -= factor * right[pivot];
        }
    }
    right / square.diag()
}

/// The least number in `from..to` at which a rising condition holds, else `to`.
pub(crate) fn bisect(mut from: u64, mut to: u64, mut holds: impl FnMut(u64) -> bool) -> u64 {
    while from < to {
        let middle = from + (to - from) / 2;
        if holds(middle) {
            to = middle;
        } else {
            from = middle + 1;
        }
    }
    from
}

/// The result of [`bisect`] for the condition that a falling `excess` is not positive, in few tries
/// if that is smooth. Between two finite values it takes secants, by the Illinois method.
pub(crate) fn bisect_smooth(mut from: u64, mut to: u64, excess: impl Fn(u64) -> f64) -> u64 {
    /// A function that needs more moves in jumps.
    const MOST_SECANTS: u32 = 16;
    // The excess before `from` and that at `to`.
    let (mut ends, mut latest, mut secants) = ([f64::INFINITY, f64::NEG_INFINITY], 2, 0);
    while from < to {
        let mut middle = from + (to - from) / 2;
        if (ends[0] - ends[1]).is_finite() && secants < MOST_SECANTS {
            let share = ends[0] / (ends[0] - ends[1]);
            (middle, secants) = (from + (share * (to - from) as f64) as u64, secants + 1);
        }
        let middle = middle.min(to - 1);
        let value = excess(middle);
        let side = usize::from(value <= 0.0);
        (from, to) = if side == 1 { (from, middle) } else { (middle + 1, to) };
        ends[1 - side] *= if side == latest && secants > 0 { 0.5 } else { 1.0 };
        (ends[side], latest) = (value, side);
    }
    from
}

/// The result of [`bisect`], in few tries if it is near a `guess`: the steps from there double.
#[inline]
pub(crate) fn bisect_near(from: u64, to: u64, guess: u64, holds: impl Fn(u64) -> bool) -> u64 {
    let (mut low, mut step) = (guess.clamp(from, to), 1);
    let mut high = low;
    while high < to && !holds(high) {
        (low, high, step) = (high + 1, to.min(high + step), 2 * step);
    }
    // If the guess held, the condition may start before it.
    let is_above = step == 1;
    while is_above && low > from && holds(low - 1) {
        (high, low, step) = (low - 1, low.saturating_sub(step).max(from), 2 * step);
    }
    bisect(low, high, holds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secants_find_the_same_number_in_fewer_tries() {
        let (tries, to) = (std::cell::Cell::new(0), 1 << 32);
        let bell = |x: u64| 4.0 - (x as f64 / 1e9).powi(2);
        let counted = |x: u64| (tries.set(tries.get() + 1), bell(x)).1;
        assert_eq!(bisect_smooth(0, to, counted), 2_000_000_000);
        assert!(tries.get() < 14, "{}", tries.get());
        for first in [0, 7, 12_345, to] {
            assert_eq!(bisect_smooth(0, to, |x| if x < first { 1e-3 } else { -9.0 }), first);
        }
    }

    #[test]
    fn any_guess_leads_to_the_first_number_that_holds() {
        for (first, guess) in (0..25).flat_map(|first| (0..25).map(move |guess| (first, guess))) {
            assert_eq!(bisect_near(3, 20, guess, |x| x >= first), first.clamp(3, 20));
        }
    }
}
