//! Branching: all the orderly cut-offs of one look whose bound is low enough.
//!
//! From the fewest successes to the most, an orderly look passes through its parts in turn:
//! accept the lowest hypothesis, go on, accept the next, go on, and so on to the highest. Any
//! part may be empty. A backward pass over cells and parts gives the cheapest way to finish
//! from each, so a choice of the first cut-offs is dropped as soon as it cannot win.

use std::rc::Rc;

use super::candidate::Candidate;
use super::node::{Batch, Node};
use super::relaxation::{Pool, BLOCK, CLOSED};
use super::state::LookState;
use crate::design::counts::work::BOOKKEEPING;
use crate::numeric::band::add_multiple;
use crate::numeric::kernel::{each, larger, smaller, LANES};
use crate::rule::orderly::Order;
use crate::rule::Acceptance;

/// The most nodes that may wait in the queue, which then takes about 100 MB.
pub(super) const MOST_NODES: usize = 1_000_000;

/// The members of the pool that last ruled out a whole look. The next is mostly much like it.
const REMEMBERED: usize = 4;

/// The largest of the sums of two vectors.
#[inline(always)]
fn highest(a: &[f64], b: &[f64]) -> f64 {
    let mut tops = [f64::NEG_INFINITY; BLOCK / 2];
    for (a, b) in a.chunks_exact(BLOCK / 2).zip(b.chunks_exact(BLOCK / 2)) {
        tops = each(|i| larger(tops[i], a[i] + b[i]));
    }
    let [a, b, c, d] = each(|i| larger(larger(tops[i], tops[i + LANES]), tops[i + 2 * LANES]));
    larger(larger(a, c), larger(b, d))
}

/// One look of one test in the making.
pub(super) struct Branching<'a> {
    pub state: &'a Rc<LookState>,
    pub candidate: &'a Candidate,
    /// The cost of going on from each cell of the layer in turn.
    pub onward: &'a [f64],
}

impl Branching<'_> {
    #[inline]
    fn allows(&self, j: u8, cell: usize) -> bool {
        self.candidate.windows(self.state.remaining)[usize::from(j)].contains(&cell)
    }
}

pub(super) struct Brancher<'a> {
    pool: &'a Pool,
    order: &'a Order,
    /// The cells that some sequence reaches, with their shares.
    cells: Vec<(usize, f64)>,
    /// By part and cell: the cost of that cell, and the least cost from it to the end.
    costs: Vec<f64>,
    rest: Vec<f64>,
    /// For each part: the cell at which it starts, and the bound for the cells so far.
    starts: Vec<usize>,
    spent: Vec<f64>,
    refuters: [usize; REMEMBERED],
    /// The steps taken since they were last collected.
    pub steps: usize,
    most_steps: usize,
}

impl<'a> Brancher<'a> {
    pub fn new(pool: &'a Pool, order: &'a Order) -> Self {
        let parts = 2 * order.highest() + 1;
        Self {
            pool,
            order,
            cells: Vec::new(),
            costs: Vec::new(),
            rest: Vec::new(),
            starts: vec![0; parts + 1],
            spent: vec![0.0; parts * pool.size],
            refuters: [0; REMEMBERED],
            steps: 0,
            most_steps: 0,
        }
    }

