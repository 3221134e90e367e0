//! Backward induction for discrete data, from one look straight to the one before, where each look
//! allows its own decisions. With `m` the look after `n`:
//!
//! ```text
//! stopping(n, s) = min over allowed j of sum_i lambda[i, j] mass(theta[i], n, s)
//! going_on(n, s) = (size(m) - size(n)) sum_k weights[k] mass(ess_at[k], n, s)
//!                  + sum_t bridge(s | t) cost(m, t)
//! cost(n, s)     = min(stopping(n, s), going_on(n, s))
//! ```
//!
//! The sum over the bridge is [`Layer::costs_from`]. Costs are held as probabilities, in plain
//! arithmetic, over a layer of each look. The cells beyond it cannot move the Lagrangian, and take
//! the action at the layer's edge.

use std::ops::Range;

use super::{Decision, Lagrangian, Optimum};
use crate::error::Result;
use crate::limits;
use crate::model::layer::Layer;
use crate::model::Discrete;
use crate::numeric::band::add_multiple;
use crate::numeric::kernel::smaller;
use crate::rule::schedule::Schedule;
use crate::rule::{push_run, Action, Effect, Rule, Run};
use crate::runtime::Runtime;

/// Going on must save this share of the cost of stopping. Less could be rounding.
pub(super) const LEAST_SAVING: f64 = 1e-12;

/// A transition is held in memory, and may have this many entries.
const MOST_ENTRIES: f64 = 6e7;

/// The steps of setting up one look.
const LOOK_STEPS: usize = 1000;

/// The cheapest decision that is allowed in a cell. Its cost is infinite if none is allowed.
#[derive(Clone, Copy)]
struct Choice {
    cost: f64,
    /// None where every probability underflows, so that all decisions seem free.
    accept: Option<u8>,
}

/// The choice in each cell of a layer.
struct Choices {
    cells: Vec<Choice>,
    /// Whether a window kept out a cheaper decision in some cell.
    is_confined: bool,
}

/// A look that the induction has passed, with the least cost in each cell of its layer.
struct SolvedLook {
    layer: Layer,
    costs: Vec<f64>,
}

/// The layers of the looks that are open, from the last to the first.
fn layers<'a>(
    problem: &'a Lagrangian,
    data: Discrete,
    schedule: &'a Schedule,
) -> impl Iterator<Item = Layer> + 'a {
    let coverage = problem.coverage();
    schedule.open_looks().map(move |n| Layer::new(&problem.model, data, n, coverage))
}

/// The steps of one look's costs.
fn steps(problem: &Lagrangian, layer: &Layer) -> usize {
    let masses = problem.theta.len() + problem.ess_at.len();
    layer.cells.len() * (4 * masses + problem.lambda.len() + 10)
}

/// The steps of a pass, or some number beyond the work limit if a layer or a transition is too
/// large to hold.
pub(super) fn work(problem: &Lagrangian, data: Discrete, schedule: &Schedule) -> f64 {
    let (mut total, mut later) = (0.0, None::<Layer>);
    for layer in layers(problem, data, schedule) {
        let entries = later.as_ref().map_or(0.0, |later| layer.transition_size(later));
        if layer.holds_transition() && entries > MOST_ENTRIES {
            return limits::WORK * entries / MOST_ENTRIES;
        }
        total += later.map_or(0.0, |later| layer.steps_from(&later, layer.cells.len()));
        total += steps(problem, &layer) as f64;
        if layer.cells.len() as f64 > limits::LAYER {
            return total.max(limits::WORK * layer.cells.len() as f64 / limits::LAYER);
        }
        later = Some(layer);
    }
    total
}

/// The probabilities of a layer's cells under each `theta`.
fn masses(problem: &Lagrangian, layer: &Layer) -> Vec<Vec<f64>> {
    problem.theta.iter().map(|&theta| layer.masses(theta)).collect()
}

/// The cheapest decision that is allowed in each cell of a look.
fn cheapest(
    problem: &Lagrangian,
    schedule: &Schedule,
    layer: &Layer,
    masses: &[Vec<f64>],
) -> Choices {
    let count = layer.cells.len();
    let (mut cheapest, mut costs) =
        (vec![Choice { cost: f64::INFINITY, accept: Some(0) }; count], Vec::new());
    let mut unconfined = vec![f64::INFINITY; count];
    for Decision { accept, cells, multipliers } in problem.decisions(schedule, layer.n) {
        costs.clear();
        costs.resize(count, 0.0);
        for (&lambda, masses) in multipliers.iter().zip(masses).filter(|(&lambda, _)| lambda > 0.0)
        {
            add_multiple(&mut costs, lambda, masses);
        }
        unconfined.iter_mut().zip(&costs).for_each(|(least, &cost)| *least = smaller(*least, cost));
        let places = layer.places(&cells);
        let allowed = cheapest[places.clone()].iter_mut().zip(&costs[places]);
        for (cheapest, &cost) in allowed.filter(|(least, &cost)| cost <= least.cost) {
            *cheapest = Choice { cost, accept: Some(accept) };
        }
    }
    for (i, cheapest) in cheapest.iter_mut().enumerate() {
        cheapest.accept = cheapest.accept.filter(|_| masses.iter().any(|p| p[i] > 0.0));
    }
    let is_confined = cheapest.iter().zip(unconfined).any(|(choice, least)| choice.cost > least);
    Choices { cells: cheapest, is_confined }
}

