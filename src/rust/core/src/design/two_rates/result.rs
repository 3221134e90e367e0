//! The results of the Gaussian solver, as far as the real figures of two rates change them.

use crate::design::certificate::{Certified, Status};
use crate::design::driver::on_given_looks;
use crate::design::gaussian::GaussianSolver;
use crate::design::problem::Request;
use crate::error::{Error, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::Stops;

/// The result of a search.
pub(crate) trait Design {
    fn test(&self) -> &Assessed;
}

impl Design for Assessed {
    fn test(&self) -> &Assessed {
        self
    }
}

impl Design for Certified {
    fn test(&self) -> &Assessed {
        &self.test
    }
}

impl Certified {
    /// With the real `test` in place of its own. The bounds become those of the normal
    /// approximation for the real targets, on the test's looks.
    pub(super) fn for_real_arms(
        self,
        test: Assessed,
        stops: &Stops,
        request: Request,
    ) -> Result<Self> {
        let targets = request.targets;
        let plain = Request { targets: &targets.with_clock(test.model.clock.clone()), ..request };
        let normal = match on_given_looks(&GaussianSolver, plain, Some(&self.schedule), None) {
            Err(Error::Unmet { .. }) => self,
            normal => normal?,
        };
        let objective = request.objective(stops, &normal.schedule)?;
        Ok(Self {
            test,
            objective,
            lower_bound: normal.lower_bound.min(objective),
            orderly_bound: normal.orderly_bound.min(objective),
            looks_bound: normal.looks_bound.min(objective),
            status: Status::Budget,
            ..normal
        })
    }
}
