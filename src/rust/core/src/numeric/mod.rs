//! Arithmetic and solvers that know nothing of tests.

pub mod band;
pub(crate) mod bells;
pub(crate) mod block_sums;
pub(crate) mod chebyshev;
pub(crate) mod convolution;
pub mod kernel;
pub(crate) mod lanewise;
pub(crate) mod quadrature;
pub(crate) mod skewed;
pub(crate) mod solve;
pub(crate) mod special;
pub(crate) mod tail_sums;
pub(crate) mod wide;
pub(crate) mod wide_lanes;