/// The cost of so many observations in each cell of a layer.
fn sampling(
    problem: &Lagrangian,
    layer: &Layer,
    masses: &[Vec<f64>],
    observations: f64,
) -> Vec<f64> {
    let mut sums = vec![0.0; layer.cells.len()];
    for (&at, weight) in problem.ess_at.iter().zip(&problem.weights) {
        match problem.theta.iter().position(|&theta| theta == at) {
            Some(known) => add_multiple(&mut sums, weight * observations, &masses[known]),
            None => add_multiple(&mut sums, weight * observations, &layer.masses(at)),
        }
    }
    sums
}

/// The cost of going on from each cell to the `next` look. It is infinite where that cannot pay:
/// outside the `open` cells, or where the observations alone cost more.
fn going_on(
    problem: &Lagrangian,
    layer: &Layer,
    open: &Range<u32>,
    masses: &[Vec<f64>],
    cheapest: &[Choice],
    next: &SolvedLook,
    runtime: &Runtime,
) -> Result<Vec<f64>> {
    let SolvedLook { layer: later, costs } = next;
    let mut sums = sampling(problem, layer, masses, later.size - layer.size + problem.look_cost);
    for ((s, sum), Choice { cost: stopping, .. }) in
        layer.cells.clone().zip(&mut sums).zip(cheapest)
    {
        if *stopping <= *sum || !open.contains(&s) && stopping.is_finite() {
            *sum = f64::INFINITY;
        }
    }
    let mut end = 0;
    while let Some(first) = (end..sums.len()).find(|&i| sums[i].is_finite()) {
        end = (first..sums.len()).find(|&i| sums[i].is_infinite()).unwrap_or(sums.len());
        add_multiple(&mut sums[first..], 1.0, &layer.costs_from(later, costs, first..end));
        runtime.spend(layer.steps_from(later, end - first) as usize)?;
    }
    Ok(sums)
}

/// Whether a cell of look `n` must stop as a `run` of the next look does, if all its children are
/// in that run. It must if look `n` allows the run's decision, allows none that the next look does
/// not, and demands the same evidence.
fn stops_as_children(
    problem: &Lagrangian,
    schedule: &Schedule,
    n: u32,
    next: u32,
    run: &Run,
) -> bool {
    let (Lagrangian { model, windows, .. }, here, later) =
        (problem, schedule.look(n), schedule.look(next));
    matches!(run.action.effect(false), Effect::Stop(j @ 1..) if windows.allow(model, here, j))
        && (1..=problem.lambda.ncols() as u8)
            .all(|j| windows.allow(model, later, j) || !windows.allow(model, here, j))
        && windows.demands(here) == windows.demands(later)
}

/// Two ranges of a look's cells. The *open* ones could do otherwise than the outer `runs` of the
/// next look. The *needed* ones, whose costs must be computed, also include all the children of the
/// open cells of the look before.
fn open_cells(
    problem: &Lagrangian,
    schedule: &Schedule,
    earlier: Option<&Layer>,
    layer: &Layer,
    later: Option<&Layer>,
    runs: &[Run],
) -> [Range<u32>; 2] {
    let (Some(later), [first, rest @ ..]) = (later, runs) else {
        return [0..u32::MAX, 0..u32::MAX];
    };
    let (last, jumps) = (&runs[runs.len() - 1], layer.jumps(later));
    let is_settled = |run: &Run| stops_as_children(problem, schedule, layer.n, later.n, run);
    let second = rest.first().map_or(u32::MAX, |run| run.start);
    let start = if is_settled(first) { second.saturating_sub(jumps.end) } else { 0 };
    let end = if is_settled(last) { last.start.saturating_sub(jumps.start) + 1 } else { u32::MAX };
    let margin = |run: &Run| {
        let earlier =
            earlier.filter(|earlier| stops_as_children(problem, schedule, earlier.n, layer.n, run));
        earlier
            .filter(|_| is_settled(first) && is_settled(last))
            .map_or(u32::MAX, |earlier| earlier.jumps(layer).len() as u32 + 1)
    };
    [start..end, start.saturating_sub(margin(first))..end.saturating_add(margin(last))]
}

