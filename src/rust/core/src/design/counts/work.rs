//! What the searches for counts may leave out, and how they count their work.

/// A probability below this share of a target moves no digit of an error. Leaving it out lowers
/// every cost, so a bound stays true.
pub(super) const NEGLIGIBLE: f64 = 1e-15;

/// The steps of a piece of bookkeeping, such as queueing a node or setting up a sweep.
pub(super) const BOOKKEEPING: usize = 1000;

/// Up to this many looks, branch and bound has its whole budget.
pub(super) const FEW_LOOKS: f64 = 5.0;
