//! The engine's errors as R lists, which `R/failure.R` puts into words.

use extendr_api::prelude::*;
use multihypothesis_core::error::{Error, Excess};

pub fn describe(error: Error) -> Robj {
    let failure = match error {
        Error::Interrupted => list!(kind = "interrupted"),
        Error::MalformedStage { stage } => list!(kind = "malformed_stage", stage = stage),
        Error::MissingCell { stage, successes } => {
            list!(kind = "missing_cell", stage = stage, successes = successes)
        }
        Error::Uncovered { size, total } => list!(kind = "uncovered", size = size, total = total),
        Error::TooWide { longest } => list!(kind = "too_wide", longest = longest),
        Error::Disorderly => list!(kind = "disorderly"),
        Error::DamagedRule => list!(kind = "damaged_rule"),
        Error::UnknownDecision { highest } => {
            list!(kind = "unknown_decision", highest = i32::from(highest))
        }
        Error::TwoWinners { size, total } => {
            list!(kind = "two_winners", size = size, total = total)
        }
        Error::UndefinedRatio { successes } => {
            list!(kind = "undefined_ratio", successes = successes)
        }
        Error::TooMuchWork { steps } => list!(kind = "too_much_work", steps = steps),
        Error::TooLong(Excess::Size(longest)) => list!(kind = "too_long", longest = longest),
        Error::TooLong(Excess::Total(total)) => list!(kind = "too_many_counts", total = total),
        Error::TooLong(Excess::FirstUnit) => list!(kind = "too_wide_a_unit"),
        Error::Unmet { horizon, proved, works } => {
            list!(kind = "unmet", horizon = horizon, proved = format!("{proved:?}"), works = works)
        }
        Error::AmbiguousBatch { batch, size, decision } => list!(
            kind = "ambiguous_batch",
            batch = batch + 1,
            size = size,
            decision = decision.map(i32::from)
        ),
        Error::Internal(detail) => list!(kind = "internal", detail = detail),
    };
    let mut failure = Robj::from(failure);
    failure.set_class(["multihypothesis_failure"]).expect("a list takes a class");
    failure
}
