//! The least size at which a plan has its power.
//!
//! The power's normal score is nearly a straight line in the root of the size, so a few secants
//! find where it passes its target. The errors of counts also jump to and fro, so the sizes a
//! little below that are then tried in turn.

use crate::design::fixed_size::{earliest_end, fixed_size};
use crate::design::problem::accuracy::MET;
use crate::design::problem::targets::Targets;
use crate::design::problem::timing::Timing;
use crate::error::Result;
use crate::model::SolverKind;
use crate::numeric::special::normal_score;
use crate::runtime::Runtime;

/// After this many secants, the bracket is halved instead.
const SECANTS: u32 = 8;

/// The most sizes to try below the first that is found, and the most steps for them.
const MOST_TRIES: f64 = 400.0;
const SCAN_STEPS: f64 = 1e9;

/// A jump of one count is made up for by this many standard deviations of the total, as a share of
/// the size. That is four times what the usual errors need.
const JUMP: f64 = 2.7;

/// A plan of some size, with its error that is furthest above its target `beta`.
pub(super) struct Tried<T> {
    pub plan: T,
    pub error: f64,
    pub beta: f64,
}

impl<T> Tried<T> {
    fn has_power(&self) -> bool {
        self.error <= self.beta * MET
    }

    /// The standard errors by which its power falls short.
    fn shortfall(&self) -> f64 {
        normal_score(self.error, 1.0 - self.error) - normal_score(self.beta, 1.0 - self.beta)
    }
}

/// What gives the plan of so many units, if there is one.
pub(super) type Planner<'a, T> = &'a dyn Fn(u32) -> Result<Option<Tried<T>>>;

/// A plan that has its power, and the steps that it took.
pub(super) struct Sized<T> {
    pub units: u32,
    pub plan: T,
    steps: usize,
}

/// The units of the fixed test.
pub(super) fn first_guess(targets: &Targets, timing: &Timing, runtime: &Runtime) -> Result<u32> {
    let rough = timing.on_rough_grid(targets);
    Ok(timing.units(rough.model().size(fixed_size(&rough, 1, runtime)?)))
}

/// A size that has its power, where one unit less does not.
pub(super) fn crossing<T>(
    guess: u32,
    timing: &Timing,
    planner: Planner<T>,
    runtime: &Runtime,
) -> Result<Sized<T>> {
    /// The standard errors between the hypotheses, for the usual errors.
    const USUAL_DRIFT: f64 = 3.0;
    let (mut short, mut enough, mut before) = (0, None::<Sized<T>>, None::<(f64, f64)>);
    let mut units = guess.clamp(1, timing.most);
    for round in 0.. {
        let (tried, steps) = runtime.counting(|| planner(units))?;
        let (root, shortfall) = (f64::from(units).sqrt(), tried.as_ref().map(Tried::shortfall));
        match tried.filter(Tried::has_power) {
            Some(Tried { plan, .. }) => enough = Some(Sized { units, plan, steps }),
            None => short = units,
        }
        let end = enough.as_ref().map_or(timing.most + 1, |enough| enough.units);
        if end == short + 1 {
            break;
        }
        let next = match shortfall.filter(|_| round < SECANTS) {
            Some(shortfall) => {
                let secant = before.map(|(at, value)| (value - shortfall) / (root - at));
                let slope = secant.filter(|&slope| slope > 0.0).unwrap_or(USUAL_DRIFT / root);
                before = Some((root, shortfall));
                (root + shortfall / slope).clamp(0.7 * root, 1.4 * root).powi(2).ceil() as u32
            }
            None => (short + (end - short) / 2).min(2 * short.max(1)),
        };
        units = next.clamp(short + 1, end - 1);
    }
    enough.ok_or_else(|| timing.too_long())
}

/// The least size that is found to have its power, up to one that does.
pub(super) fn least_up_to<T>(
    found: Sized<T>,
    targets: &Targets,
    timing: &Timing,
    planner: Planner<T>,
    runtime: &Runtime,
) -> Result<T> {
    let (model, size) = (targets.model(), timing.size(found.units));
    let (deviation, least) = match model.kind.solver() {
        SolverKind::Gaussian => return Ok(found.plan),
        SolverKind::TwoRates(two) => ((size * two.control * (1.0 - two.control)).sqrt(), 1),
        SolverKind::Counts => {
            let rough = timing.on_rough_grid(targets);
            let impossible = rough.model().size(earliest_end(&rough, runtime)? - 1);
            let deviations = targets.points.iter().map(|&at| model.family().deviation(size, at));
            (deviations.fold(f64::INFINITY, f64::min), timing.units(impossible) + 1)
        }
    };
    let from = least.max((f64::from(found.units) * (1.0 - JUMP / deviation)) as u32);
    let tries = (SCAN_STEPS / found.steps as f64).clamp(1.0, MOST_TRIES);
    let stride = (f64::from(found.units.saturating_sub(from)) / tries).ceil().max(1.0) as u32;
    let with_power = |units: u32| Ok(planner(units)?.filter(Tried::has_power));
    for units in (from..found.units.saturating_sub(1)).step_by(stride as usize) {
        let Some(Tried { mut plan, .. }) = with_power(units)? else {
            continue;
        };
        let (mut short, mut enough) = (units.saturating_sub(stride).max(from - 1), units);
        while enough > short + 1 {
            let middle = short + (enough - short) / 2;
            match with_power(middle)? {
                Some(smaller) => (plan, enough) = (smaller.plan, middle),
                None => short = middle,
            }
        }
        return Ok(plan);
    }
    Ok(found.plan)
}
