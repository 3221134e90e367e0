//! The Lagrangian relaxation, at many multipliers at once.
//!
//! For any multipliers, the ESS so far, plus the priced errors so far, plus the least cost of
//! going on from the cells that continue, less the priced targets, bounds every way to finish
//! a test:
//!
//! ```text
//! bound = sum_m weights[m] * sizes[m] + sum_c prices[c] * (ratios[c] - SCREEN)
//!       + sum_cell share(cell) * least(cell)
//!
//! least(cell)       = min(onward(cell), stopping(cell, j) for each j whose window has the cell)
//! stopping(cell, j) = sum over the targets c that j breaks of
//!                     prices[c] / alpha[c] * candidate.errors[point[c]][cell]
//! onward(cell)      = (observations to the next look + look_cost) * sampling(cell)
//!                   + sum_child transition(cell, child) * least(child)
//! sampling(cell)    = sum_m weights[m] * candidate.sizes[m][cell]
//! ```
//!
//! Here `c` runs over the targets and `m` over the size measures, and `share` is the part of a
//! cell's sequences that has not stopped. The highest bound of a pool of multipliers counts, and
//! every vector here runs over that pool.

use super::candidate::Candidate;
use super::members::Member;
use super::space::{Pass, Space};
use crate::design::problem::accuracy::SCREEN;
use crate::design::problem::targets::Targets;
use crate::error::Result;
use crate::model::layer::Layer;
use crate::numeric::band::add_multiple;
use crate::numeric::kernel::{each, smaller, Kernel};
use crate::runtime::Runtime;

/// The cost of a way that is not open. It is finite, so that products with zero are zero.
pub(super) const CLOSED: f64 = 1e100;

/// A pool is made of blocks of this many members, whose sums fit the processor's registers.
pub(super) const BLOCK: usize = 24;

/// What one target charges for a decision that breaks it.
struct Charge {
    /// The target's place among the points.
    point: usize,
    /// The target's `price / alpha` in each member.
    multipliers: Vec<f64>,
}

pub(super) struct Pool {
    pub size: usize,
    pub kernel: Kernel,
    pub look_cost: f64,
    /// For each target and for each size measure, its multiplier in each member.
    prices: Vec<Vec<f64>>,
    weights: Vec<Vec<f64>>,
    /// For each decision from none upwards, the charge of each target that it breaks.
    charges: Vec<Vec<Charge>>,
}

impl Pool {
    pub fn of(members: &[Member], targets: &Targets, kernel: Kernel) -> Self {
        let across = |part: fn(&Member) -> &[f64]| -> Vec<Vec<f64>> {
            let across_members =
                |place: usize| members.iter().map(|member| part(member)[place]).collect();
            (0..part(&members[0]).len()).map(across_members).collect()
        };
        let (prices, weights) = (across(|member| &member.prices), across(|member| &member.weights));
        let charges = |j: u8| {
            let broken = targets.list.iter().zip(&prices).filter(|(target, _)| target.covers(j));
            broken
                .map(|(t, prices)| Charge {
                    point: t.point,
                    multipliers: prices.iter().map(|p| p / t.alpha).collect(),
                })
                .collect()
        };
        Self {
            size: members.len(),
            kernel,
            look_cost: targets.terms.look_cost,
            charges: (0..=targets.count() as u8).map(charges).collect(),
            prices,
            weights,
        }
    }

    /// The bound, before any cost to come, for these ratios and sizes so far.
    #[inline(always)]
    pub fn write_spent(&self, ratios: &[f64], sizes: &[f64], bounds: &mut [f64]) {
        let errors = ratios.iter().map(|ratio| ratio - SCREEN).zip(&self.prices);
        let terms = errors.chain(sizes.iter().copied().zip(&self.weights));
        write_sum(bounds, terms.map(|(factor, multipliers)| (factor, &multipliers[..])));
    }

