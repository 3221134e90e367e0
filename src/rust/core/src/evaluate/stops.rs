//! Where a test stops, and the exact characteristics that follow.
//!
//! A *stop* is a range of cells at one look, with the decision that is made there. A forward pass
//! gives `chance(stop, theta)`, the probability that the test ends in it: `Counted` for yes-or-no
//! data, `Flow` for independent increments, and `ZRule` for two binomial arms. Then
//!
//! ```text
//! P(accept j) = sum of chance(stop, theta) over the stops that accept j
//! P(N = n)    = sum of chance(stop, theta) over the stops at sample size n
//! ESS         = sum of chance(stop, theta) size(stop) over all stops
//! ```

use std::borrow::Cow;

use ndarray::Array2;

use super::counted::Counted;
use super::flow::Flow;
use super::two_rates::ZRule;
use crate::error::Result;
use crate::limits;
use crate::model::{Model, Sums};
use crate::numeric::kernel::each;
use crate::numeric::kernel::LANES;
use crate::rule::futility::Rejection;
use crate::rule::schedule::Schedule;
use crate::rule::{Rule, Stop};
use crate::runtime::Runtime;

/// How sampling comes to the stops. It is no trait object, so that a visit to each is inlined.
#[derive(Clone)]
enum Routes {
    Counted(Counted),
    Flow(Flow),
    TwoRates(Box<ZRule>),
}

/// All stops of a rule, in order of stage.
#[derive(Clone)]
pub struct Stops {
    pub model: Model,
    pub(crate) all: Vec<Stop>,
    routes: Routes,
    /// Whether each decision can occur, from none up to the highest that can.
    occurs: Vec<bool>,
    /// The least and the most mean at a cut-off, where `theta` has no end.
    pub(super) cutoff_means: Option<(f64, f64)>,
    /// Looks, with what each one adds to the ESS. That is then an expected cost.
    charge: Option<(Schedule, f64)>,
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

impl Stops {
    pub fn of(rule: &Rule, model: &Model, runtime: &Runtime) -> Result<Self> {
        let (routes, all, cutoff_means) = match (model.kind.real_arms(), model.kind.sums()) {
            (Some(two), _) => {
                let (rule, all) = ZRule::of(rule, model, two);
                limits::check_work(rule.steps() * limits::WORK / limits::UNBROKEN_WORK)?;
                (Routes::TwoRates(Box::new(rule)), all, None)
            }
            (_, Sums::Paths(draws)) => {
                let (counted, all) = Counted::of(rule, draws, runtime)?;
                (Routes::Counted(counted), all, None)
            }
            (_, Sums::Walk(walk)) => {
                let (flow, all) = Flow::of(rule, model, walk, runtime)?;
                (Routes::Flow(flow), all, rule.cutoff_means(model))
            }
        };
        let mut occurs = [false; 1 << u8::BITS];
        all.iter().for_each(|stop| occurs[usize::from(stop.accept)] = true);
        let occurs = occurs[..=occurs.iter().rposition(|&occurs| occurs).unwrap_or(0)].to_vec();
        Ok(Self { model: model.clone(), all, routes, occurs, cutoff_means, charge: None })
    }

    /// The stops of a test that pays this many observations for each look of a schedule.
    pub fn charged(&self, schedule: &Schedule, look_cost: f64) -> Cow<'_, Self> {
        match look_cost {
            0.0 => Cow::Borrowed(self),
            _ => Cow::Owned(Self { charge: Some((schedule.clone(), look_cost)), ..self.clone() }),
        }
    }

