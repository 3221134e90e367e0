//! The Lagrangian relaxation, at many multipliers at once.
//!
//! For any multipliers, the ESS so far, plus the priced errors so far, plus the least cost of
//! going on from the cells that continue, less the priced targets, bounds every way to finish
//! a test. The highest bound of a pool of them counts, and every vector here runs over that pool.

use super::candidate::Candidate;
use super::members::Member;
use super::space::Space;
use crate::design::problem::accuracy::SCREEN;
use crate::design::problem::targets::Targets;
use crate::error::Result;
use crate::model::layer::Layer;
use crate::numeric::band::add_multiple;
use crate::numeric::kernel::each;
use crate::numeric::kernel::{smaller, Kernel};
use crate::runtime::Runtime;

/// The cost of a way that is not open. It is finite, so that products with zero are zero.
pub(super) const CLOSED: f64 = 1e100;

/// A pool is made of blocks of this many members, whose sums fit the processor's registers.
pub(super) const BLOCK: usize = 24;

pub(super) struct Pool {
    pub size: usize,
    pub kernel: Kernel,
    /// For each target and for each size measure, its multiplier in each member.
    prices: Vec<Vec<f64>>,
    weights: Vec<Vec<f64>>,
    /// For each decision from none upwards, the point and the multipliers of each target that it
    /// breaks.
    charges: Vec<Vec<(usize, Vec<f64>)>>,
}

impl Pool {
    pub fn of(members: &[Member], targets: &Targets, kernel: Kernel) -> Self {
        let across = |part: fn(&Member) -> &[f64]| -> Vec<Vec<f64>> {
            let own = |place: usize| members.iter().map(|member| part(member)[place]).collect();
            (0..part(&members[0]).len()).map(own).collect()
        };
        let (prices, weights) = (across(|own| &own.prices), across(|own| &own.weights));
        let charges = |j: u8| {
            let broken = targets.list.iter().zip(&prices).filter(|(target, _)| target.covers(j));
            broken
                .map(|(t, prices)| (t.point, prices.iter().map(|p| p / t.alpha).collect()))
                .collect()
        };
        Self {
            size: members.len(),
            kernel,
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
        write_sum(bounds, terms.map(|(factor, own)| (factor, &own[..])));
    }

    /// The cost of decision `j` in a cell, with a share of its sequences.
    #[inline(always)]
    pub fn write_stopping(
        &self,
        stage: &Candidate,
        cell: usize,
        j: u8,
        share: f64,
        costs: &mut [f64],
    ) {
        let charges = self.charges[usize::from(j)].iter();
        write_sum(
            costs,
            charges.map(|(point, own)| (share * stage.errors[*point][cell], &own[..])),
        );
    }

    /// That cost for one member and all the sequences.
    #[inline]
    pub fn stopping(&self, stage: &Candidate, cell: usize, j: u8, member: usize) -> f64 {
        let charges = self.charges[usize::from(j)].iter();
        charges.map(|(point, multipliers)| stage.errors[*point][cell] * multipliers[member]).sum()
    }

    /// The cost of one observation, for each cell in turn.
    #[inline(always)]
    pub fn sampling(&self, stage: &Candidate) -> Vec<f64> {
        let mut costs = vec![0.0; stage.layer.cells.len() * self.size];
        for (masses, weights) in stage.sizes.iter().zip(&self.weights) {
            for (costs, &mass) in costs.chunks_exact_mut(self.size).zip(masses) {
                add_multiple(costs, mass, weights);
            }
        }
        costs
    }

    /// The least cost in each cell of a look with some `remaining` after it: to stop as it allows, or
    /// to go on at `onward` unless it is the last.
    #[inline(always)]
    pub fn least_costs(
        &self,
        stage: &Candidate,
        remaining: usize,
        onward: Option<&[f64]>,
    ) -> Vec<f64> {
        let cells = stage.layer.cells.len();
        let mut least = onward.map_or_else(|| vec![CLOSED; cells * self.size], <[f64]>::to_vec);
        let mut costs = vec![0.0; self.size];
        let may_end_undecided = onward.is_none() && !self.charges[0].is_empty();
        for (j, window) in (0..).zip(stage.windows(remaining)).skip(usize::from(!may_end_undecided))
        {
            let all = least.chunks_exact_mut(self.size).enumerate();
            for (cell, least) in all.filter(|(cell, _)| window.contains(cell)) {
                self.write_stopping(stage, cell, j, 1.0, &mut costs);
                lower_to(least, &costs);
            }
        }
        least
    }

    /// The bounds for tests whose first look has these costs.
    pub fn bounds_at_first_look(&self, stage: &Candidate, costs: &[f64]) -> Vec<f64> {
        let (mut bounds, sizes) =
            (vec![0.0; self.size], vec![stage.layer.size; self.weights.len()]);
        self.write_spent(&vec![0.0; self.prices.len()], &sizes, &mut bounds);
        costs.chunks_exact(self.size).for_each(|costs| add_multiple(&mut bounds, 1.0, costs));
        bounds
    }

    /// Takes costs at the next stage back to this one.
    #[inline(always)]
    pub fn step_back(&self, stage: &Candidate, later: &[f64], costs: &mut Vec<f64>) {
        costs.resize(stage.layer.cells.len() * self.size, 0.0);
        for (cell, costs) in costs.chunks_exact_mut(self.size).enumerate() {
            let (first, shares) = stage.onward.row(cell);
            let children = later[first * self.size..].chunks_exact(self.size);
            write_sum(costs, shares.iter().copied().zip(children));
        }
    }
}

/// Replaces a vector by the sum of some others, each times its factor.
#[inline(always)]
fn write_sum<'a>(sums: &mut [f64], terms: impl Iterator<Item = (f64, &'a [f64])> + Clone) {
    for (block, sums) in sums.chunks_exact_mut(BLOCK).enumerate() {
        let mut own = [0.0; BLOCK];
        for (factor, values) in terms.clone() {
            let values = &values[block * BLOCK..][..BLOCK];
            own = each(|i| own[i] + factor * values[i]);
        }
        sums.copy_from_slice(&own);
    }
}

