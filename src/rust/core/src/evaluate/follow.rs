//! Following a rule through data.

use crate::error::{Error, Result};
use crate::model::clock::SAME_SIZE;
use crate::model::Model;
use crate::rule::reach::Reach;
use crate::rule::{Effect, Rule};
use crate::runtime::Runtime;

/// A sample size and the running total there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tally {
    pub size: f64,
    pub total: f64,
}

/// Where a test stopped, or stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    /// The last stage that it has reached.
    pub stage: u32,
    pub tally: Tally,
    /// The most that the total may be. If a batch hid it at the stop, the tally has the least.
    pub most: f64,
    pub effect: Effect,
}

impl Position {
    pub fn cell(&self, model: &Model) -> u32 {
        model.cell_of(self.tally.size, self.tally.total)
    }
}

/// Whether a total that is on the cut-off between two effects takes the lower. Both ends of a range
/// of measurements belong to it, so stopping comes before going on, and rejecting the `null` before
/// accepting it.
pub(super) fn lower_wins_tie(lower: Effect, upper: Effect, null: Option<u8>) -> bool {
    match upper {
        Effect::Continue | Effect::Stop(0) => true,
        Effect::Stop(accept) => Some(accept) == null && matches!(lower, Effect::Stop(1..)),
    }
}

/// A rule to follow, with its model and the decision for its null.
#[derive(Clone, Copy)]
pub struct Course<'a> {
    pub rule: &'a Rule,
    pub model: &'a Model,
    pub null: Option<u8>,
}

impl Course<'_> {
    /// The cell of a look that decides on a total.
    fn deciding_cell(&self, stage: u32, total: f64) -> u32 {
        let Self { rule, model, null } = *self;
        let (size, cell) = (model.size(stage), model.cell_of(model.size(stage), total));
        let takes_lower =
            || lower_wins_tie(rule.effect(stage, cell - 1), rule.effect(stage, cell), null);
        cell - u32::from(cell > 0 && model.family().is_on_edge(size, cell, total) && takes_lower())
    }
}

/// The position after a batch, if every order of its observations leads to the same one.
fn cross(
    course: Course,
    from: Position,
    end: Tally,
    index: usize,
    runtime: &Runtime,
) -> Result<Position> {
    let Course { rule, model, .. } = course;
    let reached = model.clock.stage_at(end.size).min(rule.horizon());
    // A total that can fall leads anywhere, so its cell is not worth the search.
    let start = if rule.support.can_fall() { 0 } else { from.cell(model) };
    let mut reach = Reach::from_cell(rule.support, start);
    let (mut first_stop, mut same_stage, mut agree) = (None::<Position>, true, true);
    for stage in from.stage + 1..=reached {
        let (last, size) = (stage == rule.horizon(), model.size(stage));
        let is_end = end.size <= size * (1.0 + SAME_SIZE);
        let cell = is_end.then(|| course.deciding_cell(stage, end.total));
        let possible = cell.map_or_else(
            || rule.support.leading_to(end.total, end.size - size),
            |cell| cell..cell + 1,
        );
        reach.spread(1);
        reach.live.retain_mut(|cells| {
            *cells = cells.start.max(possible.start)..cells.end.min(possible.end);
            cells.start < cells.end
        });
        reach.obey(rule.stage(stage), last, |cells, action| {
            let effect = action.effect(last);
            if effect != Effect::Continue {
                let (total, most) =
                    if is_end { (end.total, end.total) } else { model.totals(size, &cells) };
                let first = first_stop.get_or_insert(Position {
                    stage,
                    tally: Tally { size, total },
                    most,
                    effect,
                });
                first.most = most;
                agree &= first.effect == effect;
                same_stage &= first.stage == stage;
            }
        });
        runtime.spend(100)?;
    }
    let all_stop = reach.live.is_empty();
    match first_stop {
        None => {
            Ok(Position { stage: reached, tally: end, most: end.total, effect: Effect::Continue })
        }
        Some(stop) if all_stop && agree && same_stage => Ok(stop),
        Some(stop) => Err(Error::AmbiguousBatch {
            batch: index,
            size: stop.tally.size,
            decision: match stop.effect {
                Effect::Stop(accept) if all_stop && agree => Some(accept),
                _ => None,
            },
        }),
    }
}

/// Takes the tallies after batches, whose inner order is not known, until the test stops or they
/// run out.
pub fn follow(
    course: Course,
    tallies: impl Iterator<Item = Tally>,
    runtime: &Runtime,
) -> Result<Position> {
    let tally = Tally { size: 0.0, total: 0.0 };
    let mut position = Position { stage: 0, tally, most: 0.0, effect: Effect::Continue };
    for (index, end) in tallies.enumerate() {
        position = cross(course, position, end, index, runtime)?;
        if position.effect != Effect::Continue {
            break;
        }
    }
    Ok(position)
}

/// [`follow`] for a test whose stops for the null do not bind, so that the data are followed on
/// past them. Such a stop counts only if the data end there. `whole` is the rule without those
/// stops. With the position comes the sample size at which one was first overruled, if that is
/// known.
pub fn follow_overruling(
    course: Course,
    whole: &Rule,
    tallies: impl Iterator<Item = Tally> + Clone,
    runtime: &Runtime,
) -> Result<(Position, Option<f64>)> {
    let (Course { rule, model, .. }, futility) = (course, course.null.map(Effect::Stop));
    let mut position = follow(Course { rule: whole, ..course }, tallies.clone(), runtime)?;
    let Position { stage, tally: Tally { size, total }, effect, .. } = position;
    let is_at_look = stage > 0 && size <= model.size(stage) * (1.0 + SAME_SIZE);
    if effect == Effect::Continue && is_at_look {
        position.effect = rule.effect(stage, course.deciding_cell(stage, total));
    }
    let first = match follow(course, tallies, runtime) {
        Err(Error::AmbiguousBatch { .. }) => None,
        first => Some(first?).filter(|first| Some(first.effect) == futility),
    };
    let is_passed = |first: &Position| first.stage < stage || position.effect == Effect::Continue;
    Ok((position, first.filter(is_passed).map(|first| first.tally.size)))
}

/// The first sample size at which some further data would stop a test that is going on.
pub fn earliest_stop(rule: &Rule, model: &Model, from: Position) -> f64 {
    let mut reach = Reach::from_cell(rule.support, from.cell(model));
    let stage = (from.stage + 1..rule.horizon()).find(|&stage| {
        let mut stops = false;
        reach.spread(1);
        reach.obey(rule.stage(stage), false, |_, action| {
            stops |= action.effect(false) != Effect::Continue;
        });
        stops
    });
    model.size(stage.unwrap_or(rule.horizon()))
}
