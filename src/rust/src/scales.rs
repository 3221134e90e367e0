//! Totals on the scales that people read. Each routine takes vectors of one length, with a sample
//! size for each value. NA stays NA.

use extendr_api::prelude::*;
use multihypothesis_core::error::Result;
use multihypothesis_core::model::scale::Scale;
use multihypothesis_core::model::score::Contrast;

use crate::host::answer;
use crate::problem::{allocation, contrast, hypotheses};
use crate::theta_scale::{inward, ThetaScale};

// The scale is z if there are `nulls`, and else the estimate. With `back`, the values are on that
// scale, and the result is totals.
#[extendr]
fn rs_rescale(
    problem: List,
    sizes: &[f64],
    values: &[f64],
    nulls: &[f64],
    back: bool,
    host: List,
) -> Robj {
    answer(&host, |_| {
        let model = hypotheses(&problem)?.model;
        let thetas = ThetaScale::of(&problem)?;
        let rescale = |(i, (&size, &value)): (usize, (&f64, &f64))| {
            let z = nulls.get(i).map(|&null| Scale::Z { null: thetas.inward(null) });
            let result = match (z, back) {
                (Some(z), true) => model.total_from(z, size, value),
                (Some(z), false) => model.on_scale(z, size, value),
                (None, true) => model.total_from(Scale::Estimate, size, thetas.inward(value)),
                (None, false) => thetas.outward(model.on_scale(Scale::Estimate, size, value)),
            };
            Some(result).filter(|result| !result.is_nan())
        };
        Ok(sizes.iter().zip(values).enumerate().map(rescale).collect_robj())
    })
}

// Each of `sides` is 1 for the upper tail and -1 for the lower.
#[extendr]
fn rs_plain_p_values(
    test: List,
    sizes: &[f64],
    totals: &[f64],
    nulls: &[f64],
    sides: &[f64],
    host: List,
) -> Robj {
    answer(&host, |runtime| {
        let (model, nulls) = (hypotheses(&test)?.model, inward(&test, nulls)?);
        let p_value = |i: usize| {
            let (model, n) = model.with_size_after(0, sizes[i]);
            model.plain_p_value(nulls[i], n, totals[i], sides[i] > 0.0, runtime)
        };
        (0..sizes.len()).map(p_value).collect::<Result<Vec<f64>>>()
    })
}

// The z statistic of two arms against each of some values of `theta` or, with `back`, the `theta`
// against which it is each of some values. `rates` and `sizes` hold the control arm's for each
// value, and then the treated arm's.
#[extendr]
fn rs_score(
    model: List,
    rates: &[f64],
    sizes: &[f64],
    values: &[f64],
    back: bool,
    host: List,
) -> Robj {
    answer(&host, |_| {
        let (contrast, way) =
            (contrast(&model)?, if back { Contrast::null_with_score } else { Contrast::score });
        let arms = |both: &[f64], i: usize| [both[i], both[values.len() + i]];
        let value = |i: usize| way(contrast, arms(rates, i), arms(sizes, i), values[i]);
        Ok((0..values.len()).map(value).collect::<Vec<f64>>())
    })
}

// The treated rate at each of some values of `theta`, and one control rate.
#[extendr]
fn rs_treated_rates(model: List, control: f64, theta: &[f64], host: List) -> Robj {
    answer(&host, |_| {
        let contrast = contrast(&model)?;
        Ok(theta.iter().map(|&theta| contrast.rates(control, theta)[1]).collect::<Vec<f64>>())
    })
}

// The patients in the control arm at each of some sizes.
#[extendr]
fn rs_controls(problem: List, sizes: &[f64], host: List) -> Robj {
    answer(&host, |_| {
        let allocation = allocation(&problem)?;
        Ok(sizes.iter().map(|&size| allocation.controls(size)).collect::<Vec<f64>>())
    })
}

extendr_module! {
    mod scales;
    fn rs_controls;
    fn rs_rescale;
    fn rs_score;
    fn rs_treated_rates;
    fn rs_plain_p_values;
}
