//! The nodes that wait, and which to take next.
//!
//! Taking the least bound raises the search's own bound fastest, and following it down to a leaf
//! may find a test. But bounds rise with the depth, so that order never returns to a deep node that
//! is all but finished. Half of the work therefore goes in cyclic best-first order: each depth gets
//! an equal share, and spends it on its own least bound.
//!
//! Kao, G. K., Sewell, E. C. and Jacobson, S. H. (2009). A branch, bound, and remember algorithm
//! for the 1|r_i|sum t_i scheduling problem. *Journal of Scheduling*, 12(2), 163-175.

use std::collections::BTreeMap;

/// A node's place in the queue.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    /// No bound is negative, so bounds are in the order of their bits.
    bound_bits: u64,
    /// Of nodes with equal bounds, the one that was pushed first comes first.
    serial: u64,
}

/// The nodes of one depth, and the steps and the number of those that have been expanded.
struct Level<T> {
    nodes: BTreeMap<Key, T>,
    steps: f64,
    expanded: f64,
    /// The part of `steps` that was taken in the cyclic order.
    cyclic_steps: f64,
}

pub(super) struct Queue<T> {
    levels: Vec<Level<T>>,
    pushed: u64,
    ceiling: f64,
    /// The steps in the cyclic order, less those on dives.
    lead: f64,
    is_diving: bool,
}

impl<T> Queue<T> {
    pub fn new(depths: usize) -> Self {
        let level =
            |_| Level { nodes: BTreeMap::new(), steps: 0.0, expanded: 0.0, cyclic_steps: 0.0 };
        Self {
            levels: (0..depths).map(level).collect(),
            pushed: 0,
            ceiling: f64::INFINITY,
            lead: 0.0,
            is_diving: true,
        }
    }

    pub fn len(&self) -> usize {
        self.levels.iter().map(|level| level.nodes.len()).sum()
    }

    /// Adds a node, and returns its key.
    pub fn push(&mut self, depth: usize, bound: f64, node: T) -> Key {
        self.pushed += 1;
        let key = Key { bound_bits: bound.to_bits(), serial: self.pushed };
        self.levels[depth].nodes.insert(key, node);
        key
    }

    /// Takes note of a node that took some steps, and of its children with their bounds, which are
    /// one deeper. Returns the next node, among those within `ceiling`.
    pub fn next(
        &mut self,
        depth: usize,
        steps: f64,
        children: impl Iterator<Item = (f64, T)>,
        ceiling: f64,
    ) -> Option<T> {
        let level = &mut self.levels[depth];
        (level.steps, level.expanded) = (level.steps + steps, level.expanded + 1.0);
        level.cyclic_steps += if self.is_diving { 0.0 } else { steps };
        self.lead += if self.is_diving { -steps } else { steps };
        self.drop_above(ceiling);
        let mut best = None;
        for (bound, child) in children.filter(|&(bound, _)| bound <= ceiling) {
            let key = self.push(depth + 1, bound, child);
            best = Some(best.map_or(key, |best| key.min(best)));
        }
        if let Some(key) = best.filter(|_| self.is_diving) {
            return self.levels[depth + 1].nodes.remove(&key);
        }
        self.is_diving = self.lead >= 0.0;
        let open = self.levels.iter_mut().filter(|level| !level.nodes.is_empty());
        let level = match self.is_diving {
            true => open.min_by_key(|level| level.nodes.keys().next().copied()),
            false => open.min_by_key(|level| level.cyclic_steps.to_bits()),
        };
        level?.nodes.pop_first().map(|(_, node)| node)
    }

    fn drop_above(&mut self, ceiling: f64) {
        if ceiling < std::mem::replace(&mut self.ceiling, ceiling) {
            let first_out = Key { bound_bits: ceiling.to_bits(), serial: u64::MAX };
            self.levels.iter_mut().for_each(|level| drop(level.nodes.split_off(&first_out)));
        }
    }

    pub fn least_bound(&self) -> f64 {
        let firsts = self.levels.iter().filter_map(|level| level.nodes.keys().next());
        firsts.map(|key| f64::from_bits(key.bound_bits)).fold(f64::INFINITY, f64::min)
    }

    /// About the steps that the nodes would take, without their children.
    pub fn steps_ahead(&self) -> f64 {
        let ahead =
            |level: &Level<T>| level.nodes.len() as f64 * level.steps / level.expanded.max(1.0);
        self.levels.iter().map(ahead).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dives_and_cycles_share_the_work() {
        let mut queue = Queue::new(3);
        let mut next = |depth: usize, steps: f64, children: &[f64], ceiling: f64| {
            queue.next(depth, steps, children.iter().map(|&bound| (bound, bound)), ceiling)
        };
        // A dive goes down to a leaf.
        assert_eq!(next(0, 1.0, &[2.0, 1.0, 3.0, 3.5], 10.0), Some(1.0));
        assert_eq!(next(1, 1.0, &[9.0, 5.0, 4.0], 10.0), Some(4.0));
        // Each depth then has its turn, until the work is even.
        assert_eq!(next(2, 1.0, &[], 8.0), Some(2.0));
        assert_eq!(next(1, 2.0, &[], 8.0), Some(5.0));
        assert_eq!(next(2, 1.0, &[], 8.0), Some(3.0));
        assert_eq!((queue.len(), queue.least_bound(), queue.steps_ahead()), (1, 3.5, 1.5));
    }
}
