//! The scales on which people read a total, and its plain p-value.

use super::clock::Clock;
use super::look_distribution::LookDistribution;
use super::{Model, Totals};
use crate::error::Result;
use crate::numeric::special::normal_between;
use crate::runtime::Runtime;

#[derive(Clone, Copy, Debug)]
pub enum Scale {
    /// The plain estimate of `theta`.
    Estimate,
    /// The standardised distance from a null, rising with `theta`.
    Z { null: f64 },
}

impl Model {
    /// A total, in the data's own units, on a scale.
    pub fn on_scale(&self, scale: Scale, size: f64, total: f64) -> f64 {
        match scale {
            Scale::Estimate => self.family().theta_of(total / size),
            Scale::Z { null } => {
                (total - size * self.family().mean(null)) / self.family().deviation(size, null)
            }
        }
    }

    /// The total that has a value on a scale. For counts it need not be whole.
    pub fn total_from(&self, scale: Scale, size: f64, value: f64) -> f64 {
        match scale {
            Scale::Estimate => size * self.family().mean(value),
            Scale::Z { null } => {
                size * self.family().mean(null) + value * self.family().deviation(size, null)
            }
        }
    }

    /// The model that keeps the first `kept` stages and then has one of any later `size`, and that
    /// stage. Yes-or-no data have a stage at every size already.
    pub fn with_size_after(&self, kept: u32, size: f64) -> (Self, u32) {
        if self.support().is_bounded() {
            return (self.clone(), self.clock.stage_at(size));
        }
        let sizes: Vec<f64> = (1..=kept).map(|n| self.size(n)).chain([size]).collect();
        (Self { clock: Clock::listed(&sizes), ..self.clone() }, kept + 1)
    }

    /// The chance under `null` of a total as high, or as low, in a sample of the size of stage `n`.
    pub fn plain_p_value(
        &self,
        null: f64,
        n: u32,
        total: f64,
        is_upper: bool,
        runtime: &Runtime,
    ) -> Result<f64> {
        let size = self.size(n);
        match self.kind.totals() {
            Totals::Gaussian(_) => {
                let z = self.on_scale(Scale::Z { null }, size, total);
                Ok(normal_between(if is_upper { z } else { -z }, f64::INFINITY))
            }
            Totals::Discrete(_) => {
                let distribution = LookDistribution::at_only_look(self, n, null, f64::MIN_POSITIVE);
                runtime.spend(distribution.steps())?;
                let cell = u64::from(self.cell_of(size, total));
                let (from, to) = if is_upper { (cell, u64::MAX) } else { (0, cell + 1) };
                Ok(distribution.between(from, to, 0).min(1.0))
            }
        }
    }
}
