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

mod cutoffs;
pub mod designs;
mod fixed_size;
mod looks;
mod multipliers;
pub mod problem;
