//! A search sees its targets at some points only, and two rates as if they were normal. This makes its
//! test meet them as they were meant.

use super::classes::over_whole_classes;
use super::optimal::on_given_looks;
use crate::design::certificate::{Certified, Status};
use crate::design::problem::targets::Targets;
use crate::design::problem::Request;
use crate::design::two_rates::for_two_rates;
use crate::error::{Error, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::stops::Stops;
use crate::model::SolverKind;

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
        match on_given_looks(Request { targets: plain, ..request }, Some(&self.schedule), None) {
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

/// The result of `design`, for targets that make its test meet the request's.
pub(super) fn verified<T: Design>(
    request: Request,
    design: impl Fn(&Targets) -> Result<T>,
) -> Result<T> {
    let Request { targets, settings, runtime, .. } = request;
    match targets.model().kind.solver() {
        SolverKind::TwoRates(two) => for_two_rates(request, two.null_decision, design),
        SolverKind::Counts | SolverKind::Gaussian => {
            over_whole_classes(targets, design, T::test, settings, runtime)
        }
    }
}
