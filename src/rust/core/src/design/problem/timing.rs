//! Looks at given fractions of a last one, which a search chooses.

use super::targets::Targets;
use crate::error::{Error, Excess, Result};
use crate::limits;
use crate::model::clock::Clock;
use crate::model::hypotheses::Hypotheses;
use crate::rule::schedule::Schedule;

/// A test has at least this many units of exposure, and at least so many steps of its rough grid.
const EXPOSURE_UNITS: f64 = 100.0;
const ROUGH_STEPS: f64 = 300.0;

/// The units of a test whose sizes need not be round.
const FINE_UNITS: f64 = 1e6;

/// Every look is a whole number of *units*: observations, blocks of patients that keep the ratio of
/// the arms, or a round exposure.
pub struct Timing {
    /// They rise to 1.
    fractions: Vec<f64>,
    /// A unit is `block / parts`. Dividing by a power of ten gives the number that is typed.
    block: f64,
    parts: f64,
    /// Whether the looks are listed as the stages, or else are among the whole sizes.
    is_listed: bool,
    /// About the size of the fixed test.
    scale: f64,
    /// The most units within the limits.
    pub(crate) most: u32,
}

/// The power of ten by which a number has at least so many units.
fn parts_for(number: f64, units: f64) -> f64 {
    10.0_f64.powf((units / number).log10().ceil())
}

impl Timing {
    pub fn new(fractions: Vec<f64>, hypotheses: &Hypotheses) -> Result<Self> {
        let (family, scale) = (hypotheses.model.family(), hypotheses.least_distance().recip());
        let (block, parts, most) = match (family.block(), family.has_exposures()) {
            (Some(block), _) => (block.into(), 1.0, limits::TWO_ARMS),
            (None, true) => match parts_for(scale, EXPOSURE_UNITS) {
                // Whole exposures serve until there are too many to count.
                parts if parts < 1.0 => return Self::exposures(fractions, scale),
                parts => (1.0, parts, limits::TWO_ARMS / parts),
            },
            (None, false) => (1.0, 1.0, hypotheses.longest().into()),
        };
        if family.population().is_none() && scale > 10.0 * most {
            return Err(Error::TooLong(Excess::Size(most)));
        }
        let is_listed = family.block().is_some() || family.has_exposures();
        Ok(Self { fractions, block, parts, is_listed, scale, most: (most * parts / block) as u32 })
    }

    fn exposures(fractions: Vec<f64>, scale: f64) -> Result<Self> {
        if scale > limits::LEAST_DISTANCE.recip() {
            return Err(Error::TooLong(Excess::Size(limits::EXPOSURE)));
        }
        let block = parts_for(scale, FINE_UNITS).recip().round().max(1.0);
        Ok(Self {
            fractions,
            block,
            parts: 1.0,
            is_listed: true,
            scale,
            most: limits::TWO_ARMS as u32,
        })
    }

    /// The same fractions, of sizes that need not be round.
    pub fn unrounded(self) -> Self {
        let parts = parts_for(self.scale, FINE_UNITS).max(1.0);
        Self { block: 1.0, parts, is_listed: true, most: limits::TWO_ARMS as u32, ..self }
    }

    pub(crate) fn size(&self, units: u32) -> f64 {
        f64::from(units) * self.block / self.parts
    }

    /// The whole units within a size.
    pub(crate) fn units(&self, size: f64) -> u32 {
        (size * self.parts / self.block * (1.0 + 1e-12)) as u32
    }

    pub(crate) fn first_fraction(&self) -> f64 {
        self.fractions[0]
    }

    /// The looks of a test whose last has so many units, unless that is too few to keep them apart.
    pub(crate) fn sizes(&self, units: u32) -> Option<Vec<f64>> {
        let at = |fraction: &f64| self.size((fraction * f64::from(units)).round() as u32);
        let sizes: Vec<f64> = self.fractions.iter().map(at).collect();
        (sizes[0] > 0.0 && sizes.is_sorted_by(|a, b| a < b)).then_some(sizes)
    }

    /// The targets for a test of so many units, and its looks.
    pub(crate) fn lay_out(&self, units: u32, targets: &Targets) -> Option<(Targets, Schedule)> {
        let sizes = self.sizes(units)?;
        if targets.model().kind.two_rates().is_some_and(|two| two.arms(sizes[0]).contains(&0)) {
            return None;
        }
        let (clock, looks) = match self.is_listed {
            true => (Clock::listed(&sizes), (1..=sizes.len() as u32).collect()),
            false => (Clock::WHOLE, sizes.iter().map(|&size| size as u32).collect()),
        };
        Some((targets.with_clock(clock), Schedule::Looks(looks)))
    }

    /// The targets on evenly spaced stages, among which a fixed test is soon found.
    pub(crate) fn on_rough_grid(&self, targets: &Targets) -> Targets {
        let units = parts_for(self.scale / self.size(1), ROUGH_STEPS).recip().round().max(1.0);
        targets.with_clock(match self.is_listed {
            true => Clock::listed(&[units * self.size(1)]),
            false => Clock::WHOLE,
        })
    }

    /// The error for a test that needs more than the most units.
    pub(crate) fn too_long(&self) -> Error {
        Error::TooLong(Excess::Size(self.size(self.most)))
    }
}
