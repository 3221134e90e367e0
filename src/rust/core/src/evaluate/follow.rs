//! Following a rule through data.

use crate::error::{Error, Result};
use crate::rule::reach::Reach;
use crate::rule::{Effect, Rule};
use crate::runtime::Runtime;

/// Observations whose order is not known.
#[derive(Clone, Copy)]
pub struct Batch {
    pub trials: u32,
    pub successes: u32,
}

/// Where a test stopped, or stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub stage: u32,
    pub successes: u32,
    /// How many more successes there may be, if a batch hid the count at the stop.
    pub hidden: u32,
    pub effect: Effect,
}

/// Where every order of a batch leads.
fn cross(
    rule: &Rule,
    from: Position,
    batch: Batch,
    index: usize,
    runtime: &Runtime,
) -> Result<Position> {
    let end = Position {
        stage: from.stage + batch.trials,
        successes: from.successes + batch.successes,
        hidden: 0,
        effect: Effect::Continue,
    };
    let mut reach = Reach::from_cell(from.successes);
    let (mut first_stop, mut same_stage, mut agree) = (None::<Position>, true, true);
    for stage in from.stage + 1..=end.stage.min(rule.horizon()) {
        let last = stage == rule.horizon();
        reach.spread(1);
        // Only the cells from which the batch can still come to its total.
        let fewest = end.successes.saturating_sub(end.stage - stage);
        reach.live.retain_mut(|cells| {
            *cells = cells.start.max(fewest)..cells.end.min(end.successes + 1);
            cells.start < cells.end
        });
        reach.obey(rule.stage(stage), last, |cells, action| {
            let effect = action.effect(last);
            if effect != Effect::Continue {
                let stop = Position { stage, successes: cells.start, hidden: 0, effect };
                let first = first_stop.get_or_insert(stop);
                first.hidden = (cells.end - 1).saturating_sub(first.successes);
                agree &= first.effect == effect;
                same_stage &= first.stage == stage;
            }
        });
        runtime.spend(100)?;
    }
    let all_stop = reach.live.is_empty();
    match first_stop {
        None => Ok(end),
        Some(stop) if all_stop && agree && same_stage => Ok(stop),
        Some(stop) => Err(Error::AmbiguousBatch {
            batch: index,
            stage: stop.stage,
            decision: match stop.effect {
                Effect::Stop(accept) if all_stop && agree => Some(accept),
                _ => None,
            },
        }),
    }
}

/// Takes batches until the test stops or they run out.
pub fn follow(
    rule: &Rule,
    batches: impl Iterator<Item = Batch>,
    runtime: &Runtime,
) -> Result<Position> {
    let mut position = Position { stage: 0, successes: 0, hidden: 0, effect: Effect::Continue };
    for (index, batch) in batches.enumerate() {
        position = cross(rule, position, batch, index, runtime)?;
        if position.effect != Effect::Continue {
            break;
        }
    }
    Ok(position)
}

/// The first stage at which some further data would stop a test that is going on.
pub fn earliest_stop(rule: &Rule, from: Position) -> u32 {
    let mut reach = Reach::from_cell(from.successes);
    (from.stage + 1..rule.horizon())
        .find(|&stage| {
            let mut stops = false;
            reach.spread(1);
            reach.obey(rule.stage(stage), false, |_, action| {
                stops |= action.effect(false) != Effect::Continue;
            });
            stops
        })
        .unwrap_or(rule.horizon())
}
