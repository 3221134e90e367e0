//! argmin's solvers on closures that can be interrupted, and bisection on whole numbers.

use std::cell::OnceCell;

use argmin::core::{CostFunction, Executor, IterState, Solver};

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
