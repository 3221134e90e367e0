//! A rule for two rates, with its real figures.

use crate::design::problem::accuracy::MET;
use crate::design::problem::targets::largest;
use crate::design::problem::Request;
use crate::error::Result;
use crate::evaluate::stops::Stops;
use crate::model::Model;
use crate::rule::schedule::Schedule;
use crate::rule::Rule;

/// A test that misses a target by 1% counts as this many per cent longer. That is far more than the
/// miss can save, unless the targets can only just be met.
const PENALTY: f64 = 30.0;

#[derive(Clone)]
pub(super) struct RealTest {
    pub rule: Rule,
    pub stops: Stops,
    /// Each error over its target.
    pub ratios: Vec<f64>,
    pub objective: f64,
}

/// An objective with a charge on each missed target.
pub(super) fn merit(objective: f64, ratios: &[f64]) -> f64 {
    objective * (1.0 + PENALTY * ratios.iter().map(|ratio| (ratio - MET).max(0.0)).sum::<f64>())
}

impl RealTest {
    pub fn of(rule: Rule, model: Model, request: Request) -> Result<Self> {
        let runtime = request.runtime;
        let targets = request.targets.with_model(model);
        let stops = targets.stops(&rule, runtime)?;
        let ratios = targets.ratios_of(&rule, &stops, runtime)?;
        let objective =
            request.objective(&stops, &Schedule::EveryStage { horizon: rule.horizon() })?;
        Ok(Self { rule, stops, ratios, objective })
    }

    pub fn meets_targets(&self) -> bool {
        largest(&self.ratios) <= MET
    }

    pub fn merit(&self) -> f64 {
        merit(self.objective, &self.ratios)
    }

    /// Whether it is to be preferred: for meeting the targets, and else for its merit.
    pub fn beats(&self, other: &Self) -> bool {
        (!self.meets_targets(), self.merit()) < (!other.meets_targets(), other.merit())
    }
}
