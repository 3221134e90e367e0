//! The evaluation of a rule on the score of two binomial arms.

mod anchor;
mod corrected;
mod exact;
mod growing;
mod pass;
pub mod range;
mod sheet;
mod strip;
mod z_rule;

pub(crate) use anchor::Anchor;
pub(crate) use growing::{GrowingZPass, CORRECTED_STEPS};
pub use pass::model_for;
pub(crate) use z_rule::ZRule;