/// The cells from the first to the last in which a look allows two decisions.
fn contested(problem: &Lagrangian, schedule: &Schedule, layer: &Layer) -> Range<u32> {
    let windows = problem.decisions(schedule, layer.n).into_iter().map(|decision| decision.cells);
    let (mut starts, mut ends): (Vec<u32>, Vec<u32>) =
        windows.map(|cells| (cells.start, cells.end)).unzip();
    starts.sort_unstable();
    ends.sort_unstable_by(|a, b| b.cmp(a));
    starts.get(1).copied().unwrap_or(u32::MAX)..ends.get(1).copied().unwrap_or(0)
}

pub(super) fn minimise(
    problem: &Lagrangian,
    data: Discrete,
    schedule: &Schedule,
    runtime: &Runtime,
) -> Result<Optimum> {
    let mut rule = Rule::with_capacity(problem.model.support(), schedule.horizon(), 2);
    let (mut runs, mut visited) = (Vec::new(), 0);
    let mut next = None::<SolvedLook>;
    let mut layers = layers(problem, data, schedule).peekable();
    let mut is_confined = false;
    while let Some(whole) = layers.next() {
        let later = next.as_ref().map(|next| &next.layer);
        let [mut open, needed] = open_cells(problem, schedule, layers.peek(), &whole, later, &runs);
        let mut layer = whole.clone().narrowed(&if is_confined { 0..u32::MAX } else { needed });
        let mut cell_masses = masses(problem, &layer);
        let mut choices = cheapest(problem, schedule, &layer, &cell_masses);
        if is_confined {
            // A cell may now do better than its children, by a decision that they cannot make.
            let contested = contested(problem, schedule, &layer);
            open = open.start.min(contested.start)..open.end.max(contested.end);
        } else if choices.is_confined {
            (layer, is_confined) = (whole, true);
            cell_masses = masses(problem, &layer);
            choices = cheapest(problem, schedule, &layer, &cell_masses);
        }
        let mut costs = match &next {
            None => vec![f64::INFINITY; layer.cells.len()],
            Some(next) => {
                (layer.n + 1..next.layer.n).for_each(|_| rule.push_stage(&[Run::UNDECIDED]));
                going_on(problem, &layer, &open, &cell_masses, &choices.cells, next, runtime)?
            }
        };
        runs.clear();
        for (s, (cost, Choice { cost: stopping, accept })) in
            layer.cells.clone().zip(costs.iter_mut().zip(choices.cells))
        {
            let continues = *cost < stopping * (1.0 - LEAST_SAVING);
            *cost = cost.min(stopping);
            if let Some(accept) = accept {
                let start = if runs.is_empty() { 0 } else { s };
                push_run(&mut runs, start, Action::new(continues, accept));
            }
        }
        rule.push_stage(&runs);
        runtime.spend(steps(problem, &layer) + LOOK_STEPS)?;
        visited += costs.len() as u64;
        next = Some(SolvedLook { layer, costs });
    }
    let (first, costs) = next.map_or((1, Vec::new()), |look| (look.layer.n, look.costs));
    (1..first).for_each(|_| rule.push_stage(&[Run::UNDECIDED]));
    let sampling =
        (problem.model.size(first) + problem.look_cost) * problem.weights.iter().sum::<f64>();
    let value = sampling + costs.iter().sum::<f64>();
    Ok(Optimum { rule: schedule.keep_in(rule.reversed()), value, visited })
}

