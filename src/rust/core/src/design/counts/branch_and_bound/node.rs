//! A node of the tree, and a batch of its children.
//!
//! While the best test is poor, a node can have more children than the whole budget could list. So
//! it gives only those with the least bounds, and waits its turn again for the rest.
//!
//! Yoshizumi, T., Miura, T. and Ishida, T. (2000). A* with partial expansion for large branching
//! factor problems. *Proceedings of the National Conference on Artificial Intelligence*, 923-929.

use std::rc::Rc;

use super::state::LookState;
use crate::rule::Acceptance;

/// About the children in a node's first batch, and the factor from each batch to the next.
const FIRST_BATCH: usize = 100;
const GROWTH: usize = 6;

/// A test whose looks are decided up to one, and the least objective that it can still reach.
pub(super) struct Node {
    pub bound: f64,
    pub state: Rc<LookState>,
    pub stops: Vec<Acceptance>,
    /// The bound up to which it has given its children.
    given: f64,
    /// About the children in its next batch.
    batch_size: usize,
}

impl Node {
    pub fn new(bound: f64, state: Rc<LookState>, stops: Vec<Acceptance>) -> Self {
        Self { bound, state, stops, given: f64::NEG_INFINITY, batch_size: FIRST_BATCH }
    }

    /// The node's next batch, as yet empty, for children within `ceiling`.
    pub fn batch(&self, ceiling: f64) -> Batch {
        Batch { floor: self.given, ceiling, size: self.batch_size, nodes: Vec::new() }
    }

    /// The node that stands for the children after a batch.
    pub fn after(self, batch: &Batch) -> Self {
        Self {
            bound: self.bound.max(batch.ceiling),
            given: batch.ceiling,
            batch_size: GROWTH * batch.size,
            ..self
        }
    }
}

/// All the children with bounds above `floor` and up to `ceiling`, which falls as they come.
pub(super) struct Batch {
    floor: f64,
    pub ceiling: f64,
    size: usize,
    pub nodes: Vec<Node>,
}

impl Batch {
    /// The ceiling for the bound of part of a child, which rounding can put above that of the
    /// whole.
    #[inline]
    pub fn loose_ceiling(&self) -> f64 {
        self.ceiling * (1.0 + 1e-12)
    }

    /// Adds a child that is within the ceiling, unless an earlier batch had it.
    #[inline]
    pub fn add(&mut self, bound: f64, child: impl FnOnce() -> Node) {
        if bound <= self.floor {
            return;
        }
        self.nodes.push(child());
        if self.nodes.len() > 2 * self.size {
            let by_bound = |a: &Node, b: &Node| a.bound.total_cmp(&b.bound);
            let (_, middle, _) = self.nodes.select_nth_unstable_by(self.size, by_bound);
            self.ceiling = middle.bound;
            self.nodes.retain(|node| node.bound <= self.ceiling);
            self.size = self.size.max(self.nodes.len());
        }
    }
}
