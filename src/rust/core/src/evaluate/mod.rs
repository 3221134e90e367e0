//! From a rule to numbers: exact characteristics, simulation, and inference from data.

pub(crate) mod arrivals;
pub mod assessed;
mod counted;
mod flow;
pub mod follow;
pub mod inference;
pub(crate) mod last_arrivals;
pub mod overruled;
pub(crate) mod paths;
pub mod peaks;
pub mod simulation;
pub mod stops;
pub mod two_rates;
pub mod worst;
