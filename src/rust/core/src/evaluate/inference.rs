//! An estimate, p-values and an interval that allow for the stopping rule.

use std::cmp::Ordering;

use argmin::solver::brent::BrentRoot;

use super::flow::mean_at_first_look;
use crate::error::Result;
use crate::evaluate::follow::{Position, Tally};
use crate::evaluate::paths::Paths;
use crate::evaluate::stops::Stops;
use crate::evaluate::two_rates::Anchor;
use crate::model::{Model, Sums, Totals};
use crate::numeric::solve::{bisect, solve};
use crate::numeric::special::normal_between;
use crate::numeric::wide::Wide;
use crate::rule::{push_run, Action, Effect, Rule, Run};
use crate::runtime::Runtime;

/// The sequences from one cell to the stop `(n, s)` that do not stop on the way.
fn paths_between(rule: &Rule, from: (u32, u32), n: u32, s: u32, runtime: &Runtime) -> Result<Wide> {
    let mut paths = Paths::from_cell(from.0, from.1, n);
    for look in rule.looks().take_while(|&look| look < n) {
        paths.advance_to(look, runtime)?;
        paths.obey(rule.stage(look), false, |_, _, _| ());
    }
    paths.advance_to(n, runtime)?;
    Ok(paths.count(s).unwrap_or(Wide::ZERO))
}

/// The unbiased estimate at a stop: the mean of the first observations, over all the paths that end
/// there (Blackwell 1947; for yes-or-no data, Girshick, Mosteller and Savage 1946). None for counts
/// or measurements so extreme that no `theta` gives those paths a chance above 1e-40.
pub fn unbiased_estimate(
    rule: &Rule,
    model: &Model,
    stop: Position,
    runtime: &Runtime,
) -> Result<Option<f64>> {
    let Position { stage, tally: Tally { size, total }, .. } = stop;
    if let Sums::Walk(walk) = model.kind.sums() {
        let stop = (stage, model.family().reduced(size, total));
        let mean = mean_at_first_look(rule, model, &*walk, stop, runtime)?;
        return Ok(mean.map(|mean| model.family().estimate(mean)));
    }
    let after_success = paths_between(rule, (1, 1), stage, total as u32, runtime)?;
    let after_failure = paths_between(rule, (1, 0), stage, total as u32, runtime)?;
    Ok(Some(after_success.share_of(after_success + after_failure)))
}

/// For data that overran a stop: the rule and model in which a last look at `size` takes the place
/// of the look at `stage`, and the stage of that last look. This is the deletion method.
///
/// Whitehead, J. (1992). Overrunning and underrunning in sequential clinical trials. *Controlled
/// Clinical Trials*, 13(2), 106-121.
pub fn with_stop_deleted(
    mut rule: Rule,
    model: &Model,
    stage: u32,
    size: f64,
) -> (Rule, Model, u32) {
    let (model, last) = model.with_size_after(stage - 1, size);
    rule.truncate(stage - 1);
    rule.sample_until(last);
    rule.push_stage(&[Run { start: 0, action: Action::stop(0) }]);
    (rule, model, last)
}

/// An order of the stops, from those that speak for a low `theta` to those that speak for a high
/// one. In each, the chance of stopping at or above a given stop rises with `theta`.
#[derive(Clone, Copy)]
pub enum StopOrder {
    /// By the mean of the observations. The likelihood of a stop rises with `theta` until that
    /// reaches its mean, and then falls. So either all the stops at or above a given mean are
    /// getting likelier, or all the others less likely, for any rule.
    Proportion,
    /// For an orderly test that stops early for its outer hypotheses only: an earlier stop is more
    /// extreme than any later one, in the direction of its decision. Raising an observation never
    /// moves a run down this order. It holds the decision for the highest hypothesis.
    Stagewise { higher: u8 },
}

/// The decision that marks the stops which are as far out as the observed one, or further.
const EXTREME: u8 = 1;

