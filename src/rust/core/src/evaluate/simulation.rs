//! Running a test on random observations.

use std::ops::Range;

use rand::{Rng, SeedableRng};
use rand_distr::Binomial;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::error::{Error, Result};
use crate::evaluate::stops::Stops;
use crate::evaluate::two_rates::ZRule;
use crate::limits;
use crate::model::{Model, Sums};
use crate::rule::reach::walk;
use crate::rule::{Effect, Rule};
use crate::runtime::Runtime;

/// The steps of one observation from a host's generator.
const HOST_STEPS: usize = 60;

/// The steps that count for each look of a walk. Most runs stop long before the last.
const DRAW_STEPS: usize = 3;

/// How one run ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outcome {
    pub stage: u32,
    pub total: f64,
    /// The hypothesis counted from 1, or 0 for none.
    pub accept: u8,
}

/// The summary of many runs, each figure with its standard error.
pub struct Estimates {
    pub acceptance: Vec<f64>,
    pub acceptance_error: Vec<f64>,
    pub ess: f64,
    pub ess_error: f64,
}

/// A run on yes-or-no data, each drawn given the observations and successes so far.
#[inline]
fn run_once(rule: &Rule, mut is_success: impl FnMut(u32, u32) -> bool) -> Outcome {
    let (mut stage, mut successes) = (0, 0);
    loop {
        successes += u32::from(is_success(stage, successes));
        stage += 1;
        if let Effect::Stop(accept) = rule.effect(stage, successes) {
            return Outcome { stage, total: successes.into(), accept };
        }
    }
}

/// The effect of a look from a total up to the next cut-off.
struct Cutoff {
    total: f64,
    effect: Effect,
}

/// A look of a walk, with its cut-offs in rising order.
struct Look {
    stage: u32,
    cutoffs: Vec<Cutoff>,
}

fn looks_of(rule: &Rule, model: &Model) -> Vec<Look> {
    let look = |stage: u32| {
        let cutoff = |(cells, effect): (Range<u32>, Effect)| {
            let (total, _) = model.totals(model.size(stage), &cells);
            Cutoff { total, effect }
        };
        Look { stage, cutoffs: rule.effects(stage).into_iter().map(cutoff).collect() }
    };
    rule.looks().map(look).collect()
}

/// A run from look to look, on sums that are drawn for a given size.
fn walk_once(looks: &[Look], model: &Model, mut draw: impl FnMut(f64) -> f64) -> Outcome {
    let mut outcome = Outcome { stage: 0, total: 0.0, accept: 0 };
    for Look { stage, cutoffs } in looks {
        outcome.total += draw(model.size(*stage) - model.size(outcome.stage));
        outcome.stage = *stage;
        let place = cutoffs.partition_point(|cutoff| cutoff.total <= outcome.total);
        if let Effect::Stop(accept) = cutoffs[place.max(1) - 1].effect {
            return Outcome { accept, ..outcome };
        }
    }
    outcome
}

/// A run on the events of two binomial arms.
fn run_two_arms(rule: &ZRule, theta: f64, random: &mut Xoshiro256PlusPlus) -> Outcome {
    let (rates, mut events, mut before) = (rule.two.rates(rule.two.control, theta), [0; 2], [0; 2]);
    let mut outcome = Outcome { stage: 0, total: 0.0, accept: 0 };
    for look in &rule.looks {
        for arm in 0..2 {
            let more = Binomial::new((look.arms[arm] - before[arm]).into(), rates[arm]);
            events[arm] += more.map_or(0, |more| random.sample(more) as u32);
        }
        let z = rule.two.z(events, look.arms);
        before = look.arms;
        outcome = Outcome {
            stage: look.stage,
            total: z * f64::from(before[0] + before[1]).sqrt(),
            accept: 0,
        };
        if let Effect::Stop(accept) = look.effect(z) {
            return Outcome { accept, ..outcome };
        }
    }
    outcome
}

/// Refuses runs on yes-or-no data whose observations, in all, would pass the work limit.
fn check_runs(
    rule: &Rule,
    model: &Model,
    theta: &[f64],
    runs: usize,
    runtime: &Runtime,
) -> Result<()> {
    let steps = runs as f64;
    if steps * theta.len() as f64 * f64::from(rule.horizon()) <= limits::WORK {
        return Ok(());
    }
    let ess = Stops::of(rule, model, runtime)?.ess_at_each(theta, runtime)?;
    limits::check_work(steps * ess.iter().sum::<f64>())
}

