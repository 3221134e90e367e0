//! The bridge of Poisson and negative binomial counts: the share of the paths to a later total that
//! pass through an earlier one. Shares go forwards by it, and costs backwards. For a step, with
//! `P(s; size)` the probability of a total under any one `theta`,
//!
//! ```text
//! bridge(s | t) = P(s; from) P(t - s; to - from) / P(t; to)
//! ```

use std::ops::Range;

use super::counts::Counts;
use super::walk::Step;
use crate::numeric::convolution::{self, convolve, imprecise_runs, plainly, roughly, Rough};
use crate::numeric::kernel::{larger, Kernel};

/// A part of the bridge from some cells (rows) to later ones (columns). Its entry for a row and a
/// column is `earlier` of the row, times `jumps` of their difference, over `later` of the column.
pub(super) struct Block {
    pub rows: Range<u32>,
    pub columns: Range<u32>,
    pub earlier: Vec<f64>,
    pub later: Vec<f64>,
    least_jump: u32,
    jumps: Vec<f64>,
}

impl Block {
    /// The place in `jumps` of the jump from the first row to the first column.
    fn offset(&self) -> isize {
        self.columns.start as isize - self.rows.start as isize - self.least_jump as isize
    }

    /// For a row, the place among the columns of its first entry, and the jumps from there on.
    #[inline]
    pub fn row(&self, row: u32) -> (usize, &[f64]) {
        let first = (row + self.least_jump).clamp(self.columns.start, self.columns.end);
        let jumps =
            self.jumps.get((first.saturating_sub(row + self.least_jump)) as usize..).unwrap_or(&[]);
        let room = (self.columns.end - first) as usize;
        ((first - self.columns.start) as usize, &jumps[..jumps.len().min(room)])
    }
}

/// The costs of the cells of a later look, from the `first` on.
#[derive(Clone, Copy)]
pub(super) struct LaterCosts<'a> {
    pub first: u32,
    pub costs: &'a [f64],
}

/// Costs that were carried back, and about how far rounding may have moved each.
struct RoughCosts {
    costs: Vec<f64>,
    roundings: Vec<f64>,
}

/// The values from a place on, if there are any.
#[inline]
fn rest(values: &[f64], place: u32) -> std::slice::Iter<'_, f64> {
    values.get(place as usize..).unwrap_or(&[]).iter()
}

impl Counts {
    /// The number of columns of a block that starts at a count.
    fn block_width(self, step: Step, count: f64) -> f64 {
        /// Over this many standard deviations, and counts, no column is far less likely than
        /// another.
        const DEVIATIONS: f64 = 6.0;
        const COUNTS: f64 = 24.0;
        COUNTS + DEVIATIONS * (count * (1.0 + count * self.dispersion / step.to)).sqrt()
    }

    /// The bridge as far as a chance of `exp(-depth)`. Any `theta` gives it, and each block takes
    /// one under which its columns are likely, so that nothing which matters underflows.
    pub(super) fn bridge(
        self,
        step: Step,
        rows: Range<u32>,
        columns: Range<u32>,
        depth: f64,
    ) -> impl Iterator<Item = Block> {
        let mut next = columns.start.max(rows.start);
        std::iter::from_fn(move || {
            let start = Some(next).filter(|&next| next < columns.end)?;
            next =
                columns.end.min(start.saturating_add(self.block_width(step, start.into()) as u32));
            let (theta, gap) = (f64::from(start + next) / 2.0 / step.to, step.to - step.from);
            let likely = self.cells(step.from, theta, depth);
            let block_rows = rows.start.max(likely.start)..rows.end.min(likely.end).min(next);
            let likely = self.cells(gap, theta, depth);
            let jumps = likely.start.max((start + 1).saturating_sub(block_rows.end))
                ..likely.end.min(next.saturating_sub(block_rows.start));
            Some(Block {
                earlier: self.total(step.from, theta).masses(block_rows.clone()),
                later: self.total(step.to, theta).masses(start..next),
                least_jump: jumps.start,
                jumps: self.total(gap, theta).masses(jumps),
                rows: block_rows,
                columns: start..next,
            })
        })
    }

    /// About the steps of a bridge with this many rows, jumps and columns, for means up to `theta`.
    pub(super) fn bridge_steps(
        self,
        step: Step,
        rows: f64,
        jumps: f64,
        columns: f64,
        theta: f64,
    ) -> f64 {
        /// The steps of one probability.
        const MASS_STEPS: f64 = 2.0;
        let block = self.block_width(step, step.to * theta).min(columns).max(1.0);
        let rows = rows.min(block + jumps);
        let jumps = jumps.min(rows + block);
        (columns / block).ceil()
            * (convolution::steps(rows, jumps, block) + MASS_STEPS * (rows + jumps + block))
    }

    /// The part of some columns that the rows reach with a share above `exp(-depth)`.
    fn within_reach(
        self,
        step: Step,
        rows: &Range<u32>,
        columns: Range<u32>,
        depth: f64,
    ) -> Range<u32> {
        // The jumps to the last column are the longest, so cutting it off shortens them.
        let mut end = columns.end;
        loop {
            let jumps = self.cells(step.to - step.from, f64::from(end) / step.to, depth);
            let reached = end.min(rows.end.saturating_add(jumps.end));
            if reached >= end - end / 4 {
                return columns.start.max(rows.start)..reached;
            }
            end = reached;
        }
    }

