//! Values of `theta` as users give them, and as the engine takes them. The two differ for a rate
//! ratio only, which the engine knows as the treated arm's share of the events.

use extendr_api::prelude::*;
use multihypothesis_core::error::Result;
use multihypothesis_core::model::rate_ratio::RateRatio;

use crate::convert::{field, numbers, optional};

pub struct ThetaScale {
    rate_ratio: Option<RateRatio>,
    /// The values that were given, which must come back without rounding.
    given: Vec<f64>,
}

impl ThetaScale {
    /// From a holder's `model`, `theta` and `ess_at`.
    pub fn of(holder: &List) -> Result<Self> {
        let model = optional::<List>(holder, "model")?.unwrap_or_default();
        if optional::<String>(&model, "name")?.as_deref() != Some("rate_ratio") {
            return Ok(Self { rate_ratio: None, given: Vec::new() });
        }
        let theta: Robj = field(holder, "theta")?;
        let parts =
            theta.as_list().map_or_else(|| vec![theta], |classes| classes.values().collect());
        let given = parts.iter().filter_map(Robj::as_real_vector).flatten();
        Ok(Self {
            rate_ratio: Some(RateRatio { exposure: field(&model, "ratio")? }),
            given: given.chain(numbers(holder, "ess_at")?).collect(),
        })
    }

    pub fn inward(&self, theta: f64) -> f64 {
        self.rate_ratio.map_or(theta, |scale| scale.share(theta))
    }

    pub fn outward(&self, value: f64) -> f64 {
        let Some(scale) = self.rate_ratio else {
            return value;
        };
        self.given
            .iter()
            .copied()
            .find(|&theta| scale.share(theta) == value)
            .unwrap_or(scale.theta(value))
    }

    pub fn all_inward(&self, theta: &[f64]) -> Vec<f64> {
        theta.iter().map(|&theta| self.inward(theta)).collect()
    }

    pub fn all_outward(&self, values: &[f64]) -> Vec<f64> {
        values.iter().map(|&value| self.outward(value)).collect()
    }
}

/// Some values of `theta` for a holder's model, as the engine takes them.
pub fn inward(holder: &List, theta: &[f64]) -> Result<Vec<f64>> {
    Ok(ThetaScale::of(holder)?.all_inward(theta))
}
