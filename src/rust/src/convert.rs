//! R's lists and matrices as the engine's types, and back.

use extendr_api::prelude::*;
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::induction::Lagrangian;
use multihypothesis_core::rule::schedule::Schedule;
use multihypothesis_core::rule::Effect;
use ndarray::{Array2, ShapeBuilder};

/// An element of a list that R has built for the engine.
pub fn field<T: TryFrom<Robj>>(list: &List, name: &str) -> Result<T> {
    list.iter()
        .find(|(key, _)| *key == name)
        .and_then(|(_, value)| T::try_from(value).ok())
        .ok_or_else(|| Error::Internal(format!("no usable field '{name}'")))
}

pub fn square_matrix(values: Vec<f64>, k: usize) -> Result<Array2<f64>> {
    Array2::from_shape_vec((k, k).f(), values).map_err(|error| Error::Internal(error.to_string()))
}

pub fn r_matrix(matrix: &Array2<f64>) -> Robj {
    RMatrix::new_matrix(matrix.nrows(), matrix.ncols(), |i, j| matrix[[i, j]]).into()
}

/// An R integer vector of one count for each item.
pub fn integers<T>(items: impl IntoIterator<Item = T>, count: impl Fn(T) -> u32) -> Vec<i32> {
    items.into_iter().map(|item| count(item) as i32).collect()
}

/// The decision on stopping, or NA where sampling continues.
pub fn decision(effect: Effect) -> Option<i32> {
    match effect {
        Effect::Continue => None,
        Effect::Stop(accept) => Some(accept.into()),
    }
}

pub fn lagrangian(problem: &List) -> Result<Lagrangian> {
    let theta: Vec<f64> = field(problem, "theta")?;
    Ok(Lagrangian {
        lambda: square_matrix(field(problem, "lambda")?, theta.len())?,
        ess_at: field(problem, "ess_at")?,
        weights: field(problem, "weights")?,
        theta,
    })
}

/// The schedule in a problem's `looks` or `horizon`; none if the engine is to choose.
pub fn schedule(problem: &List) -> Result<Option<Schedule>> {
    let looks: Option<Vec<i32>> = field(problem, "looks")?;
    let horizon: Option<u32> = field(problem, "horizon")?;
    Ok(match looks {
        Some(looks) => Some(Schedule::Looks(looks.iter().map(|&n| n as u32).collect())),
        None => horizon.map(|horizon| Schedule::EveryStage { horizon }),
    })
}