    /// The cost of decision `j` in a cell, with a share of its sequences.
    #[inline(always)]
    pub fn write_stopping(
        &self,
        candidate: &Candidate,
        cell: usize,
        j: u8,
        share: f64,
        costs: &mut [f64],
    ) {
        let charges = self.charges[usize::from(j)].iter();
        write_sum(
            costs,
            charges.map(|Charge { point, multipliers }| {
                (share * candidate.errors[*point][cell], &multipliers[..])
            }),
        );
    }

    /// The cost of decision `j` for all the sequences of a cell, in one member.
    #[inline]
    pub fn stopping(&self, candidate: &Candidate, cell: usize, j: u8, member: usize) -> f64 {
        let charges = self.charges[usize::from(j)].iter();
        charges
            .map(|Charge { point, multipliers }| {
                candidate.errors[*point][cell] * multipliers[member]
            })
            .sum()
    }

    /// The cost of one observation, for each cell in turn.
    #[inline(always)]
    pub fn sampling(&self, candidate: &Candidate) -> Vec<f64> {
        let mut costs = vec![0.0; candidate.layer.cells.len() * self.size];
        for (masses, weights) in candidate.sizes.iter().zip(&self.weights) {
            for (costs, &mass) in costs.chunks_exact_mut(self.size).zip(masses) {
                add_multiple(costs, mass, weights);
            }
        }
        costs
    }

    /// The least cost in each cell of a look with some `remaining` after it: to stop as it allows,
    /// or to go on at `onward` unless it is the last.
    #[inline(always)]
    pub fn least_costs(
        &self,
        candidate: &Candidate,
        remaining: usize,
        onward: Option<&[f64]>,
    ) -> Vec<f64> {
        let cells = candidate.layer.cells.len();
        let mut least = onward.map_or_else(|| vec![CLOSED; cells * self.size], <[f64]>::to_vec);
        let mut costs = vec![0.0; self.size];
        let may_end_undecided = onward.is_none() && !self.charges[0].is_empty();
        for (j, window) in
            (0..).zip(candidate.windows(remaining)).skip(usize::from(!may_end_undecided))
        {
            let all = least.chunks_exact_mut(self.size).enumerate();
            for (cell, least) in all.filter(|(cell, _)| window.contains(cell)) {
                self.write_stopping(candidate, cell, j, 1.0, &mut costs);
                lower_to(least, &costs);
            }
        }
        least
    }

    /// The bounds for tests whose first look has these costs.
    pub fn bounds_at_first_look(&self, candidate: &Candidate, costs: &[f64]) -> Vec<f64> {
        let (mut bounds, sizes) =
            (vec![0.0; self.size], vec![candidate.layer.size + self.look_cost; self.weights.len()]);
        self.write_spent(&vec![0.0; self.prices.len()], &sizes, &mut bounds);
        costs.chunks_exact(self.size).for_each(|costs| add_multiple(&mut bounds, 1.0, costs));
        bounds
    }

    /// Takes costs at the next candidate back to this one.
    #[inline(always)]
    pub fn step_back(&self, candidate: &Candidate, later: &[f64], costs: &mut Vec<f64>) {
        costs.resize(candidate.layer.cells.len() * self.size, 0.0);
        for (cell, costs) in costs.chunks_exact_mut(self.size).enumerate() {
            let (first, shares) = candidate.onward.row(cell);
            // Chunks would cost a division for each cell, which takes as long as its sums.
            let child = |(at, &share): (usize, &f64)| (share, &later[(first + at) * self.size..]);
            write_sum(costs, shares.iter().enumerate().map(child));
        }
    }
}

/// Replaces a vector by the sum of some others, each times its factor.
#[inline(always)]
fn write_sum<'a>(sums: &mut [f64], terms: impl Iterator<Item = (f64, &'a [f64])> + Clone) {
    for (block, sums) in sums.chunks_exact_mut(BLOCK).enumerate() {
        let mut block_sums = [0.0; BLOCK];
        for (factor, values) in terms.clone() {
            let values = &values[block * BLOCK..][..BLOCK];
            block_sums = each(|i| block_sums[i] + factor * values[i]);
        }
        sums.copy_from_slice(&block_sums);
    }
}

