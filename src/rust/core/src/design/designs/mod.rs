//! The ways in: each kind of design.

mod classes;
pub mod dbc;
pub mod fit;
pub mod fixed;
mod free_looks;
pub mod msprt;
pub mod optimal;
mod protect;
pub mod replan;
mod solvers;
pub mod spending;
pub mod timed;

use super::problem::targets::Targets;
use crate::error::{Error, Proved, Result};

/// What `design` gives for the targets. It may go against the data only if no other test is found.
pub fn following_the_data<T>(
    targets: &Targets,
    design: impl Fn(&Targets) -> Result<T>,
) -> Result<T> {
    match design(targets) {
        Err(Error::Unmet { proved, .. }) if proved != Proved::NoTest => {
            design(&targets.against_the_data())
        }
        outcome => outcome,
    }
}