/// A one-sided test at an observed stop. If a batch hid the total, it holds for all that are
/// possible.
pub struct OneSided {
    stops: Stops,
    is_upper: bool,
    /// The plain estimate, near which the p-value passes from small to large.
    mean: f64,
    /// The values that the data allow.
    possible: (f64, f64),
    anchor: Option<Anchor>,
}

impl OneSided {
    pub fn new(
        rule: &Rule,
        model: &Model,
        observed: Position,
        order: StopOrder,
        direction: Ordering,
        runtime: &Runtime,
    ) -> Result<Self> {
        let is_upper = direction == Ordering::Greater;
        let (size, total) =
            (observed.tally.size, if is_upper { observed.tally.total } else { observed.most });
        // The least total at a look that is above the observed mean, or on it for an upper test.
        let cut = |n: u32| rule.support.total_above(total * (model.size(n) / size), is_upper);
        let model = model.with_cuts(rule.looks().map(|n| (model.size(n), cut(n))));
        let (mut marked, mut runs) = (Rule::new(rule.support), Vec::new());
        for n in rule.looks() {
            let first_above = model.cell_of(model.size(n), cut(n));
            runs.clear();
            for (cells, effect) in rule.effects(n) {
                let is_above = |cell: u32| match (order, n.cmp(&observed.stage)) {
                    (StopOrder::Proportion, _) | (_, Ordering::Equal) => cell >= first_above,
                    (StopOrder::Stagewise { higher }, Ordering::Less) => {
                        effect == Effect::Stop(higher)
                    }
                    (StopOrder::Stagewise { higher }, Ordering::Greater) => {
                        observed.effect != Effect::Stop(higher)
                    }
                };
                for start in [cells.start, first_above].into_iter().filter(|s| cells.contains(s)) {
                    let goes_on = effect == Effect::Continue;
                    let is_extreme = !goes_on && is_above(start) == is_upper;
                    push_run(
                        &mut runs,
                        start,
                        Action::new(goes_on, if is_extreme { EXTREME } else { 0 }),
                    );
                }
            }
            marked.sample_until(n);
            marked.push_stage(&runs);
            runtime.spend(200)?;
        }
        let possible = model.family().possible(size, (observed.tally.total, observed.most));
        let stops = Stops::of(&marked, &model.with_kind(model.kind.as_one_total()), runtime)?;
        let anchor = match model.kind.real_arms() {
            Some(two) => {
                let normal = stops.behaviour(two.null).accepts(EXTREME.into());
                Anchor::of(&marked, EXTREME, &model, two, size, normal, runtime)?
            }
            None => None,
        };
        Ok(Self { stops, is_upper, mean: model.family().theta_of(total / size), possible, anchor })
    }

    /// Whether the p-value against the null of two rates is that of their real counts.
    pub fn is_anchored(&self) -> bool {
        self.anchor.is_some()
    }

    /// The p-value against `theta`: the chance of a stop as far out or further.
    pub fn p_value(&self, theta: f64, runtime: &Runtime) -> Result<f64> {
        runtime.spend(self.stops.steps())?;
        let (chance, family) =
            (self.stops.behaviour(theta).accepts(EXTREME.into()), self.stops.model.family());
        Ok(self.anchor.as_ref().map_or(chance, |anchor| anchor.moved(chance, theta, family)))
    }

