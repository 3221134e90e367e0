//! The costs in a cell: of accepting each hypothesis, and of one more observation.

use std::cmp::Ordering;

use ndarray::Array2;

use crate::bernoulli::{Likelihood, Pmf};
use crate::wide::{Wide, TIE};

/// The function to minimise: the weighted expected sample size, plus each error
/// probability times its multiplier.
#[derive(Clone, Debug)]
pub struct Lagrangian {
    pub theta: Vec<f64>,
    /// A row for each true hypothesis, a column for each accepted one, zero diagonal.
    pub lambda: Array2<f64>,
    pub ess_at: Vec<f64>,
    pub weights: Vec<f64>,
}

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
    pub cost: Wide,
    /// Another decision costs so nearly the same that rounding could choose it.
    pub tied: bool,
}

pub(crate) struct Costs<'a> {
    problem: &'a Lagrangian,
    hypotheses: Vec<Likelihood>,
    /// The ESS points of positive weight.
    points: Vec<(Wide, Likelihood)>,
    /// For each decision, its positive multipliers and their true hypotheses.
    columns: Vec<Vec<(Wide, usize)>>,
    /// The decisions that can win, the most preferred last.
    contenders: Vec<usize>,
    /// The likelihoods of the hypotheses in the cell last asked about.
    here: Vec<Wide>,
}

impl<'a> Costs<'a> {
    pub fn new(problem: &'a Lagrangian, horizon: u32, prefer: Prefer) -> Self {
        let k = problem.theta.len();
        let likelihood = |&theta: &f64| Likelihood::new(theta, horizon);
        let terms = |j: usize| {
            (0..k).map(move |i| (problem.lambda[[i, j]], i)).filter(|&(lambda, _)| lambda > 0.0)
        };
        let mut contenders: Vec<usize> = (0..k).collect();
        if prefer == Prefer::First {
            contenders.reverse();
        }
        // A decision with the very terms of a preferred one ties with it in every cell.
        let signature = |j: usize| terms(j).map(|(lambda, i)| (lambda, problem.theta[i]));
        let contenders = (0..k)
            .filter(|&at| {
                let same = |&other: &usize| signature(contenders[at]).eq(signature(other));
                !contenders[at + 1..].iter().any(same)
            })
            .map(|at| contenders[at])
            .collect();
        Self {
            problem,
            hypotheses: problem.theta.iter().map(likelihood).collect(),
            points: (problem.weights.iter().zip(&problem.ess_at))
                .filter(|(&weight, _)| weight > 0.0)
                .map(|(&weight, theta)| (weight.into(), likelihood(theta)))
                .collect(),
            columns: (0..k)
                .map(|j| terms(j).map(|(lambda, i)| (lambda.into(), i)).collect())
                .collect(),
            contenders,
            here: vec![Wide::ZERO; k],
        }
    }

    /// The steps that the costs of one cell take.
    pub fn steps(&self) -> usize {
        4 * (self.here.len().pow(2) + 4 * self.points.len()) + 60
    }

    /// The cost of one more observation.
    #[inline]
    pub fn sampling(&self, n: u32, s: u32) -> Wide {
        self.points
            .iter()
            .map(|(weight, likelihood)| *weight * likelihood.at(n, s))
            .reduce(|sum, term| sum + term)
            .unwrap_or(Wide::ZERO)
    }

    #[inline]
    fn accepting(&self, j: usize) -> Wide {
        self.columns[j]
            .iter()
            .map(|&(lambda, i)| lambda * self.here[i])
            .reduce(|sum, term| sum + term)
            .unwrap_or(Wide::ZERO)
    }

    /// How much more accepting `j` costs than accepting `other`, with each likelihood
    /// times `factor(theta)`. Shared terms cancel exactly, and a tie gives zero.
    #[inline]
    fn difference(&self, j: usize, other: usize, factor: impl Fn(f64) -> f64 + Copy) -> Wide {
        let Lagrangian { theta, lambda, .. } = self.problem;
        let (sum, size) = Wide::sum_and_size((0..theta.len()).map(|i| {
            Wide::from((lambda[[i, j]] - lambda[[i, other]]) * factor(theta[i])) * self.here[i]
        }));
        if sum.mantissa.abs() > TIE * size.mantissa {
            sum
        } else {
            Wide::ZERO
        }
    }

    #[inline]
    fn move_to(&mut self, n: u32, s: u32) {
        for (here, likelihood) in self.here.iter_mut().zip(&self.hypotheses) {
            *here = likelihood.at(n, s);
        }
    }

    /// A bit for each decision but the first that is strictly cheaper than all before it.
    pub fn undercutters(&mut self, pmf: Pmf, n: u32, s: u32) -> u128 {
        self.move_to(n, s);
        let (mut best, mut least, mut bits) = (0, self.accepting(0), 0);
        for j in 1..self.here.len() {
            let cost = self.accepting(j);
            let rounded = |j: usize| self.rounded_cost(j, &self.rounded_masses(pmf, n, s));
            let order = cost.compare(least);
            if order == Ordering::Less || order == Ordering::Equal && rounded(j) < rounded(best) {
                (best, least, bits) = (j, cost, bits | 1 << j);
            }
        }
        bits
    }

    #[inline]
    pub fn cheapest(&mut self, n: u32, s: u32) -> Cheapest {
        self.move_to(n, s);
        let mut best = self.contenders[0];
        let (mut least, mut tied) = (self.accepting(best), false);
        for &j in &self.contenders[1..] {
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
        Cheapest { accept: best as u8 + 1, cost: least, tied }
    }

    /// What one more observation saves on the cost of stopping in the cell last asked
    /// about, given its decision and those after a failure and after a success.
    #[inline]
    pub fn saving(&self, accept: u8, children: [u8; 2]) -> Wide {
        let index = |accept: u8| usize::from(accept) - 1;
        let mut saving = Wide::ZERO;
        if children[0] != accept {
            saving = self.difference(index(accept), index(children[0]), |theta| 1.0 - theta);
        }
        if children[1] != accept {
            saving = saving + self.difference(index(accept), index(children[1]), |theta| theta);
        }
        saving
    }

    fn rounded_masses(&self, pmf: Pmf, n: u32, s: u32) -> Vec<f64> {
        self.problem.theta.iter().map(|&theta| pmf(s, n, theta)).collect()
    }

    fn rounded_cost(&self, j: usize, masses: &[f64]) -> f64 {
        self.problem.lambda.column(j).into_iter().zip(masses).map(|(lambda, p)| lambda * p).sum()
    }

    /// The cheapest decision, its cost and the sampling cost as the host rounds them,
    /// unless its probabilities underflow.
    pub fn rounded_as(&self, pmf: Pmf, n: u32, s: u32) -> Option<(u8, f64, f64)> {
        let Lagrangian { lambda, ess_at, weights, .. } = self.problem;
        let masses = self.rounded_masses(pmf, n, s);
        let (best, least) = (self.contenders.iter())
            .map(|&j| (j, self.rounded_cost(j, &masses)))
            .reduce(|best, next| if next.1 <= best.1 { next } else { best })?;
        let sampling =
            (weights.iter().zip(ess_at)).map(|(weight, &theta)| weight * pmf(s, n, theta)).sum();
        let largest = lambda.column(best).fold(1.0, |a: f64, &b| a.max(b));
        (least / largest).is_normal().then_some((best as u8 + 1, least, sampling))
    }
}
