//! The costs in a cell: of accepting each hypothesis, and of one more observation.

use std::array::from_fn;
use std::cmp::Ordering;

use crate::induction::Lagrangian;
use crate::model::bernoulli::Pmf;
use crate::model::likelihoods::Likelihoods;
use crate::numeric::kernel::LANES;
use crate::numeric::wide::{Wide, TIE};
use crate::numeric::wide_lanes::{total, with_groups};

/// Which of several equally cheap hypotheses to accept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Prefer {
    First,
    Last,
}

/// The cheapest decision in a cell.
pub(crate) struct Cheapest {
    /// Counted from 1.
    pub accept: u8,
    /// The cost of stopping over `2^top`, if plain arithmetic found it.
    plain_cost: Option<f64>,
    /// Another decision costs so nearly the same that rounding could choose it.
    pub tied: bool,
}

/// The cheapest decision in a cell, and the costs there, as a [`Pmf`] rounds them.
pub(crate) struct Rounded {
    pub accept: u8,
    pub stopping: f64,
    pub sampling: f64,
}

/// Plain arithmetic at one common exponent is exact for sums above this: what it lifts
/// or drops is far smaller. Smaller sums, and ties, take wide arithmetic.
const PLAIN_ABOVE: f64 = 1e-60;

pub(crate) struct Costs<'a> {
    problem: &'a Lagrangian,
    /// The likelihoods at `theta`, which stay at the cell last asked about.
    hypotheses: Likelihoods,
    /// The likelihoods at `ess_at`, times their weights.
    points: Likelihoods,
    /// The decisions that can win, the most preferred last.
    contenders: Vec<usize>,
    /// The multipliers over `2^unit`, in lanes: a column for each decision in turn.
    columns: Vec<[f64; LANES]>,
    unit: i64,
    /// The hypotheses' probabilities of a failure and of a success, in lanes.
    chances: [Vec<[f64; LANES]>; 2],
    /// The hypotheses' likelihoods over `2^top`.
    aligned: Vec<[f64; LANES]>,
    top: i64,
}

fn in_lanes(count: usize, value: impl Fn(usize) -> f64) -> Vec<[f64; LANES]> {
    let lane = |i: usize| if i < count { value(i) } else { 0.0 };
    (0..count).step_by(LANES).map(|first| from_fn(|i| lane(first + i))).collect()
}

impl<'a> Costs<'a> {
    pub fn new(problem: &'a Lagrangian, horizon: u32, prefer: Prefer) -> Self {
        let (rows, k) = problem.lambda.dim();
        let terms = |j: usize| {
            (0..rows).map(move |i| (problem.lambda[[i, j]], i)).filter(|&(lambda, _)| lambda > 0.0)
        };
        let mut contenders: Vec<usize> = (0..k).collect();
        if prefer == Prefer::First {
            contenders.reverse();
        }
        // A decision with the very terms of a preferred one ties with it in every cell. It can
        // still win outside that one's window.
        let signature = |j: usize| terms(j).map(|(lambda, i)| (lambda, problem.theta[i]));
        let contenders = (0..k)
            .filter(|&at| {
                let same = |&other: &usize| signature(contenders[at]).eq(signature(other));
                problem.windows.follow_data() || !contenders[at + 1..].iter().any(same)
            })
            .map(|at| contenders[at])
            .collect();
        let unit = Wide::from(problem.lambda.fold(f64::MIN_POSITIVE, |a, &b| a.max(b))).exponent;
        let column =
            |j: usize| in_lanes(rows, |i| Wide::from(problem.lambda[[i, j]]).mantissa_at(unit));
        let points = problem.ess_at.iter().copied().zip(problem.weights.iter().copied());
        Self {
            problem,
            hypotheses: Likelihoods::new(problem.theta.iter().map(|&theta| (theta, 1.0)), horizon),
            points: Likelihoods::new(points.filter(|&(_, weight)| weight > 0.0), horizon),
            contenders,
            columns: (0..k).flat_map(column).collect(),
            unit,
            chances: [
                in_lanes(rows, |i| 1.0 - problem.theta[i]),
                in_lanes(rows, |i| problem.theta[i]),
            ],
            aligned: in_lanes(rows, |_| 0.0),
            top: 0,
        }
    }

    /// The steps that the costs of one cell take.
    pub fn steps(&self) -> usize {
        self.problem.lambda.len() + 16 * self.points.groups() + 60
    }

