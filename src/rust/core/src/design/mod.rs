//! Tests that meet error targets. Each module imports only from those above it in this table.
//!
//! | Module | Holds |
//! | --- | --- |
//! | [`problem`] | What is asked: targets, goal, looks and settings |
//! | `fixed_size` | The best cut-offs at one look |
//! | `multipliers` | The dual problem, which gives a lower bound, and the horizon |
//! | `incumbent` | The best test so far |
//! | `first_tests`, `placement` | Tests and looks from which either solver starts |
//! | [`certificate`] | What is proved of a test, or of there being none |
//! | `solver`, `driver` | What a solver must do, and the whole method in terms of that |
//! | `counts` | The solver for counts: local search, and branch and bound |
//! | `gaussian` | The solver for measurements, whose multipliers all but give the test |
//! | `two_rates` | Two proportions: the Gaussian solver, corrected by exact figures |
//! | [`designs`] | The ways in, which pick the solver |

pub mod certificate;
mod counts;
pub mod designs;
mod driver;
mod first_tests;
mod fixed_size;
mod gaussian;
mod incumbent;
mod multipliers;
mod placement;
pub mod problem;
mod solver;
mod two_rates;