    /// Whether the bridge to the cells before `end` jumps so little that [`Counts::by_jump`] is the
    /// quicker way through it. With longer jumps, its first shares could also underflow.
    fn has_short_jumps(self, step: Step, end: u32) -> bool {
        /// The mean jump, times how clumped the counts are.
        const SHORT: f64 = 8.0;
        let theta = f64::from(end) / step.to;
        let gap = step.to - step.from;
        step.from >= gap && gap * theta + theta * self.dispersion <= SHORT
    }

    /// Shows `visit` each jump in turn, with the share of the paths to each of some later cells
    /// that make it, while any is above `exp(-depth)`. That is a binomial or a beta-binomial
    /// probability.
    ///
    /// ```text
    /// share(t + 1, 0) = share(t, 0) (from + dispersion t) / (to + dispersion t)
    /// share(t, j + 1) = share(t, j) (to - from + dispersion j) / (j + 1) ratio(t - j)
    /// ratio(left)     = left / (from + dispersion (left - 1))
    /// ```
    #[inline(always)]
    fn by_jump(
        self,
        step: Step,
        columns: Range<u32>,
        depth: f64,
        mut visit: impl FnMut(u32, &[f64]),
    ) {
        if columns.is_empty() {
            return;
        }
        let (Step { from, to }, dispersion, least) = (step, self.dispersion, (-depth).exp());
        let first = f64::from(columns.start);
        let theta = (first / to).max(f64::MIN_POSITIVE);
        let mass = |size: f64, s: u32| self.total(size, theta).mass(s);
        let mut next = match dispersion > 0.0 {
            true => mass(from, columns.start) * mass(to - from, 0) / mass(to, columns.start),
            false => (first * ((from - to) / to).ln_1p()).exp(),
        };
        let mut shares = Vec::with_capacity(columns.len());
        for t in columns.clone().map(f64::from) {
            shares.push(next);
            next *= (from + dispersion * t) / (to + dispersion * t);
        }
        // With each jump, a cell's share changes by a ratio that depends on the count which is
        // left.
        let ratio = |left: f64| larger(left, 0.0) / (from + dispersion * larger(left - 1.0, 0.0));
        let mut ratios: Vec<f64> = columns.clone().map(|t| ratio(t.into())).collect();
        Kernel::fastest().run(
            #[inline(always)]
            || {
                for jump in 0..columns.end {
                    visit(jump, &shares);
                    let (j, last) = (f64::from(jump), shares.len() - 1);
                    let (factor, highest) =
                        ((to - from + dispersion * j) / (j + 1.0), shares[last]);
                    shares
                        .iter_mut()
                        .zip(&ratios)
                        .for_each(|(share, ratio)| *share *= factor * ratio);
                    // Past its peak, the last cell has the longest tail.
                    if shares[last] < least.min(highest) {
                        break;
                    }
                    ratios.copy_within(..last, 1);
                    ratios[0] = ratio(first - j - 1.0);
                }
            },
        )
    }

    /// Adds, to the share of each later cell, that of its paths which pass through the earlier.
    ///
    /// ```text
    /// column_shares(t) += sum over s of row_shares(s) bridge(s | t)
    /// ```
    pub fn carry_cells(
        self,
        step: Step,
        (first_row, row_shares): (u32, &[f64]),
        (first_column, column_shares): (u32, &mut [f64]),
        depth: f64,
    ) {
        let rows = first_row..first_row + row_shares.len() as u32;
        let columns = first_column..first_column + column_shares.len() as u32;
        let near = self.within_reach(step, &rows, columns, depth);
        if self.has_short_jumps(step, near.end) {
            return self.by_jump(
                step,
                near.clone(),
                depth,
                #[inline(always)]
                |jump, shares| {
                    let first = near.start.max(rows.start + jump);
                    let sums = column_shares
                        .get_mut((first - first_column) as usize..)
                        .unwrap_or(&mut [])
                        .iter_mut();
                    let terms = rest(shares, first - near.start);
                    let earlier = rest(row_shares, first - jump - first_row);
                    sums.zip(terms.zip(earlier))
                        .for_each(|(sum, (share, earlier))| *sum += share * earlier);
                },
            );
        }
        for block in self.bridge(step, rows, near, depth) {
            let shares = row_shares.iter().skip((block.rows.start - first_row) as usize);
            let masses: Vec<f64> =
                shares.zip(&block.earlier).map(|(share, mass)| share * mass).collect();
            let sums = convolve(
                &masses,
                &block.jumps,
                block.offset()..block.offset() + block.later.len() as isize,
            );
            let shares = column_shares[(block.columns.start - first_column) as usize..].iter_mut();
            shares
                .zip(sums.iter().zip(&block.later))
                .for_each(|(to, (sum, mass))| *to += sum / mass);
        }
    }