    /// The sample size at a stage, with any charge for its looks.
    #[inline(always)]
    fn cost(&self, stage: u32) -> f64 {
        let charge = |(schedule, each): &(Schedule, f64)| each * schedule.looks_by(stage);
        self.model.size(stage) + self.charge.as_ref().map_or(0.0, charge)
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

    /// For measurements, the cut-offs of the stops that reject a `null`, given the same test with
    /// its futility `overruled`.
    pub(crate) fn rejections(&self, overruled: &Self, null: u8) -> Vec<Rejection> {
        /// Where next to no paths come if futility is followed, the ratio says nothing.
        const MOST_PATHS: f64 = 100.0;
        let (Routes::Flow(followed), Routes::Flow(overruled)) = (&self.routes, &overruled.routes)
        else {
            return Vec::new();
        };
        let stops = self.all.iter().filter(|stop| stop.accept != 0 && stop.accept != null);
        let cutoffs = stops
            .flat_map(|stop| [stop.cells.start, stop.cells.end].map(|cell| (stop.stage, cell)));
        let rejection = |(stage, cell): (u32, u32)| {
            let size = self.model.size(stage);
            let total =
                Some(self.model.family().edge(size, cell)).filter(|total| total.is_finite())?;
            let paths = overruled.share_at(size, total) / followed.share_at(size, total);
            (paths > 0.0).then(|| Rejection { stage, total, paths: paths.clamp(1.0, MOST_PATHS) })
        };
        cutoffs.filter_map(rejection).collect()
    }

    /// The steps that one value of `theta` takes.
    pub(crate) fn steps(&self) -> usize {
        match &self.routes {
            Routes::Counted(counted) => counted.steps(&self.all),
            Routes::Flow(flow) => flow.steps(),
            Routes::TwoRates(rule) => rule.steps() as usize,
        }
    }

    /// `summarise(theta)` for each of many values, on several threads.
    pub fn at_each<T: Send>(
        &self,
        theta: &[f64],
        runtime: &Runtime,
        summarise: impl Fn(&Self, f64) -> T + Sync,
    ) -> Result<Vec<T>> {
        if let Routes::TwoRates(rule) = &self.routes {
            rule.prepare(theta, runtime)?;
        }
        runtime.map(theta.len(), self.steps(), |i| summarise(self, theta[i]))
    }

    /// The `chance_matrix` at each of `theta`.
    pub fn chances(
        &self,
        theta: &[f64],
        hypotheses: usize,
        runtime: &Runtime,
    ) -> Result<Array2<f64>> {
        Ok(chance_matrix(&self.over_stops_at_each(theta, runtime)?, hypotheses))
    }

    pub fn ess_at_each(&self, theta: &[f64], runtime: &Runtime) -> Result<Vec<f64>> {
        match self.routes {
            Routes::Flow(_) => self.at_each(theta, runtime, Self::ess),
            _ => Ok(self
                .over_stops_at_each(theta, runtime)?
                .iter()
                .map(|behaviour| behaviour.ess)
                .collect()),
        }
    }

    pub(crate) fn weighted_ess(
        &self,
        theta: &[f64],
        weights: &[f64],
        runtime: &Runtime,
    ) -> Result<f64> {
        Ok(self.ess_at_each(theta, runtime)?.iter().zip(weights).map(|(ess, w)| ess * w).sum())
    }

    /// At least the stops that move some digit of the ESS between two values of `theta`.
    pub(crate) fn relevant_to(&self, low: f64, high: f64) -> Cow<'_, Self> {
        let Routes::Counted(counted) = &self.routes else {
            return Cow::Borrowed(self);
        };
        let (counted, all) = counted.relevant_to(&self.all, low, high);
        let (model, occurs) = (self.model.clone(), self.occurs.clone());
        Cow::Owned(Self {
            model,
            all,
            routes: Routes::Counted(counted),
            occurs,
            cutoff_means: None,
            charge: self.charge.clone(),
        })
    }

    /// Shows `visit` each stop with the probability of ending there.
    #[inline(always)]
    pub(super) fn visit(&self, theta: f64, mut visit: impl FnMut(&Stop, f64)) {
        match &self.routes {
            Routes::Counted(counted) => counted.visit(&self.all, theta, visit),
            Routes::Flow(flow) => flow.visit(&self.all, theta, visit),
            Routes::TwoRates(rule) => self
                .all
                .iter()
                .zip(rule.chances(theta))
                .for_each(|(stop, chance)| visit(stop, chance)),
        }
    }

    /// The behaviour, with the ESS summed over the stops.
    fn over_stops(&self, theta: f64) -> Behaviour {
        let mut decisions = vec![0.0; self.occurs.len()];
        // Counting from the first stop makes the ESS of a fixed-size test exact.
        let first = self.all.first().map_or(0.0, |stop| self.cost(stop.stage));
        let mut later = 0.0;
        self.visit(theta, |stop, probability| {
            decisions[usize::from(stop.accept)] += probability;
            later += probability * (self.cost(stop.stage) - first);
        });
        Behaviour { decisions, ess: first + later }
    }

    /// [`Stops::over_stops`] at each of many values. Long tests of Bernoulli data take a few at
    /// once.
    pub(crate) fn over_stops_at_each(
        &self,
        theta: &[f64],
        runtime: &Runtime,
    ) -> Result<Vec<Behaviour>> {
        let counted = match &self.routes {
            Routes::Counted(counted) if counted.suits_lanes(&self.all) => counted,
            _ => return self.at_each(theta, runtime, Self::over_stops),
        };
        let (groups, kernel): (Vec<&[f64]>, _) = (theta.chunks(LANES).collect(), runtime.kernel);
        let first = self.cost(self.all[0].stage);
        let behaviours = |group: usize| {
            let (mut decisions, mut later) = (vec![[0.0; LANES]; self.occurs.len()], [0.0; LANES]);
            kernel.run(
                #[inline(always)]
                || {
                    counted.visit_in_lanes(
                        &self.all,
                        groups[group],
                        #[inline(always)]
                        |stop, chances| {
                            let (sums, size) =
                                (&mut decisions[usize::from(stop.accept)], self.cost(stop.stage));
                            *sums = each(|i| sums[i] + chances[i]);
                            later = each(|i| later[i] + chances[i] * (size - first));
                        },
                    )
                },
            );
            (0..groups[group].len()).map(move |i| Behaviour {
                decisions: decisions.iter().map(|sums| sums[i]).collect(),
                ess: first + later[i],
            })
        };
        Ok(runtime.map(groups.len(), self.steps(), behaviours)?.into_iter().flatten().collect())
    }