    /// One end of the exact interval that leaves out this `tail`: the furthest value that the data
    /// allow and that this test does not reject. NaN if the data are beyond all values.
    pub fn limit(&self, tail: f64, runtime: &Runtime) -> Result<f64> {
        /// Doublings of the distance from the observed mean, which pass the range of any number.
        const DOUBLINGS: i32 = 64;
        // A tail a shade too small keeps rounding from costing coverage.
        let tail = tail * (1.0 - 1e-10);
        let (model, excess) =
            (&self.stops.model, |&theta: &f64| Ok(self.p_value(theta, runtime)? - tail));
        let (family, (least, most)) = (model.family(), model.family().range());
        let (end, outwards) = if self.is_upper { (least, -1.0) } else { (most, 1.0) };
        if let Some(grid) = family.grid() {
            let at = |steps: u64| grid.at(grid.index(end).abs_diff(steps));
            let is_kept =
                |steps: u64| self.stops.behaviour(at(steps)).accepts(EXTREME.into()) >= tail;
            return runtime.spend(40 * self.stops.steps()).map(|()| {
                at(bisect(0, grid.steps as u64, is_kept)).clamp(self.possible.0, self.possible.1)
            });
        }
        if self.mean.is_infinite() || (end.is_finite() && excess(&end)? >= 0.0) {
            return Ok(end);
        }
        let (centre, unit) = (family.stabilised(self.mean), self.stops.max_n().sqrt().recip());
        // The first value, going one way from the observed mean, that is rejected or is not.
        let first = |sign: f64, is_rejected: bool| -> Result<Option<f64>> {
            let bound = if sign < 0.0 { least } else { most };
            if bound.is_finite() {
                return Ok(Some(bound));
            }
            for doubling in 0..DOUBLINGS {
                let theta = family.unstabilised(centre + sign * unit * 2.0_f64.powi(doubling));
                if theta.is_finite() && (excess(&theta)? < 0.0) == is_rejected {
                    return Ok(Some(theta));
                }
            }
            Ok(None)
        };
        let Some((outer, inner)) = first(outwards, true)?.zip(first(-outwards, false)?) else {
            return Ok(end);
        };
        if excess(&inner)? < 0.0 {
            // Every value that the model can tell apart is rejected.
            return Ok(f64::NAN);
        }
        let solver = BrentRoot::new(outer.min(inner), outer.max(inner), 1e-300);
        Ok(solve(solver, 2000, &excess)?.0)
    }
}

/// The interval of one sample by itself, whose ends lie `z` standard errors out, or for counts
/// leave out as much of each exact tail.
pub fn plain_interval(model: &Model, tally: Tally, z: f64, runtime: &Runtime) -> Result<[f64; 2]> {
    let (family, Tally { size, total }) = (model.family(), tally);
    if let Totals::Gaussian(_) = model.kind.totals() {
        let end = |z: f64| family.theta_of((total + z * family.deviation(size, 0.0)) / size);
        return Ok([end(-z), end(z)]);
    }
    let tail = normal_between(z, f64::INFINITY);
    if tail == 0.0 {
        return Ok(family.range().into());
    }
    let (rule, model, stage) = with_stop_deleted(Rule::new(model.support()), model, 1, size);
    let observed = Position { stage, tally, most: total, effect: Effect::Stop(0) };
    let limit = |direction: Ordering| {
        OneSided::new(&rule, &model, observed, StopOrder::Proportion, direction, runtime)?
            .limit(tail, runtime)
    };
    Ok([limit(Ordering::Greater)?, limit(Ordering::Less)?])
}

/// The median-unbiased estimate: the value at which the two one-sided tests have the same p-value,
/// so that the observed stop is in the middle of their order. `interval` holds their limits at any
/// level. None if that has no end.
pub fn median_estimate(
    [greater, less]: [&OneSided; 2],
    interval: [f64; 2],
    runtime: &Runtime,
) -> Result<Option<f64>> {
    let [low, high] = interval;
    if !low.is_finite() || !high.is_finite() {
        return Ok(None);
    }
    let lead = |&theta: &f64| Ok(greater.p_value(theta, runtime)? - less.p_value(theta, runtime)?);
    let root = match (lead(&low)? >= 0.0, lead(&high)? <= 0.0) {
        (true, _) => low,
        (_, true) => high,
        _ => solve(BrentRoot::new(low, high, 1e-12 * (high - low)), 200, &lead)?.0,
    };
    let Some(grid) = greater.stops.model.family().grid() else {
        return Ok(Some(root));
    };
    // On a grid the lead is a step function, and the root is on the step between two values.
    let [below, above] = grid.around(root);
    Ok(Some(
        if lead(&below)?.abs() <= lead(&above)?.abs() { below } else { above }.clamp(low, high),
    ))
}