    fn parts(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where the vector for a part and a cell starts.
    #[inline]
    fn place(&self, part: usize, cell: usize) -> usize {
        (part * (self.cells.len() + 1) + cell) * self.pool.size
    }

    /// The bound of one member of the pool, with each cell choosing its action freely.
    fn quick_bound(&self, look: &Branching, member: usize) -> f64 {
        let least = |&(cell, share): &(usize, f64)| {
            let allowed = (1..=self.order.highest() as u8 + 1).filter(|&j| look.allows(j, cell));
            let stopping = allowed.map(|j| self.pool.stopping(look.candidate, cell, j, member));
            share * stopping.fold(look.onward[cell * self.pool.size + member], smaller)
        };
        self.spent[member] + self.cells.iter().map(least).sum::<f64>()
    }

    /// Works out the costs of a look, and returns whether its bound is within `ceiling`.
    #[inline(always)]
    pub fn prepare(&mut self, look: &Branching, ceiling: f64) -> bool {
        let (size, shares) = (self.pool.size, &look.state.survivors.shares);
        self.cells.clear();
        self.cells.extend(
            shares.cells().zip(shares.values.iter().copied()).filter(|&(_, share)| share > 0.0),
        );
        let (count, parts) = (self.cells.len(), self.parts());
        self.pool.write_spent(&look.state.ratios, &look.state.sizes, &mut self.spent[..size]);
        self.steps += size * (look.state.ratios.len() + look.state.sizes.len());
        for rank in 0..REMEMBERED {
            self.steps += 4 * count * parts;
            if self.quick_bound(look, self.refuters[rank]) > ceiling {
                self.refuters[..=rank].rotate_right(1);
                return false;
            }
        }

        self.steps += 3 * count * parts * size;
        let length = self.place(parts, 0);
        self.costs.resize(length.max(self.costs.len()), 0.0);
        self.rest.resize(length.max(self.rest.len()), 0.0);
        for part in (0..parts).rev() {
            let (j, end) = (self.order.decision(part / 2), self.place(part, count));
            let stride = self.place(1, 0);
            self.rest[end..end + size].fill(0.0);
            for (index, &(cell, share)) in self.cells.iter().enumerate().rev() {
                let at = self.place(part, index);
                let costs = &mut self.costs[at..at + size];
                if part % 2 == 1 {
                    for (cost, onward) in costs.iter_mut().zip(&look.onward[cell * size..]) {
                        *cost = share * onward;
                    }
                } else if look.allows(j, cell) {
                    self.pool.write_stopping(look.candidate, cell, j, share, costs);
                } else {
                    costs.fill(CLOSED);
                }
                let (here, after) = self.rest[at..].split_at_mut(size);
                let later_part = after.get(stride - size..stride).filter(|_| part + 1 < parts);
                let sums = here.iter_mut().zip(after.iter().zip(costs));
                match later_part {
                    Some(later) => {
                        for ((to, (rest, cost)), &later) in sums.zip(later) {
                            *to = smaller(rest + *cost, later);
                        }
                    }
                    None => {
                        for (to, (rest, cost)) in sums {
                            *to = rest + *cost;
                        }
                    }
                }
            }
        }
        let top = highest(&self.spent[..size], &self.rest[..size]);
        if top > ceiling {
            self.refuters.rotate_right(1);
            self.refuters[0] =
                (0..size).find(|&m| self.spent[m] + self.rest[m] == top).unwrap_or(0);
        }
        top <= ceiling
    }

    /// The stops of the look, with the parts starting where they do now.
    fn stops(&self, look: &Branching) -> Vec<Acceptance> {
        let count = |index: usize| {
            let (cell, _) = self.cells[index];
            look.candidate.layer.cells.start + cell as u32
        };
        let (unsettled, top) = (&look.state.unsettled, self.order.highest());
        let mut stops = Vec::with_capacity(top + 1);
        for rank in 0..=top {
            let (from, to) = (self.starts[2 * rank], self.starts[2 * rank + 1]);
            let reached = (from < to).then(|| count(from)..count(to - 1) + 1);
            let cells = match rank {
                0 => 0..reached.map_or(unsettled.start, |reached| reached.end),
                _ if rank == top => {
                    reached.map_or(unsettled.end, |reached| reached.start)
                        ..look.candidate.layer.top + 1
                }
                _ => reached.unwrap_or_default(),
            };
            Acceptance { cells, accept: self.order.decision(rank) }.push_to(&mut stops);
        }
        stops
    }

    /// Tries each end of a part whose start and bound so far are set.
    fn extend(&mut self, look: &Branching, part: usize, batch: &mut Batch) {
        self.pool.kernel.run(
            #[inline(always)]
            || self.try_ends(look, part, batch),
        );
    }

    #[inline(always)]
    fn try_ends(&mut self, look: &Branching, part: usize, batch: &mut Batch) {
        let (size, count, from) = (self.pool.size, self.cells.len(), self.starts[part]);
        let of_part = part * size..(part + 1) * size;
        if part + 1 == self.parts() {
            self.starts[part + 1] = count;
            let bound = highest(&self.spent[of_part], &self.rest[self.place(part, from)..][..size]);
            self.steps += BOOKKEEPING;
            if bound <= batch.ceiling {
                batch.add(bound, || Node::new(bound, Rc::clone(look.state), self.stops(look)));
            }
            return;
        }
        // Going on at both sides of an empty interval is one part, so it is taken as the first.
        let must_be_empty = part % 2 == 1 && part > 1 && self.starts[part - 1] == from;
        for end in from..=if must_be_empty { from } else { count } {
            self.steps += 3 * size;
            let (spent, rest) = (&self.spent[of_part.clone()], &self.rest[self.place(part, end)..]);
            if highest(spent, rest) > batch.loose_ceiling()
                || self.steps > self.most_steps
                || batch.nodes.len() > MOST_NODES
            {
                break;
            }
            if highest(spent, &rest[self.place(1, 0)..]) <= batch.loose_ceiling() {
                self.starts[part + 1] = end;
                self.spent.copy_within(of_part.clone(), of_part.end);
                self.extend(look, part + 1, batch);
            }
            let at = self.place(part, end);
            add_multiple(&mut self.spent[of_part.clone()], 1.0, &self.costs[at..at + size]);
        }
    }

    /// Adds the choices of stops at a prepared look to a batch. It is cut short once `most_steps`
    /// have been taken, or past [`MOST_NODES`].
    pub fn add_children(&mut self, look: &Branching, batch: &mut Batch, most_steps: usize) {
        self.most_steps = most_steps;
        self.extend(look, 0, batch);
    }
}
