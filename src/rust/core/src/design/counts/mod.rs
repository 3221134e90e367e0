pub(crate) mod branch_and_bound;
pub(crate) mod cutoffs;
pub(crate) mod exposures;
mod islands;
pub(crate) mod local_search;
pub(crate) mod looks;
pub(crate) mod ties;
