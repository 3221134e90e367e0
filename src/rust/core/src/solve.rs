//! argmin's solvers on closures that can be interrupted.

use argmin::core::{CostFunction, Executor, IterState, Solver};

use crate::{Error, Result};

pub(crate) struct Objective<'a, P>(&'a dyn Fn(&P) -> Result<f64>);

impl<P> CostFunction for Objective<'_, P> {
    type Param = P;
    type Output = f64;

    fn cost(&self, point: &P) -> std::result::Result<f64, argmin::core::Error> {
        Ok(self.0(point)?)
    }
}

/// Runs a solver for at most `iterations`, and returns its best point and value.
pub(crate) fn solve<'a, P: Clone>(
    solver: impl Solver<Objective<'a, P>, IterState<P, (), (), (), (), f64>>,
    iterations: u64,
    objective: &'a dyn Fn(&P) -> Result<f64>,
) -> Result<(P, f64)> {
    let mut state = Executor::new(Objective(objective), solver)
        .configure(|state| state.max_iters(iterations))
        .timer(false)
        .run()
        .map_err(|error| {
            error.downcast().unwrap_or_else(|other| Error::Internal(other.to_string()))
        })?
        .state;
    let point = state.take_best_param();
    let point = point.ok_or_else(|| Error::Internal("the solver found no point".into()))?;
    Ok((point, state.get_best_cost()))
}