    /// The cost of one more observation.
    #[inline(always)]
    pub fn sampling(&mut self, n: u32, s: u32) -> Wide {
        self.points.sum_at(n, s)
    }

    #[inline(always)]
    fn column(&self, groups: usize, j: usize) -> &[[f64; LANES]] {
        &self.columns[j * groups..][..groups]
    }

    /// The sum over the hypotheses of `factor(i)` times the likelihood, and the sum of those terms'
    /// absolute values.
    fn wide_sum(&self, factor: impl Fn(usize) -> f64) -> (Wide, Wide) {
        let terms =
            (0..self.problem.theta.len()).map(|i| Wide::from(factor(i)) * self.hypotheses.get(i));
        Wide::sum_and_size(terms)
    }

    fn accepting(&self, j: usize) -> Wide {
        let (cost, _) = self.wide_sum(|i| self.problem.lambda[[i, j]]);
        cost
    }

    /// What ending undecided saves on the cheapest decision in the cell last asked about, if the
    /// last look may end so and that saves anything.
    pub fn saving_undecided(&self, cheapest: &Cheapest) -> Option<Wide> {
        let (lambda, j) = (self.problem.undecided.as_ref()?, usize::from(cheapest.accept) - 1);
        let (saving, size) = self.wide_sum(|i| self.problem.lambda[[i, j]] - lambda[i]);
        (saving.mantissa > TIE * size.mantissa).then(|| saving.normalised())
    }

    /// How much more accepting `j` costs than accepting `other`, with each likelihood
    /// times `factor(i)`. Shared terms cancel exactly, and a tie gives zero.
    #[cold]
    fn difference(&self, j: usize, other: usize, factor: impl Fn(usize) -> f64) -> Wide {
        let lambda = &self.problem.lambda;
        let (sum, size) = self.wide_sum(|i| (lambda[[i, j]] - lambda[[i, other]]) * factor(i));
        if sum.mantissa.abs() > TIE * size.mantissa {
            sum
        } else {
            Wide::ZERO
        }
    }

    /// A bit for each decision but the first that is strictly cheaper than all before it.
    pub fn undercutters(&mut self, pmf: Pmf, n: u32, s: u32) -> u128 {
        self.hypotheses.move_to(self.aligned.len(), n, s);
        let (mut best, mut least, mut bits) = (0, self.accepting(0), 0);
        for j in 1..self.problem.lambda.ncols() {
            let cost = self.accepting(j);
            let rounded = |j: usize| self.rounded_cost(j, &self.rounded_masses(pmf, n, s));
            let order = cost.compare(least);
            if order == Ordering::Less || order == Ordering::Equal && rounded(j) < rounded(best) {
                (best, least, bits) = (j, cost, bits | 1 << j);
            }
        }
        bits
    }

    #[inline(always)]
    pub fn cheapest(&mut self, n: u32, s: u32) -> Cheapest {
        self.cheapest_among(n, s, |_| true)
    }

    /// The cheapest of the decisions, counted from 0, that pass a test. One at least must.
    #[inline(always)]
    pub fn cheapest_among(
        &mut self,
        n: u32,
        s: u32,
        is_allowed: impl Fn(usize) -> bool,
    ) -> Cheapest {
        with_groups!(self.aligned.len(), |groups| self.cheapest_in(groups, n, s, &is_allowed))
    }

    #[inline(always)]
    fn cheapest_in(
        &mut self,
        groups: usize,
        n: u32,
        s: u32,
        is_allowed: impl Fn(usize) -> bool,
    ) -> Cheapest {
        let top = self.hypotheses.move_to(groups, n, s);
        self.aligned[..groups]
            .iter_mut()
            .zip(self.hypotheses.aligned(groups, top))
            .for_each(|(to, from)| *to = from);
        self.top = top as i64 + self.unit;
        let (mut best, mut least, mut second) = (0, f64::INFINITY, f64::INFINITY);
        for &j in self.contenders.iter().filter(|&&j| is_allowed(j)) {
            let terms = self.column(groups, j).iter().zip(&self.aligned[..groups]);
            let cost =
                terms.fold(0.0, |sum, (lambda, p)| sum + total(from_fn(|i| lambda[i] * p[i])));
            if cost < least {
                (best, least, second) = (j, cost, least);
            } else if cost < second {
                second = cost;
            }
        }
        if least.max(PLAIN_ABOVE) < second * (1.0 - 2.0 * TIE) {
            return Cheapest { accept: best as u8 + 1, plain_cost: Some(least), tied: false };
        }
        self.cheapest_of_close(&is_allowed)
    }