#[inline(always)]
fn lower_to(least: &mut [f64], costs: &[f64]) {
    for (least, &cost) in least.iter_mut().zip(costs) {
        *least = smaller(*least, cost);
    }
}

/// The least cost of going on from each cell of each candidate.
pub(super) struct Onward {
    /// By level, as [`Space::level`] numbers them, then by candidate.
    tables: Vec<Vec<Vec<f64>>>,
}

impl Onward {
    /// Where the looks are chosen, each cell may choose its own next look, which lowers the
    /// cost.
    #[inline(always)]
    pub fn new(
        pool: &Pool,
        candidates: &[Candidate],
        space: &Space,
        layers: &[Layer],
        runtime: &Runtime,
    ) -> Result<Self> {
        let sampling: Vec<Vec<f64>> =
            candidates.iter().map(|candidate| pool.sampling(candidate)).collect();
        let n = |index: usize| candidates[index].layer.size;
        let last = candidates.len() - 1;
        let mut tables: Vec<Vec<Vec<f64>>> = Vec::new();
        let mut earlier = Vec::new();
        for level in 0..space.levels() {
            // Past the last candidate, the errors can cost nothing, but the observations do.
            let beyond = |index: usize| {
                let costs = sampling[index]
                    .iter()
                    .map(|cost| cost * (n(last) + 1.0 - n(index) + pool.look_cost));
                costs.map(|cost| if space.is_open_ended() { cost } else { CLOSED }).collect()
            };
            // A test may also leave looks unused.
            let mut table: Vec<Vec<f64>> =
                tables.last().cloned().unwrap_or_else(|| (0..=last).map(beyond).collect());
            for Pass { next, remaining, from } in space.passes(layers, level) {
                let onward = match space {
                    Space::Given(_) => (next < last).then(|| &table[next]),
                    Space::Chosen(_) => tables.last().map(|table| &table[next]),
                };
                let mut costs =
                    pool.least_costs(&candidates[next], remaining, onward.map(Vec::as_slice));
                for index in from.rev() {
                    pool.step_back(&candidates[index], &costs, &mut earlier);
                    std::mem::swap(&mut costs, &mut earlier);
                    if space.has_look(layers[index].n, remaining + 1) {
                        let cells = table[index].iter_mut().zip(&costs).zip(&sampling[index]);
                        let charge = n(next) - n(index) + pool.look_cost;
                        for ((least, cost), sampling) in cells {
                            *least = smaller(*least, cost + charge * sampling);
                        }
                    }
                    let entries = layers[index].transition_size(&layers[index + 1]);
                    runtime.spend(entries as usize * pool.size / 4)?;
                }
            }
            tables.push(table);
        }
        Ok(Self { tables })
    }

    /// The costs at a look after which some `remaining` ones follow, for each cell in turn.
    pub fn at(&self, space: &Space, index: usize, remaining: usize) -> &[f64] {
        &self.tables[space.level(remaining)][index]
    }

    /// Replaces the costs at one of some given looks.
    pub fn set(&mut self, index: usize, costs: &[f64]) {
        self.tables[0][index].copy_from_slice(costs);
    }

    /// The bound for all tests whose first look is at this candidate, even randomised ones.
    pub fn bound_from(
        &self,
        pool: &Pool,
        candidates: &[Candidate],
        space: &Space,
        index: usize,
        remaining: usize,
    ) -> Vec<f64> {
        let onward = (remaining > 0).then(|| self.at(space, index, remaining));
        pool.bounds_at_first_look(
            &candidates[index],
            &pool.least_costs(&candidates[index], remaining, onward),
        )
    }
}