    pub fn behaviour(&self, theta: f64) -> Behaviour {
        let behaviour = self.over_stops(theta);
        Behaviour { ess: self.ess_of_flow(theta).unwrap_or(behaviour.ess), ..behaviour }
    }

    /// The ESS by [`Flow::ess`], which is quicker than a sum over the stops. None unless the data
    /// are a walk.
    fn ess_of_flow(&self, theta: f64) -> Option<f64> {
        let Routes::Flow(flow) = &self.routes else {
            return None;
        };
        Some(flow.ess(&self.all, |stage| self.cost(stage), theta).min(self.cost(self.last_stage())))
    }

    pub fn ess(&self, theta: f64) -> f64 {
        self.ess_of_flow(theta).unwrap_or_else(|| self.over_stops(theta).ess)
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

    /// The means of some functions of the stage at which the test stops.
    pub fn means_of<const N: usize>(
        &self,
        theta: f64,
        values: impl Fn(u32) -> [f64; N],
    ) -> [f64; N] {
        let mut sums = [0.0; N];
        self.visit(theta, |stop, probability| {
            let values = values(stop.stage);
            sums = each(|i| sums[i] + probability * values[i]);
        });
        sums
    }

    /// The probability of going on past stage `n`.
    pub fn survival(&self, theta: f64, n: u32) -> f64 {
        if self.all.first().is_some_and(|stop| stop.stage > n) {
            return 1.0;
        }
        self.means_of(theta, |stage| [f64::from(stage > n)])[0].min(1.0)
    }

    /// For each level, the least possible sample size `n` with `P(N <= n) >= level`.
    pub fn quantiles(&self, theta: f64, levels: &[f64]) -> Vec<f64> {
        // As in R's discrete quantiles, a level that is met but for rounding is met.
        const FUZZ: f64 = 1.0 - 1e-12;
        let (mut total, mut sizes) = (0.0, self.distribution(theta));
        if self.model.family().rules_out_totals(theta) {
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
            .map(|index| sizes[index.min(last)])
            .map(|(size, _)| size)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::clock::Clock;
    use crate::model::counts::Counts;
    use crate::model::normal::Normal;
    use crate::model::Kind;
    use crate::rule::{Acceptance, Run};

    #[test]
    fn values_in_lanes_get_the_same_bits_as_each_alone() {
        let mut rule = Rule::new(Model::BERNOULLI.support());
        for n in 1..=1200_u32 {
            let (low, high) =
                if n < 1200 { ((n / 3).saturating_sub(9), n / 3 + 9) } else { (400, 400) };
            let stops =
                [(0..low, 1), (high..n + 1, 2)].map(|(cells, accept)| Acceptance { cells, accept });
            let stops: Vec<_> = stops.into_iter().filter(|stop| !stop.cells.is_empty()).collect();
            rule.push_stops(&[Run::UNDECIDED], &stops);
        }
        let (theta, runtime) = ([0.0, 1e-30, 0.3, 0.33, 0.9, 1.0], Runtime::default());
        let stops = Stops::of(&rule, &Model::BERNOULLI, &runtime).unwrap();
        assert!(
            matches!(&stops.routes, Routes::Counted(counted) if counted.suits_lanes(&stops.all))
        );
        for (found, theta) in stops.over_stops_at_each(&theta, &runtime).unwrap().iter().zip(theta)
        {
            let alone = stops.over_stops(theta);
            assert_eq!((&found.decisions, found.ess), (&alone.decisions, alone.ess), "{theta}");
        }
    }

    #[test]
    fn the_ess_of_a_walk_is_the_same_by_survival_and_by_its_stops() {
        for kind in [Kind::Counts(Counts { dispersion: 0.5 }), Kind::Normal(Normal::new(1.0, 2.0))]
        {
            let model = Model { kind, clock: Clock::WHOLE };
            let (mut rule, end) = (Rule::new(model.support()), model.support().top(1) + 1);
            // The high totals go on until the last few looks, so the highest leave early.
            for n in 1..=40 {
                let cell = |by: f64| model.cell_of(n.into(), 2.0 * f64::from(n) + by);
                let (low, high) =
                    if n == 40 { (cell(0.0), cell(0.0)) } else { (cell(-1.0), cell(4.0)) };
                let stops = [
                    Acceptance { cells: 0..low, accept: 1 },
                    Acceptance { cells: high..end, accept: 2 },
                ];
                rule.push_stops(&[Run::UNDECIDED], &stops[..if n > 35 { 2 } else { 1 }]);
            }
            let stops = Stops::of(&rule, &model, &Runtime::default()).unwrap();
            for theta in [0.5, 2.0, 2.5, 30.0] {
                assert!(
                    (stops.ess(theta) / stops.over_stops(theta).ess - 1.0).abs() < 1e-10,
                    "{theta}"
                );
            }
        }
    }
}
