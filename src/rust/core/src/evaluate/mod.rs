//! From a rule to numbers: exact characteristics, simulation, and inference from data.

pub mod assessed;
pub mod calendar;
mod counted;
mod flow;
pub mod follow;
pub(crate) mod forward;
pub mod inference;
pub(crate) mod last_look;
pub mod overruled;
pub(crate) mod paths;
pub mod peaks;
pub mod rectifying;
pub mod simulation;
pub mod stops;
pub mod two_rates;
pub mod worst;
