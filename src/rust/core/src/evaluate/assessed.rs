//! A rule with its exact characteristics under each hypothesis.

use ndarray::Array2;

use crate::error::Result;
use crate::evaluate::stops::{error_matrix, Stops};
use crate::rule::Rule;
use crate::runtime::Runtime;

pub struct Assessed {
    pub rule: Rule,
    /// A row for each true hypothesis, a column for each accepted one, zero diagonal.
    pub errors: Array2<f64>,
    pub undecided: Vec<f64>,
    pub ess: Vec<f64>,
    /// The largest sample size that can occur.
    pub max_n: u32,
}

impl Assessed {
    pub fn new(rule: Rule, theta: &[f64], runtime: &Runtime) -> Result<Self> {
        Self::from_stops(&Stops::of(&rule, runtime)?, rule, theta, runtime)
    }

    pub(crate) fn from_stops(
        stops: &Stops,
        rule: Rule,
        theta: &[f64],
        runtime: &Runtime,
    ) -> Result<Self> {
        let behaviours = stops.at_each(theta, runtime, Stops::behaviour)?;
        Ok(Self {
            rule,
            errors: error_matrix(&behaviours),
            undecided: behaviours.iter().map(|behaviour| behaviour.accepts(0)).collect(),
            ess: behaviours.iter().map(|behaviour| behaviour.ess).collect(),
            max_n: stops.max_n(),
        })
    }
}
