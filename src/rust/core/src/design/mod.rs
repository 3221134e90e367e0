//! Tests that meet error targets. Each room imports only from those above it.
//!
//! | Room | Holds |
//! | --- | --- |
//! | [`problem`] | What is asked: targets, goal, looks and settings |
//! | `fixed_size` | The best cut-offs at one look |
//! | `multipliers` | The dual problem, which gives a lower bound, and the horizon |
//! | `cutoffs` | From multipliers to a proved rule |
//! | `looks` | When to look |
//! | [`designs`] | The ways in. [`designs::optimal`] reads as the whole method |

pub mod certificate;
mod counts;
pub mod designs;
mod fixed_size;
mod gaussian;
mod incumbent;
mod last_horizon;
mod multipliers;
mod placement;
pub mod problem;
mod two_rates;
