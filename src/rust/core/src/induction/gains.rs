//! The gain from continuing, carried backwards over the cells where it is positive.
//!
//! ```text
//! gain = max(0, saving + gain(failure) + gain(success) - charge cost)
//! cost = cost(failure) + cost(success)
//! ```
//!
//! Here `cost` is that of one observation, which [`super::stagewise`] calls `sampling`, and
//! `saving` is what one observation saves on the cost of stopping. The saving is zero except where
//! the decision can change. So the gain is exactly zero, and is never computed, away from those
//! cells and from the parents of cells that gain.

use std::ops::Range;

use crate::error::Result;
use crate::numeric::kernel::{larger, scale, GainCells, RESCALE_EVERY};
use crate::numeric::wide::Wide;
use crate::rule::reach::push_cells;
use crate::runtime::Runtime;

/// What one observation saves on the cost of stopping, in the cell with `s` successes.
#[derive(Clone, Copy)]
pub(crate) struct Saving {
    pub s: u32,
    pub amount: Wide,
}

/// A cell's gain and cost of an observation, both over `2^exponent`.
#[derive(Clone, Copy)]
struct Entry {
    gain: f64,
    cost: f64,
    exponent: f64,
}

/// One stage, by number of successes. The cost of an observation is carried beside the gain, as the
/// sum of the children's, so the loop does not grow with the number of ESS points.
pub(crate) struct Gains {
    gain: Vec<f64>,
    cost: Vec<f64>,
    exponent: Vec<f64>,
    /// The cells of this stage that gain.
    pub positive: Vec<Range<u32>>,
    /// The cells of this stage that were computed. The vectors mean nothing elsewhere.
    parents: Vec<Range<u32>>,
    /// The cells that were computed at the stage after this one.
    known: Vec<Range<u32>>,
    /// The entry of each cell with a saving.
    edges: Vec<Entry>,
    /// The cells computed so far.
    pub visited: u64,
}

impl Gains {
    /// The last stage, where nothing is gained.
    pub fn new(horizon: u32) -> Self {
        let cells = horizon as usize + 1;
        Self {
            gain: vec![0.0; cells],
            cost: vec![0.0; cells],
            exponent: vec![0.0; cells],
            positive: Vec::new(),
            parents: Vec::new(),
            known: Vec::new(),
            edges: Vec::new(),
            visited: 0,
        }
    }

    /// Gives a cell of the last stage a gain after all, beside the cost of an observation there.
    /// Cells come in rising order.
    pub fn seed(&mut self, s: u32, gain: Wide, cost: Wide) {
        self.set(s, gain, cost);
        push_cells(&mut self.positive, s..s + 1);
        push_cells(&mut self.parents, s..s + 1);
    }

    #[inline(always)]
    pub fn gain_at(&self, s: u32) -> Wide {
        Wide { mantissa: self.gain[s as usize], exponent: self.exponent[s as usize] as i64 }
    }

    /// Brings the larger mantissa of a cell back near 1.
    #[inline(always)]
    fn rescale(&mut self, s: u32) {
        let gain = self.gain_at(s);
        self.set(s, gain, Wide { mantissa: self.cost[s as usize], ..gain });
    }

    #[inline(always)]
    fn set(&mut self, s: u32, gain: Wide, cost: Wide) {
        let (s, gain, cost) = (s as usize, gain.normalised(), cost.normalised());
        let top = gain.exponent.max(cost.exponent);
        self.exponent[s] = top as f64;
        self.gain[s] = gain.mantissa * scale((gain.exponent - top) as f64);
        self.cost[s] = cost.mantissa * scale((cost.exponent - top) as f64);
    }

    /// Finds the cells of stage `n` that can gain.
    #[inline(always)]
    fn find_parents(&mut self, n: u32, savings: &[Saving]) {
        std::mem::swap(&mut self.parents, &mut self.known);
        self.parents.clear();
        let mut remaining = savings;
        for cells in &self.positive {
            let start = cells.start.saturating_sub(1);
            while let Some((&Saving { s, .. }, later)) =
                remaining.split_first().filter(|(saving, _)| saving.s < cells.end)
            {
                if s < start {
                    push_cells(&mut self.parents, s..s + 1);
                }
                remaining = later;
            }
            push_cells(&mut self.parents, start..cells.end.min(n + 1));
        }
        remaining.iter().for_each(|&Saving { s, .. }| push_cells(&mut self.parents, s..s + 1));
    }