#[inline(always)]
fn lower_to(least: &mut [f64], costs: &[f64]) {
    for (least, &cost) in least.iter_mut().zip(costs) {
        *least = smaller(*least, cost);
    }
}

/// The least cost of going on from each cell of each stage.
pub(super) struct Onward {
    /// By level, as [`Space::level`] numbers them, then by stage.
    tables: Vec<Vec<Vec<f64>>>,
}

impl Onward {
    /// Where the looks are chosen, each cell may choose its own next look, which lowers the
    /// cost.
    #[inline(always)]
    pub fn new(
        pool: &Pool,
        stages: &[Candidate],
        space: &Space,
        layers: &[Layer],
        runtime: &Runtime,
    ) -> Result<Self> {
        let sampling: Vec<Vec<f64>> = stages.iter().map(|stage| pool.sampling(stage)).collect();
        let n = |index: usize| stages[index].layer.size;
        let last = stages.len() - 1;
        let mut tables: Vec<Vec<Vec<f64>>> = Vec::new();
        let mut earlier = Vec::new();
        for level in 0..space.levels() {
            // Past the last stage, the errors can cost nothing, but the observations do.
            let beyond = |index: usize| {
                let costs = sampling[index].iter().map(|cost| cost * (n(last) + 1.0 - n(index)));
                costs.map(|cost| if space.is_open_ended() { cost } else { CLOSED }).collect()
            };
            // A test may also leave looks unused.
            let mut table: Vec<Vec<f64>> =
                tables.last().cloned().unwrap_or_else(|| (0..=last).map(beyond).collect());
            for (next, remaining, from) in space.passes(layers, level) {
                let onward = match space {
                    Space::Given(_) => (next < last).then(|| &table[next]),
                    Space::Chosen(_) => tables.last().map(|table| &table[next]),
                };
                let mut costs =
                    pool.least_costs(&stages[next], remaining, onward.map(Vec::as_slice));
                for index in from.rev() {
                    pool.step_back(&stages[index], &costs, &mut earlier);
                    std::mem::swap(&mut costs, &mut earlier);
                    if space.has_look(layers[index].n, remaining + 1) {
                        let cells = table[index].iter_mut().zip(&costs).zip(&sampling[index]);
                        for ((least, cost), sampling) in cells {
                            *least = smaller(*least, cost + (n(next) - n(index)) * sampling);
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
    pub fn at(&self, space: &Space, stage: usize, remaining: usize) -> &[f64] {
        &self.tables[space.level(remaining)][stage]
    }

    /// Replaces the costs at one of some given looks.
    pub fn set(&mut self, stage: usize, costs: &[f64]) {
        self.tables[0][stage].copy_from_slice(costs);
    }

    /// The bound for all tests whose first look is at this stage, even randomised ones.
    pub fn bound_from(
        &self,
        pool: &Pool,
        stages: &[Candidate],
        space: &Space,
        index: usize,
        remaining: usize,
    ) -> Vec<f64> {
        let onward = (remaining > 0).then(|| self.at(space, index, remaining));
        pool.bounds_at_first_look(
            &stages[index],
            &pool.least_costs(&stages[index], remaining, onward),
        )
    }
}
