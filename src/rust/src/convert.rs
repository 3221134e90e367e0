//! R's lists and matrices as the engine's types, and back.

use extendr_api::prelude::*;
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::induction::Lagrangian;
use multihypothesis_core::model::hypotheses::{Class, Hypotheses};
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

/// An element that may be absent, or NULL.
pub fn optional<T: TryFrom<Robj>>(list: &List, name: &str) -> Result<Option<T>> {
    let is_there = list.iter().any(|(key, value)| key == name && !value.is_null());
    is_there.then(|| field(list, name)).transpose()
}

/// R's matrix with this many rows.
pub fn matrix(values: Vec<f64>, rows: usize) -> Result<Array2<f64>> {
    let shape = (rows, values.len() / rows).f();
    Array2::from_shape_vec(shape, values).map_err(|error| Error::Internal(error.to_string()))
}

/// The `theta` of a problem or a test: numbers, or a list of one or two for each class.
pub fn hypotheses(holder: &List) -> Result<Hypotheses> {
    let theta: Robj = field(holder, "theta")?;
    if let Some(points) = theta.as_real_slice() {
        return Ok(Hypotheses::points(points));
    }
    let class = |ends: Robj| {
        let ends = ends.as_real_slice()?;
        Some(Class { low: *ends.first()?, high: *ends.last()? })
    };
    let classes = theta.as_list().and_then(|classes| classes.values().map(class).collect());
    Ok(Hypotheses { classes: classes.ok_or_else(|| Error::Internal("no usable 'theta'".into()))? })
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

/// The rows of `lambda` are for a problem's `error_at`, or else its `theta`.
pub fn lagrangian(problem: &List) -> Result<Lagrangian> {
    let theta: Vec<f64> =
        optional(problem, "error_at")?.map_or_else(|| field(problem, "theta"), Ok)?;
    Ok(Lagrangian {
        lambda: matrix(field(problem, "lambda")?, theta.len())?,
        undecided: None,
        ess_at: field(problem, "ess_at")?,
        weights: field(problem, "weights")?,
        theta,
    })
}

pub fn sizes(looks: Vec<i32>) -> Vec<u32> {
    looks.into_iter().map(|n| n as u32).collect()
}

/// The schedule in a problem's `accept_at`, `looks` or `horizon`; none if the engine is to
/// choose.
pub fn schedule(problem: &List) -> Result<Option<Schedule>> {
    if let Some(lists) = optional::<List>(problem, "accept_at")? {
        let own = lists.values().map(|looks| looks.as_integer_vector().map(sizes));
        let own: Option<Vec<Vec<u32>>> = own.collect();
        let own = own.ok_or_else(|| Error::Internal("'accept_at' holds no looks".into()))?;
        return Ok(Some(Schedule::per_hypothesis(&own)));
    }
    Ok(match optional(problem, "looks")? {
        Some(looks) => Some(Schedule::Looks(sizes(looks))),
        None => optional(problem, "horizon")?.map(|horizon| Schedule::EveryStage { horizon }),
    })
}

/// For each hypothesis, the looks at which it may be accepted; NULL if every stage is one.
pub fn accept_at(schedule: &Schedule, hypotheses: usize) -> Robj {
    if matches!(schedule, Schedule::EveryStage { .. }) {
        return NULL.into();
    }
    let own = |j: usize| {
        integers(schedule.looks().filter(|&n| schedule.allowed(n).contains(j as u8)), |n| n)
    };
    List::from_values((1..hypotheses + 1).map(own)).into()
}
