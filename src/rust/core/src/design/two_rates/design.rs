//! The results of the searches, as far as the exact figures of two rates change them.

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

    /// Takes the exact form of its test, which has these stops.
    fn replace(&mut self, test: Assessed, stops: &Stops, request: Request) -> Result<()>;
}

impl Design for Assessed {
    fn test(&self) -> &Assessed {
        self
    }

    fn replace(&mut self, test: Assessed, _: &Stops, _: Request) -> Result<()> {
        *self = test;
        Ok(())
    }
}

impl Design for Certified {
    fn test(&self) -> &Assessed {
        &self.test
    }

    /// The bounds become those for the real targets, on the normal approximation.
    fn replace(&mut self, test: Assessed, stops: &Stops, request: Request) -> Result<()> {
        let Request { targets, goal, runtime, .. } = request;
        let plain = &targets.with_clock(test.model.clock.clone());
        match on_given_looks(
            &GaussianSolver,
            Request { targets: plain, ..request },
            Some(&self.schedule),
            None,
        ) {
            Ok(plain) => *self = plain,
            Err(Error::Unmet { .. }) => {}
            Err(other) => return Err(other),
        }
        (self.test, self.objective) = (test, goal.objective(&targets.hypotheses, stops, runtime)?);
        for bound in [&mut self.lower_bound, &mut self.orderly_bound, &mut self.looks_bound] {
            *bound = bound.min(self.objective);
        }
        self.status = Status::Budget;
        Ok(())
    }
}
