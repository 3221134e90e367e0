//! The cells in which a test stops, and the exact characteristics that follow.

use ndarray::Array2;

use crate::error::Result;
use crate::evaluate::paths::{check_work, Paths};
use crate::model::bernoulli::Likelihood;
use crate::numeric::wide::Wide;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// A reachable cell that stops.
#[derive(Clone, Copy)]
pub(crate) struct Stop {
    pub stage: u32,
    pub successes: u32,
    pub accept: u8,
    /// The number of sequences that end here, normalised.
    pub paths: Wide,
}

/// All stops of a rule, in order of stage.
pub struct Stops {
    pub(crate) cells: Vec<Stop>,
    /// Whether each decision can occur, from none up to the highest that can.
    occurs: Vec<bool>,
}

/// How a test behaves at one probability of success.
#[derive(Clone, Debug)]
pub struct Behaviour {
    /// The probability of each decision up to the highest that can occur; 0 is none.
    decisions: Vec<f64>,
    pub ess: f64,
}

impl Behaviour {
    /// The probability of a decision: a hypothesis counted from 1, or 0 for none.
    pub fn accepts(&self, decision: usize) -> f64 {
        self.decisions.get(decision).map_or(0.0, |p| p.min(1.0))
    }
}

/// The chances of the decisions among this many hypotheses: a row for each behaviour, and a column
/// for each decision from none upwards.
pub(crate) fn chance_matrix(behaviours: &[Behaviour], hypotheses: usize) -> Array2<f64> {
    Array2::from_shape_fn((behaviours.len(), hypotheses + 1), |(i, j)| behaviours[i].accepts(j))
}

impl Stops {
    pub fn of(rule: &Rule, runtime: &Runtime) -> Result<Self> {
        check_work(rule)?;
        let mut paths = Paths::from_cell(0, 0, rule.horizon());
        let mut cells = Vec::with_capacity(rule.horizon().min(1 << 14) as usize * 2);
        let mut occurs = [false; 1 << u8::BITS];
        for stage in rule.looks() {
            paths.advance_to(stage, runtime)?;
            let last = stage == rule.horizon();
            paths.obey(rule.stage(stage), last, |successes, paths, accept| {
                occurs[usize::from(accept)] = true;
                cells.push(Stop { stage, successes, accept, paths: paths.normalised() });
            });
            if paths.reach.live.is_empty() {
                break;
            }
        }
        let highest = occurs.iter().rposition(|&occurs| occurs).unwrap_or(0);
        Ok(Self { cells, occurs: occurs[..=highest].to_vec() })
    }

