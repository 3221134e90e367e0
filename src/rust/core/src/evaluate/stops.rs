//! Where a test stops, and the exact characteristics that follow.

use std::borrow::Cow;
use std::ops::Range;

use ndarray::Array2;

use super::flow::Flow;
use crate::error::Result;
use crate::evaluate::paths::{check_work, Paths};
use crate::model::draws::Likelihood;
use crate::model::{Model, Sums};
use crate::numeric::wide::Wide;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// Reachable cells of one look that stop with one decision. Where paths are counted, it is one cell.
#[derive(Clone)]
pub(crate) struct Stop {
    pub stage: u32,
    pub cells: Range<u32>,
    pub accept: u8,
}

/// All stops of a rule, in order of stage.
#[derive(Clone)]
pub struct Stops {
    pub model: Model,
    pub(crate) all: Vec<Stop>,
    /// For yes-or-no data, the number of sequences that end in each stop, normalised.
    paths: Vec<Wide>,
    /// For other data, how they get there.
    flow: Option<Flow>,
    /// Whether each decision can occur, from none up to the highest that can.
    occurs: Vec<bool>,
    /// The least and the most mean at a cut-off, where `theta` has no end.
    pub(super) cutoff_means: Option<(f64, f64)>,
}

/// How a test behaves at one value of `theta`.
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

/// Each reachable cell of yes-or-no data that stops, and the sequences that end there.
fn counted(rule: &Rule, runtime: &Runtime) -> Result<(Vec<Stop>, Vec<Wide>)> {
    check_work(rule)?;
    let (mut paths, room) =
        (Paths::from_cell(0, 0, rule.horizon()), rule.horizon().min(1 << 14) as usize * 2);
    let (mut stops, mut counts) = (Vec::with_capacity(room), Vec::with_capacity(room));
    for stage in rule.looks() {
        paths.advance_to(stage, runtime)?;
        paths.obey(rule.stage(stage), stage == rule.horizon(), |s, count, accept| {
            stops.push(Stop { stage, cells: s..s + 1, accept });
            counts.push(count.normalised());
        });
        if paths.reach.live.is_empty() {
            break;
        }
    }
    Ok((stops, counts))
}

impl Stops {
    pub fn of(rule: &Rule, model: &Model, runtime: &Runtime) -> Result<Self> {
        let (all, paths, flow, cutoff_means) = match model.sums() {
            Sums::Paths(_) => {
                counted(rule, runtime).map(|(all, paths)| (all, paths, None, None))?
            }
            Sums::Walk(walk) => {
                let (flow, all) = Flow::of(rule, model, walk, runtime)?;
                (all, Vec::new(), Some(flow), rule.cutoff_means(model))
            }
        };
        let mut occurs = [false; 1 << u8::BITS];
        all.iter().for_each(|stop| occurs[usize::from(stop.accept)] = true);
        let occurs = occurs[..=occurs.iter().rposition(|&occurs| occurs).unwrap_or(0)].to_vec();
        Ok(Self { model: model.clone(), all, paths, flow, occurs, cutoff_means })
    }

