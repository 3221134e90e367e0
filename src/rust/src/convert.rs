//! R's lists and matrices as the engine's types, and back.

use extendr_api::prelude::*;
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::model::Model;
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

/// An integer or double vector, as doubles.
pub struct Numbers(pub Vec<f64>);

impl TryFrom<Robj> for Numbers {
    type Error = Error;

    fn try_from(value: Robj) -> Result<Self> {
        let whole =
            || value.as_integer_slice().map(|counts| counts.iter().map(|&n| n.into()).collect());
        let numbers = value.as_real_vector().or_else(whole);
        numbers.map(Self).ok_or_else(|| Error::Internal("numbers were expected".into()))
    }
}

/// The numbers in an element, of which there are none if it is absent.
pub fn numbers(list: &List, name: &str) -> Result<Vec<f64>> {
    Ok(optional(list, name)?.map_or_else(Vec::new, |values: Numbers| values.0))
}

/// An R vector of integers if they are `whole`, else of doubles. NaN is NA.
fn r_numbers(values: impl IntoIterator<Item = f64>, whole: bool) -> Robj {
    let values = values.into_iter().map(|value| Some(value).filter(|value| !value.is_nan()));
    if whole {
        values.map(|value| value.map(|value| value as i32)).collect_robj()
    } else {
        values.collect_robj()
    }
}

/// Sample sizes, which are integers unless the model lists them.
pub fn r_sizes(model: &Model, sizes: impl IntoIterator<Item = f64>) -> Robj {
    r_numbers(sizes, model.clock.sizes().is_none())
}

/// Totals, which are integers for yes-or-no data.
pub fn r_totals(model: &Model, totals: impl IntoIterator<Item = f64>) -> Robj {
    r_numbers(totals, model.support().is_bounded())
}

/// The stages at some sample sizes.
pub fn stages(model: &Model, sizes: Robj) -> Result<Vec<u32>> {
    Ok(Numbers::try_from(sizes)?.0.into_iter().map(|size| model.clock.stage_at(size)).collect())
}