/// Makes `runs` runs at each of `theta`. Each run has its own stream of random
/// numbers, so the results do not depend on the number of threads.
fn repeat(
    rule: &Rule,
    theta: &[f64],
    runs: usize,
    seed: u64,
    runtime: &Runtime,
    one_run: impl Fn(f64, &mut Xoshiro256PlusPlus) -> Outcome + Sync,
) -> Result<Vec<Outcome>> {
    let total = runs * theta.len();
    // A job takes at most a few million observations, so interrupts come through.
    let per_job = ((1 << 21) / rule.horizon() as usize).clamp(1, 256);
    let steps = per_job * 16 * rule.horizon() as usize;
    let jobs = runtime.map(total.div_ceil(per_job), steps, |job| {
        (job * per_job..total.min((job + 1) * per_job))
            .map(|run| {
                let mut random = Xoshiro256PlusPlus::seed_from_u64(seed ^ run as u64);
                one_run(theta[run / runs], &mut random)
            })
            .collect::<Vec<Outcome>>()
    })?;
    Ok(jobs.concat())
}

/// The outcomes of `runs` runs at the first of `theta`, then of those at the next.
pub fn simulate(
    rule: &Rule,
    model: &Model,
    theta: &[f64],
    runs: usize,
    seed: u64,
    runtime: &Runtime,
) -> Result<Vec<Outcome>> {
    if let Some(two) = model.kind.two_rates() {
        let (z_rule, _) = ZRule::of(rule, model, two);
        limits::check_work((HOST_STEPS * z_rule.looks.len() * runs) as f64 * theta.len() as f64)?;
        return repeat(rule, theta, runs, seed, runtime, |theta, random| {
            run_two_arms(&z_rule, theta, random)
        });
    }
    match model.kind.sums() {
        Sums::Paths(draws) => {
            check_runs(rule, model, theta, runs, runtime)?;
            repeat(rule, theta, runs, seed, runtime, |theta, random| {
                run_once(rule, |n, s| random.gen::<f64>() < draws.next_success(theta, n).after(s))
            })
        }
        Sums::Walk(walk) => {
            let steps = DRAW_STEPS * rule.looks().count();
            limits::check_work(steps as f64 * (runs * theta.len()) as f64)?;
            let looks = looks_of(rule, model);
            repeat(rule, theta, runs, seed, runtime, |theta, random| {
                walk_once(&looks, model, |size| walk.draw(theta, size, random))
            })
        }
    }
}

/// Makes runs one after another, on a host's draws with probability `theta`.
pub fn estimate(
    rule: &Rule,
    hypotheses: usize,
    theta: f64,
    runs: usize,
    mut is_success: impl FnMut() -> bool,
    runtime: &Runtime,
) -> Result<Estimates> {
    let mut highest = 0;
    walk(rule, rule.horizon(), runtime, |stretch| {
        if let Effect::Stop(accept) = stretch.effect {
            highest = highest.max(accept);
        }
    })?;
    if usize::from(highest) > hypotheses {
        return Err(Error::UnknownDecision { highest });
    }
    check_runs(rule, &Model::BERNOULLI, &[theta], runs, runtime)?;
    let mut decisions = vec![0_u64; hypotheses + 1];
    let (mut sum, mut squares) = (0_u128, 0_u128);
    for _ in 0..runs {
        let outcome = run_once(rule, |_, _| is_success());
        decisions[usize::from(outcome.accept)] += 1;
        sum += u128::from(outcome.stage);
        squares += u128::from(outcome.stage).pow(2);
        runtime.spend(HOST_STEPS * outcome.stage as usize)?;
    }
    let count = runs as f64;
    let acceptance: Vec<f64> = decisions[1..].iter().map(|&d| d as f64 / count).collect();
    Ok(Estimates {
        acceptance_error: (acceptance.iter()).map(|p| (p * (1.0 - p) / count).sqrt()).collect(),
        acceptance,
        ess: sum as f64 / count,
        ess_error: ((squares * runs as u128 - sum * sum) as f64 / count).sqrt() / count,
    })
}