    /// The cost of the cheapest decision in the cell last asked about.
    #[inline]
    pub fn stopping(&self, cheapest: &Cheapest) -> Wide {
        if let Some(mantissa) = cheapest.plain_cost.filter(|&cost| cost > PLAIN_ABOVE) {
            return Wide { mantissa, exponent: self.top };
        }
        self.accepting(usize::from(cheapest.accept) - 1)
    }

    #[cold]
    fn cheapest_of_close(&self, is_allowed: &dyn Fn(usize) -> bool) -> Cheapest {
        let mut contenders = self.contenders.iter().copied().filter(|&j| is_allowed(j));
        let mut best = contenders.next().unwrap_or(0);
        let (mut least, mut tied) = (self.accepting(best), false);
        for j in contenders {
            let cost = self.accepting(j);
            match cost.compare(least) {
                Ordering::Greater => continue,
                Ordering::Less => tied = false,
                Ordering::Equal => {
                    tied = !cost.is_zero();
                    if self.difference(j, best, |_| 1.0).mantissa > 0.0 {
                        continue;
                    }
                }
            }
            (best, least) = (j, cost);
        }
        Cheapest { accept: best as u8 + 1, plain_cost: None, tied }
    }

    /// What is saved, in the cell last asked about, by accepting `other` in place of `j`
    /// after one more observation: a failure for `outcome` 0, a success for 1.
    #[inline(always)]
    fn saving_after(&self, groups: usize, outcome: usize, j: usize, other: usize) -> Wide {
        let chances = &self.chances[outcome][..groups];
        let (mut mantissa, mut size) = (0.0, 0.0);
        let columns = self.column(groups, j).iter().zip(self.column(groups, other));
        for ((kept, changed), (chance, p)) in
            columns.zip(chances.iter().zip(&self.aligned[..groups]))
        {
            let terms: [f64; LANES] = from_fn(|i| (kept[i] - changed[i]) * chance[i] * p[i]);
            mantissa += total(terms);
            size += total(terms.map(f64::abs));
        }
        if mantissa > PLAIN_ABOVE && mantissa > TIE * size {
            return Wide { mantissa, exponent: self.top };
        }
        self.difference(j, other, |i| chances[i / LANES][i % LANES])
    }

    /// What one more observation saves on the cost of stopping in the cell last asked
    /// about, given its decision and those after a failure and after a success.
    #[inline(always)]
    pub fn saving(&self, accept: u8, children: [u8; 2]) -> Wide {
        let after = |outcome: usize| {
            let (j, other) = (usize::from(accept) - 1, usize::from(children[outcome]) - 1);
            with_groups!(self.aligned.len(), |groups| self.saving_after(groups, outcome, j, other))
        };
        match children.map(|child| child != accept) {
            [true, true] => after(0).normalised() + after(1).normalised(),
            [false, false] => Wide::ZERO,
            [_, success] => after(usize::from(success)).normalised(),
        }
    }

    fn rounded_masses(&self, pmf: Pmf, n: u32, s: u32) -> Vec<f64> {
        self.problem.theta.iter().map(|&theta| pmf(s, n, theta)).collect()
    }

    fn rounded_cost(&self, j: usize, masses: &[f64]) -> f64 {
        self.problem.lambda.column(j).into_iter().zip(masses).map(|(lambda, p)| lambda * p).sum()
    }

    /// The costs in a cell as `pmf` rounds them, unless its probabilities underflow.
    pub fn rounded_as(&self, pmf: Pmf, n: u32, s: u32) -> Option<Rounded> {
        let Lagrangian { lambda, ess_at, weights, .. } = self.problem;
        let masses = self.rounded_masses(pmf, n, s);
        let (best, least) =
            (self.contenders.iter()).map(|&j| (j, self.rounded_cost(j, &masses))).reduce(
                |(best, least), (j, cost)| if cost <= least { (j, cost) } else { (best, least) },
            )?;
        let sampling =
            (weights.iter().zip(ess_at)).map(|(weight, &theta)| weight * pmf(s, n, theta)).sum();
        let largest = lambda.column(best).fold(1.0, |a: f64, &b| a.max(b));
        (least / largest).is_normal().then_some(Rounded {
            accept: best as u8 + 1,
            stopping: least,
            sampling,
        })
    }
}
