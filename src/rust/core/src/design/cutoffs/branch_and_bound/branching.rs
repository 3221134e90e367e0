//! Branching: all the orderly cut-offs of one look whose bound is low enough.
//!
//! From the fewest successes to the most, an orderly look passes through its parts in turn:
//! accept the lowest hypothesis, go on, accept the next, go on, and so on to the highest. Any
//! part may be empty. A backward pass over cells and parts gives the cheapest way to finish
//! from each, so a choice of the first cut-offs is dropped as soon as it cannot win.

use super::arrival::Arrival;
use super::lattice::Stage;
use super::relaxation::{lower_to, Pool, CLOSED};
use super::MOST_NODES;
use crate::design::cutoffs::BOOKKEEPING;
use crate::numeric::band::add_multiple;
use crate::numeric::kernel::{larger, smaller, LANES};
use crate::rule::orderly::Order;
use crate::rule::Acceptance;

/// The members of the pool that last ruled out a whole look. The next is mostly much like it.
const REMEMBERED: usize = 4;

/// The largest of the sums of two vectors.
#[inline]
fn highest(a: &[f64], b: &[f64]) -> f64 {
    let mut tops = [f64::NEG_INFINITY; LANES];
    for (a, b) in a.chunks_exact(LANES).zip(b.chunks_exact(LANES)) {
        tops = std::array::from_fn(|i| larger(tops[i], a[i] + b[i]));
    }
    tops.into_iter().fold(f64::NEG_INFINITY, larger)
}

/// One look of one test in the making.
pub(super) struct Branching<'a> {
    pub arrival: &'a Arrival,
    pub stage: &'a Stage,
    /// The cost of going on from each cell of the layer in turn.
    pub onward: &'a [f64],
}

impl Branching<'_> {
    #[inline]
    fn allows(&self, j: u8, cell: usize) -> bool {
        self.stage.windows(self.arrival.remaining)[usize::from(j)].contains(&cell)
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
            let stopping = allowed.map(|j| self.pool.stopping(look.stage, cell, j, member));
            share * stopping.fold(look.onward[cell * self.pool.size + member], smaller)
        };
        self.spent[member] + self.cells.iter().map(least).sum::<f64>()
    }

    /// Works out the costs of a look, and returns whether its bound is within `ceiling`.
    pub fn prepare(&mut self, look: &Branching, ceiling: f64) -> bool {
        let (size, shares) = (self.pool.size, &look.arrival.going.shares);
        self.cells.clear();
        self.cells.extend(shares.cells().zip(shares.values.iter().copied()).filter(|c| c.1 > 0.0));
        let (count, parts) = (self.cells.len(), self.parts());
        self.pool.write_spent(&look.arrival.ratios, &look.arrival.sizes, &mut self.spent[..size]);
        self.steps += size * (look.arrival.ratios.len() + look.arrival.sizes.len());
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
                    costs.fill(0.0);
                    add_multiple(costs, share, &look.onward[cell * size..]);
                } else if look.allows(j, cell) {
                    self.pool.write_stopping(look.stage, cell, j, share, costs);
                } else {
                    costs.fill(CLOSED);
                }
                let (here, after) = self.rest[at..].split_at_mut(size);
                here.iter_mut().zip(&*after).zip(costs).for_each(|((to, a), b)| *to = a + *b);
                if part + 1 < parts {
                    lower_to(here, &after[stride - size..]);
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
        let count = |index: usize| look.stage.layer.cells.start + self.cells[index].0 as u32;
        let (unsettled, top) = (&look.arrival.unsettled, self.order.highest());
        let mut stops = Vec::with_capacity(top + 1);
        for rank in 0..=top {
            let (from, to) = (self.starts[2 * rank], self.starts[2 * rank + 1]);
            let own = (from < to).then(|| count(from)..count(to - 1) + 1);
            let cells = match rank {
                0 => 0..own.map_or(unsettled.start, |own| own.end),
                _ if rank == top => {
                    own.map_or(unsettled.end, |own| own.start)..look.stage.layer.top + 1
                }
                _ => own.unwrap_or_default(),
            };
            Acceptance { cells, accept: self.order.decision(rank) }.push_to(&mut stops);
        }
        stops
    }

    /// Tries each end of a part whose start and bound so far are set.
    fn extend(&mut self, look: &Branching, part: usize, children: &mut Children) {
        let (size, count, from) = (self.pool.size, self.cells.len(), self.starts[part]);
        let own = part * size..(part + 1) * size;
        if part + 1 == self.parts() {
            self.starts[part + 1] = count;
            let bound = highest(&self.spent[own], &self.rest[self.place(part, from)..][..size]);
            self.steps += BOOKKEEPING;
            return children.found.push((bound, self.stops(look)));
        }
        // Going on at both sides of an empty interval is one part, so it is taken as the first.
        let must_be_empty = part % 2 == 1 && part > 1 && self.starts[part - 1] == from;
        for end in from..=if must_be_empty { from } else { count } {
            self.steps += 3 * size;
            let bound = |part: usize| {
                highest(&self.spent[own.clone()], &self.rest[self.place(part, end)..][..size])
            };
            if bound(part) > children.ceiling
                || self.steps > children.most_steps
                || children.found.len() > MOST_NODES
            {
                break;
            }
            if bound(part + 1) <= children.ceiling {
                self.starts[part + 1] = end;
                self.spent.copy_within(own.clone(), own.end);
                self.extend(look, part + 1, children);
            }
            let at = self.place(part, end);
            add_multiple(&mut self.spent[own.clone()], 1.0, &self.costs[at..at + size]);
        }
    }

    /// The stops of a prepared look whose bounds are within `ceiling`, each after its bound.
    /// The list is cut short once `most_steps` have been taken, or past [`MOST_NODES`].
    pub fn children(
        &mut self,
        look: &Branching,
        ceiling: f64,
        most_steps: usize,
    ) -> Vec<(f64, Vec<Acceptance>)> {
        let mut children = Children { ceiling, most_steps, found: Vec::new() };
        self.extend(look, 0, &mut children);
        children.found
    }
}

struct Children {
    ceiling: f64,
    most_steps: usize,
    found: Vec<(f64, Vec<Acceptance>)>,
}