    /// Fills in the parents' children that were not computed, and so gain nothing.
    #[inline(always)]
    fn fill_children(&mut self, mut sampling_cost: impl FnMut(u32) -> Wide) {
        let mut known = self.known.as_slice();
        for parents in &self.parents {
            let mut s = parents.start;
            while s <= parents.end {
                match known.first() {
                    Some(cells) if cells.end <= s => known = &known[1..],
                    Some(cells) if cells.start <= s => s = cells.end,
                    _ => {
                        let (cell, cost) = (s as usize, sampling_cost(s));
                        self.gain[cell] = 0.0;
                        self.cost[cell] = cost.mantissa;
                        self.exponent[cell] = cost.exponent as f64;
                        s += 1;
                    }
                }
            }
        }
    }

    /// The kernel's step for a cell with a saving.
    #[inline(always)]
    fn edge(&self, s: u32, saving: Wide, charge: f64) -> Entry {
        let pair = |cells: &[f64]| [cells[s as usize], cells[s as usize + 1]];
        let (exponents, saved) = (pair(&self.exponent), saving.exponent as f64);
        let top = larger(saved, larger(exponents[0], exponents[1]));
        let weights = exponents.map(|exponent| scale(exponent - top));
        let sum = |[failure, success]: [f64; 2]| weights[0] * failure + weights[1] * success;
        let cost = sum(pair(&self.cost));
        let gain = saving.mantissa * scale(saved - top) + sum(pair(&self.gain)) - charge * cost;
        Entry { gain: larger(gain, 0.0), cost, exponent: top }
    }

    /// Records which of these cells gain, knowing that `count` of them do.
    #[inline(always)]
    fn record_positive(&mut self, cells: Range<u32>, count: usize) {
        let gains = |s: &u32| self.gain[*s as usize] > 0.0;
        let Some(start) = cells.clone().find(gains) else {
            return;
        };
        let end = cells.rev().find(gains).map_or(start, |last| last + 1);
        if (end - start) as usize == count {
            self.positive.push(start..end);
        } else {
            for s in (start..end).filter(gains) {
                push_cells(&mut self.positive, s..s + 1);
            }
        }
    }

    /// Moves from stage `n + 1` to stage `n`, where going on costs `charge`
    /// observations. `savings` holds the non-zero savings of stage `n` in order, and
    /// `sampling_cost` gives the cost of an observation at stage `n + 1`.
    #[inline(always)]
    pub fn step_back(
        &mut self,
        n: u32,
        charge: f64,
        savings: &[Saving],
        sampling_cost: impl FnMut(u32) -> Wide,
        runtime: &Runtime,
    ) -> Result<()> {
        self.find_parents(n, savings);
        self.fill_children(sampling_cost);
        // The kernel knows no savings and overwrites the children, so these go first.
        self.edges.clear();
        for &Saving { s, amount } in savings {
            self.edges.push(self.edge(s, amount, charge));
        }

        self.positive.clear();
        let (mut edge, mut visited) = (0, 0);
        for index in 0..self.parents.len() {
            let parents = self.parents[index].clone();
            let children = parents.start as usize..=parents.end as usize;
            let cells = GainCells {
                gain: &mut self.gain[children.clone()],
                cost: &mut self.cost[children.clone()],
                exponent: &mut self.exponent[children],
            };
            let mut count = runtime.kernel.step_gains(cells, charge);
            while let Some(&Saving { s, .. }) =
                savings.get(edge).filter(|next| next.s < parents.end)
            {
                let s = s as usize;
                count -= usize::from(self.gain[s] > 0.0);
                let Entry { gain, cost, exponent } = self.edges[edge];
                (self.gain[s], self.cost[s], self.exponent[s]) = (gain, cost, exponent);
                count += usize::from(self.gain[s] > 0.0);
                edge += 1;
            }
            if n % RESCALE_EVERY == 0 {
                parents.clone().for_each(|s| self.rescale(s));
            }
            visited += parents.len();
            self.record_positive(parents, count);
        }
        self.visited += visited as u64;
        runtime.spend(visited)
    }
}