    /// The decisions that can occur.
    pub(crate) fn decisions(&self) -> impl Iterator<Item = u8> + '_ {
        (0..=u8::MAX).zip(&self.occurs).filter(|(_, &occurs)| occurs).map(|(decision, _)| decision)
    }

    /// The last stage that can occur.
    pub fn last_stage(&self) -> u32 {
        self.all.last().map_or(0, |stop| stop.stage)
    }

    /// The largest sample size that can occur.
    pub fn max_n(&self) -> f64 {
        self.model.size(self.last_stage())
    }

    /// The stages at which the test can stop.
    pub(crate) fn stages(&self) -> Vec<u32> {
        self.all.chunk_by(|a, b| a.stage == b.stage).map(|look| look[0].stage).collect()
    }

    /// The steps that one value of `theta` takes.
    pub(crate) fn steps(&self) -> usize {
        let tables = if self.model.items().is_some() { 20 * self.last_stage() as usize } else { 0 };
        self.flow.as_ref().map_or(12 * self.all.len() + 1000 + tables, Flow::steps)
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

    /// The stops that move some digit of the ESS between two values, or more.
    pub(crate) fn relevant_to(&self, low: f64, high: f64) -> Cow<'_, Self> {
        const NEGLIGIBLE: i64 = -80;
        let Sums::Paths(draws) = self.model.sums() else {
            return Cow::Borrowed(self);
        };
        let ends = [low, high].map(|theta| draws.likelihood(theta, self.last_stage()));
        let matters = |&(stop, &paths): &(&Stop, &Wide)| {
            let share = f64::from(stop.cells.start) / f64::from(stop.stage);
            let chance = |end: &Likelihood| paths * end.at(stop.stage, stop.cells.start);
            // Outside the range, a stop is likeliest at the nearer end.
            (low..=high).contains(&share)
                || chance(&ends[usize::from(share > high)]).normalised().exponent > NEGLIGIBLE
        };
        let kept = self.all.iter().zip(&self.paths).filter(matters);
        let (all, paths) = kept.map(|(stop, &paths)| (stop.clone(), paths)).unzip();
        let (model, occurs) = (self.model.clone(), self.occurs.clone());
        Cow::Owned(Self { model, all, paths, flow: None, occurs, cutoff_means: None })
    }

    /// Shows `visit` each stop with the probability of ending there.
    #[inline(always)]
    fn visit(&self, theta: f64, mut visit: impl FnMut(&Stop, f64)) {
        match self.model.sums() {
            Sums::Paths(draws) => {
                let likelihood = draws.likelihood(theta, self.last_stage());
                for (stop, &paths) in self.all.iter().zip(&self.paths) {
                    visit(
                        stop,
                        (paths * likelihood.at(stop.stage, stop.cells.start)).mantissa_at(0),
                    );
                }
            }
            Sums::Walk(walk) => {
                let chances =
                    self.flow.iter().flat_map(|flow| flow.chances(walk, theta, self.all.len()));
                self.all.iter().zip(chances).for_each(|(stop, chance)| visit(stop, chance));
            }
        }
    }

    pub fn behaviour(&self, theta: f64) -> Behaviour {
        let mut decisions = vec![0.0; self.occurs.len()];
        // Counting from the first stop makes the ESS of a fixed-size test exact.
        let first = self.all.first().map_or(0.0, |stop| self.model.size(stop.stage));
        let mut later = 0.0;
        self.visit(theta, |stop, probability| {
            decisions[usize::from(stop.accept)] += probability;
            later += probability * (self.model.size(stop.stage) - first);
        });
        Behaviour { decisions, ess: first + later }
    }

    /// Each sample size that can occur, with its probability.
    pub fn distribution(&self, theta: f64) -> Vec<(f64, f64)> {
        let mut sizes: Vec<(f64, f64)> = Vec::new();
        self.visit(theta, |stop, probability| match sizes.last_mut() {
            Some((n, sum)) if *n == self.model.size(stop.stage) => {
                *sum = (*sum + probability).min(1.0)
            }
            _ => sizes.push((self.model.size(stop.stage), probability)),
        });
        sizes
    }

    /// For each stretch of stages, up to each of `ends`, the probability of stopping in it with
    /// each of this many decisions, from none upwards.
    pub fn stopping_by(&self, theta: f64, ends: &[u32], decisions: usize) -> Array2<f64> {
        let mut chances = Array2::zeros((ends.len(), decisions));
        self.visit(theta, |stop, probability| {
            let stretch = ends.partition_point(|&end| end < stop.stage).min(ends.len() - 1);
            chances[[stretch, usize::from(stop.accept)]] += probability;
        });
        chances
    }

    /// The standard deviation of the sample size, given its mean.
    pub fn deviation(&self, theta: f64, ess: f64) -> f64 {
        let mut sum = 0.0;
        self.visit(theta, |stop, probability| {
            sum += probability * (self.model.size(stop.stage) - ess).powi(2)
        });
        sum.sqrt()
    }

    /// The probability of going on past stage `n`.
    pub fn survival(&self, theta: f64, n: u32) -> f64 {
        if self.all.first().is_some_and(|stop| stop.stage > n) {
            return 1.0;
        }
        let mut sum = 0.0;
        self.visit(theta, |stop, probability| {
            sum += if stop.stage > n { probability } else { 0.0 }
        });
        sum.min(1.0)
    }

    /// For each level, the least possible sample size `n` with `P(N <= n) >= level`.
    pub fn quantiles(&self, theta: f64, levels: &[f64]) -> Vec<f64> {
        // As in R's discrete quantiles, a level that is met but for rounding is met.
        const FUZZ: f64 = 1.0 - 1e-12;
        let (mut total, (least, most)) = (0.0, self.model.family().range());
        let mut sizes = self.distribution(theta);
        if theta == least || theta == most || self.model.items().is_some() {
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