    /// The decisions that can occur.
    pub(crate) fn decisions(&self) -> impl Iterator<Item = u8> + '_ {
        (0..=u8::MAX).zip(&self.occurs).filter(|(_, &occurs)| occurs).map(|(decision, _)| decision)
    }

    /// The largest sample size that can occur.
    pub fn max_n(&self) -> u32 {
        self.cells.last().map_or(0, |stop| stop.stage)
    }

    /// The sample sizes that can occur.
    pub(crate) fn sizes(&self) -> Vec<u32> {
        self.cells.chunk_by(|a, b| a.stage == b.stage).map(|look| look[0].stage).collect()
    }

    /// The stops before the largest sample size, and those at it.
    pub(crate) fn split_off_last_look(mut self) -> (Self, Self) {
        let max_n = self.max_n();
        let cells = self.cells.split_off(self.cells.partition_point(|stop| stop.stage < max_n));
        let last = Self { cells, occurs: self.occurs.clone() };
        (self, last)
    }

    /// For the stops of one look: a first count, and the probability of each from there on.
    pub(crate) fn masses(&self, theta: f64) -> (u32, Vec<f64>) {
        let first = self.cells.first().map_or(0, |stop| stop.successes);
        let mut masses = Vec::new();
        for (stop, probability) in self.probabilities(theta) {
            masses.resize((stop.successes - first) as usize, 0.0);
            masses.push(probability);
        }
        (first, masses)
    }

    /// The steps that one probability of success takes.
    pub(crate) fn steps(&self) -> usize {
        12 * self.cells.len() + 1000
    }

    /// `summarise(theta)` for each of many values, on several threads.
    pub fn at_each<T: Send>(
        &self,
        theta: &[f64],
        runtime: &Runtime,
        summarise: impl Fn(&Self, f64) -> T + Sync,
    ) -> Result<Vec<T>> {
        runtime.map(theta.len(), self.steps(), |i| summarise(self, theta[i]))
    }

    /// The [`chance_matrix`] at each of `theta`.
    pub fn chances(
        &self,
        theta: &[f64],
        hypotheses: usize,
        runtime: &Runtime,
    ) -> Result<Array2<f64>> {
        Ok(chance_matrix(&self.at_each(theta, runtime, Self::behaviour)?, hypotheses))
    }

    pub fn ess_at_each(&self, theta: &[f64], runtime: &Runtime) -> Result<Vec<f64>> {
        self.at_each(theta, runtime, |stops, theta| stops.behaviour(theta).ess)
    }

    pub(crate) fn weighted_ess(
        &self,
        theta: &[f64],
        weights: &[f64],
        runtime: &Runtime,
    ) -> Result<f64> {
        Ok(self.ess_at_each(theta, runtime)?.iter().zip(weights).map(|(ess, w)| ess * w).sum())
    }

    /// The stops that move some digit of the ESS between two probabilities.
    pub(crate) fn relevant_to(&self, low: f64, high: f64) -> Self {
        const NEGLIGIBLE: i64 = -80;
        let ends = [low, high].map(|theta| Likelihood::new(theta, self.max_n()));
        let matters = |stop: &&Stop| {
            let share = f64::from(stop.successes) / f64::from(stop.stage);
            let chance = |end: &Likelihood| stop.paths * end.at(stop.stage, stop.successes);
            // Outside the range, a stop is likeliest at the nearer end.
            (low..=high).contains(&share)
                || chance(&ends[usize::from(share > high)]).normalised().exponent > NEGLIGIBLE
        };
        Self {
            cells: self.cells.iter().filter(matters).copied().collect(),
            occurs: self.occurs.clone(),
        }
    }

    /// Each stop with the probability of ending there.
    #[inline(always)]
    pub(crate) fn probabilities(&self, theta: f64) -> impl Iterator<Item = (&Stop, f64)> {
        let likelihood = Likelihood::new(theta, self.max_n());
        self.cells.iter().map(move |stop| {
            (stop, (stop.paths * likelihood.at(stop.stage, stop.successes)).mantissa_at(0))
        })
    }

    pub fn behaviour(&self, theta: f64) -> Behaviour {
        let mut decisions = vec![0.0; self.occurs.len()];
        // Counting from the first stop makes the ESS of a fixed-size test exact.
        let first = self.cells.first().map_or(0, |stop| stop.stage);
        let mut later = 0.0;
        for (stop, probability) in self.probabilities(theta) {
            decisions[usize::from(stop.accept)] += probability;
            later += probability * f64::from(stop.stage - first);
        }
        Behaviour { decisions, ess: f64::from(first) + later }
    }

    /// Each sample size that can occur, with its probability.
    pub fn distribution(&self, theta: f64) -> Vec<(u32, f64)> {
        let mut sizes: Vec<(u32, f64)> = Vec::new();
        for (stop, probability) in self.probabilities(theta) {
            match sizes.last_mut() {
                Some((n, sum)) if *n == stop.stage => *sum = (*sum + probability).min(1.0),
                _ => sizes.push((stop.stage, probability)),
            }
        }
        sizes
    }

    /// For each stretch of sample sizes, up to each of `ends`, the probability of stopping in it
    /// with each of this many decisions, from none upwards.
    pub fn stopping_by(&self, theta: f64, ends: &[u32], decisions: usize) -> Array2<f64> {
        let mut chances = Array2::zeros((ends.len(), decisions));
        for (stop, probability) in self.probabilities(theta) {
            let stretch = ends.partition_point(|&end| end < stop.stage).min(ends.len() - 1);
            chances[[stretch, usize::from(stop.accept)]] += probability;
        }
        chances
    }

    /// The standard deviation of the sample size, given its mean.
    pub fn deviation(&self, theta: f64, ess: f64) -> f64 {
        self.probabilities(theta)
            .map(|(stop, probability)| probability * (f64::from(stop.stage) - ess).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// The probability that the sample size exceeds `n`.
    pub fn survival(&self, theta: f64, n: u32) -> f64 {
        if self.cells.first().is_some_and(|stop| stop.stage > n) {
            return 1.0;
        }
        self.probabilities(theta)
            .filter(|(stop, _)| stop.stage > n)
            .fold(0.0, |sum, (_, probability)| sum + probability)
            .min(1.0)
    }

    /// For each level, the least possible sample size `n` with `P(N <= n) >= level`.
    pub fn quantiles(&self, theta: f64, levels: &[f64]) -> Vec<u32> {
        // As in R's discrete quantiles, a level that is met but for rounding is met.
        const FUZZ: f64 = 1.0 - 1e-12;
        let mut total = 0.0;
        let mut sizes = self.distribution(theta);
        if theta == 0.0 || theta == 1.0 {
            sizes.retain(|&(_, probability)| probability > 0.0);
        }
        for (_, probability) in &mut sizes {
            total += *probability;
            *probability = total;
        }
        let last = sizes.len() - 1;
        levels
            .iter()
            .map(|&level| match level {
                1.0 => last,
                _ => sizes.partition_point(|&(_, sum)| sum < level * total * FUZZ),
            })
            .map(|index| sizes[index.min(last)].0)
            .collect()
    }
}