    /// For each of some earlier cells, its share of the costs of the later.
    ///
    /// ```text
    /// cost(s) = sum over t of bridge(s | t) later_cost(t)
    /// ```
    pub(super) fn carry_back(
        self,
        step: Step,
        rows: Range<u32>,
        from: LaterCosts,
        depth: f64,
    ) -> Vec<f64> {
        let columns = from.first..from.first + from.costs.len() as u32;
        let reached = |rows: &Range<u32>| self.within_reach(step, rows, columns.clone(), depth);
        let near = reached(&rows);
        if self.has_short_jumps(step, near.end) {
            let mut costs = vec![0.0; rows.len()];
            self.by_jump(
                step,
                near.clone(),
                depth,
                #[inline(always)]
                |jump, shares| {
                    let first = near.start.max(rows.start + jump);
                    let sums = costs
                        .get_mut((first - jump - rows.start) as usize..)
                        .unwrap_or(&mut [])
                        .iter_mut();
                    let terms = rest(shares, first - near.start);
                    let later = rest(from.costs, first - from.first);
                    sums.zip(terms.zip(later))
                        .for_each(|(sum, (share, cost))| *sum += share * cost);
                },
            );
            return costs;
        }
        let RoughCosts { mut costs, roundings } =
            self.carry_back_by(roughly, step, rows.clone(), near, from, depth);
        // A cell sums over many blocks, so only now is it known where their rounding matters.
        for run in imprecise_runs(&costs, |i| roundings[i]) {
            let imprecise = rows.start + run.start as u32..rows.start + run.end as u32;
            let near = reached(&imprecise);
            let precise = self.carry_back_by(plainly, step, imprecise, near, from, depth);
            costs[run].copy_from_slice(&precise.costs);
        }
        costs
    }

    /// The costs that some columns carry back to the rows through the blocks of the bridge, by one
    /// method of `convolution`.
    fn carry_back_by(
        self,
        convolution: fn(&[f64], &[f64], Range<isize>) -> Rough,
        step: Step,
        rows: Range<u32>,
        columns: Range<u32>,
        from: LaterCosts,
        depth: f64,
    ) -> RoughCosts {
        let (mut costs, mut roundings) = (vec![0.0; rows.len()], vec![0.0; rows.len()]);
        for block in self.bridge(step, rows.clone(), columns, depth) {
            let later = from.costs[(block.columns.start - from.first) as usize..].iter();
            let means: Vec<f64> = later.zip(&block.later).map(|(cost, mass)| cost / mass).collect();
            let jumps: Vec<f64> = block.jumps.iter().rev().copied().collect();
            let first = jumps.len() as isize - 1 - block.offset();
            let Rough { sums, rounding } =
                convolution(&jumps, &means, first..first + block.earlier.len() as isize);
            let places = (block.rows.start - rows.start) as usize..;
            for (i, (sum, mass)) in places.zip(sums.iter().zip(&block.earlier)) {
                costs[i] += sum * mass;
                roundings[i] += rounding * mass;
            }
        }
        RoughCosts { costs, roundings }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::walk::DEPTH;

    #[test]
    fn all_the_paths_to_a_total_pass_through_some_earlier_one() {
        for (dispersion, from, to) in
            [(0.0, 2.0, 7.5), (5.0, 2.0, 7.5), (0.0, 500.0, 501.0), (2.0, 500.0, 501.0)]
        {
            let (counts, step, mut shares) = (Counts { dispersion }, Step { from, to }, [0.0; 900]);
            assert_eq!(counts.has_short_jumps(step, 900), from == 500.0);
            counts.carry_cells(step, (0, &[1.0; 900]), (0, &mut shares), DEPTH);
            assert!(shares.iter().all(|share| (share - 1.0).abs() < 1e-13));
        }
    }

    #[test]
    fn far_columns_add_nothing_to_the_costs_of_low_rows() {
        let costs = vec![1.0; 80_000];
        for dispersion in [0.0, 0.2] {
            let (counts, step) = (Counts { dispersion }, Step { from: 9.0, to: 10.0 });
            let [all, near] = [80_000, 400].map(|end| {
                counts.carry_back(step, 0..30, LaterCosts { first: 0, costs: &costs[..end] }, DEPTH)
            });
            assert!(all.iter().zip(near).all(|(a, b)| (a / b - 1.0).abs() < 1e-12), "{all:?}");
        }
    }

    #[test]
    fn short_jumps_carry_costs_back_as_the_blocks_do() {
        let costs: Vec<f64> = (0..200).map(|i| f64::from(i % 7) + 1.0).collect();
        for dispersion in [0.0, 1.0] {
            let (counts, step) = (Counts { dispersion }, Step { from: 60.0, to: 61.0 });
            assert!(counts.has_short_jumps(step, 150));
            let later = LaterCosts { first: 100, costs: &costs };
            let quick = counts.carry_back(step, 90..150, later, DEPTH);
            let plain = counts.carry_back_by(plainly, step, 90..150, 100..300, later, DEPTH).costs;
            assert!(quick.iter().zip(plain).all(|(a, b)| (a / b - 1.0).abs() < 1e-12));
        }
    }
}