/// The rule that goes on wherever every decision costs more than one observation.
pub(super) fn simplified(
    problem: &Lagrangian,
    data: Discrete,
    schedule: &Schedule,
    runtime: &Runtime,
) -> Result<Rule> {
    let (mut rule, mut runs) = (Rule::new(problem.model.support()), Vec::new());
    for n in schedule.looks() {
        let layer = Layer::new(&problem.model, data, n, problem.coverage());
        limits::check_work(limits::WORK * layer.cells.len() as f64 / limits::LAYER)?;
        limits::check_work(steps(problem, &layer) as f64 * schedule.looks_by(n))?;
        let masses = masses(problem, &layer);
        let choices = cheapest(problem, schedule, &layer, &masses);
        let sampling = sampling(problem, &layer, &masses, 1.0);
        runs.clear();
        for (s, (choice, sampling)) in
            layer.cells.clone().zip(choices.cells.into_iter().zip(sampling))
        {
            if let Some(accept) = choice.accept {
                let (start, continues) =
                    (if runs.is_empty() { 0 } else { s }, choice.cost > sampling);
                push_run(
                    &mut runs,
                    start,
                    Action::new(continues && n < schedule.horizon(), accept),
                );
            }
        }
        rule.sample_until(n);
        rule.push_stage(&runs);
        runtime.spend(steps(problem, &layer) + LOOK_STEPS)?;
    }
    Ok(rule)
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;
    use rand::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::evaluate::stops::Stops;
    use crate::model::hypotheses::Hypotheses;
    use crate::model::Model;
    use crate::rule::windows::Windows;

    /// A problem with random multipliers, of which those for distant pairs can be next to nothing.
    fn random_problem(theta: &[f64], random: &mut impl Rng) -> Lagrangian {
        let k = theta.len();
        let mut price =
            |is_wrong: bool| f64::from(is_wrong) * random.gen_range(-2.0..9.0_f64).exp();
        let lambda = Array2::from_shape_fn((k, k), |(i, j)| price(i != j));
        let undecided = random.gen_bool(0.3).then(|| vec![40.0; k]);
        let windows = match random.gen_bool(0.8) {
            true => Windows::of(&Hypotheses::points(theta)),
            false => Windows::OPEN,
        };
        let (ess_at, weights) = (vec![theta[0], theta[k - 1]], vec![0.3, 0.7]);
        let (model, theta) = (Model::BERNOULLI, theta.to_vec());
        let look_cost = f64::from(random.gen_bool(0.3)) * random.gen_range(0.0..9.0);
        Lagrangian {
            model,
            theta,
            lambda,
            undecided,
            ess_at,
            weights,
            look_cost,
            windows,
            overruled: None,
        }
    }

    /// The least Lagrangian by the plain recursion over every cell.
    fn plain_value(problem: &Lagrangian, schedule: &Schedule) -> f64 {
        let mut later = vec![f64::INFINITY; schedule.horizon() as usize + 2];
        for n in (0..=schedule.horizon()).rev() {
            let is_look = schedule.looks().any(|look| look == n);
            let decisions = if is_look { problem.decisions(schedule, n) } else { Vec::new() };
            let cost = |s: u32| {
                let mixture = |theta: &[f64], weights: &mut dyn Iterator<Item = &f64>| -> f64 {
                    let path = |p: &f64| p.powi(s as i32) * (1.0 - p).powi((n - s) as i32);
                    theta.iter().zip(weights).map(|(p, weight)| weight * path(p)).sum()
                };
                let onward = later[s as usize] + later[s as usize + 1];
                let charge =
                    1.0 + problem.look_cost * (schedule.looks_by(n + 1) - schedule.looks_by(n));
                let allowed = decisions.iter().filter(|decision| decision.cells.contains(&s));
                allowed
                    .map(|decision| mixture(&problem.theta, &mut decision.multipliers.iter()))
                    .fold(
                        onward + charge * mixture(&problem.ess_at, &mut problem.weights.iter()),
                        f64::min,
                    )
            };
            later = (0..=n).map(cost).collect();
        }
        later[0]
    }

    #[test]
    fn both_engines_find_the_optimum_of_the_plain_recursion() {
        let (runtime, random) = (Runtime::default(), &mut Xoshiro256PlusPlus::seed_from_u64(1));
        let cases: [&[f64]; 6] = [
            &[0.3, 0.41, 0.5],
            &[0.3, 0.33],
            &[0.04, 0.0, 0.01],
            &[0.97, 0.05, 0.5],
            &[0.1, 0.4, 0.7, 1.0],
            &[0.6, 0.2],
        ];
        let schedules = [
            Schedule::EveryStage { horizon: 150 },
            Schedule::Looks((20..60).collect()),
            Schedule::Looks((1..40).map(|look| 3 * look).collect()),
            Schedule::Looks(vec![7, 90, 91, 250]),
        ];
        for theta in cases.iter().cycle().take(120) {
            let problem = random_problem(theta, random);
            for schedule in &schedules {
                let expected = plain_value(&problem, schedule);
                let either = problem.minimise(schedule, None, &runtime).unwrap();
                let data = problem.model.kind.discrete().unwrap();
                for found in [either, minimise(&problem, data, schedule, &runtime).unwrap()] {
                    assert!(
                        (found.value / expected - 1.0).abs() < 1e-9,
                        "{problem:?} {schedule:?}"
                    );
                    let stops = Stops::of(&found.rule, &problem.model, &runtime).unwrap();
                    let stops = stops.charged(schedule, problem.look_cost);
                    let ess = stops.weighted_ess(&problem.ess_at, &problem.weights, &runtime);
                    let chances = stops.chances(theta, theta.len(), &runtime).unwrap();
                    let attained = ess.unwrap() + problem.charge_on(&chances);
                    assert!((attained / expected - 1.0).abs() < 1e-9, "{problem:?} {schedule:?}");
                }
            }
        }
    }
}
