//! The kinds of data, one in each file.

pub mod bernoulli;
