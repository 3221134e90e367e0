//! The neighbourhood of a rule: the single cells that could take another action.

use crate::rule::{spans, Action, Effect, Rule, Run};

/// A cell, and another action that it could take without leaving a hole.
#[derive(Clone, Copy)]
pub(super) struct Flip {
    pub stage: u32,
    pub successes: u32,
    pub from: Action,
    pub to: Action,
}

/// Adds the flips of a look, by falling number of successes: the cells on both sides
/// of each edge, and a first stopping cell for each decision that has none.
pub(super) fn push_flips(rule: &Rule, stage: u32, flips: &mut Vec<Flip>) {
    let (runs, last) = (rule.stage(stage), stage == rule.horizon());
    let (first, top) = (flips.len(), rule.top(stage));
    for (index, (cells, from)) in spans(runs, top).enumerate() {
        let mut push = |successes: u32, to: Action| flips.push(Flip { stage, successes, from, to });
        let copy = |neighbour: &Run| match neighbour.action.effect(last) {
            effect if effect == from.effect(last) => None,
            Effect::Continue => Some(from.continuing(true)),
            Effect::Stop(_) => Some(neighbour.action),
        };
        let below = index.checked_sub(1).and_then(|index| copy(&runs[index]));
        let above = runs.get(index + 1).and_then(copy);
        let stop = from.continuing(false);
        // Where two decisions meet, going on can lower both their errors.
        let opening = |neighbour: Option<Action>| {
            let stops = |action: Action| !last && action.effect(last) != Effect::Continue;
            neighbour.filter(|&other| stops(other) && stops(from)).map(|_| from.continuing(true))
        };
        below.into_iter().chain(opening(below)).for_each(|to| push(cells.start, to));
        if from == Run::UNDECIDED.action && !last {
            // No decision is in view, so the outer cells borrow those of the last stage.
            let closing = rule.stage(rule.horizon());
            (cells.start == 0).then(|| push(0, closing[0].action));
            (cells.end > top).then(|| push(top, closing[closing.len() - 1].action));
        } else if from.effect(last) == Effect::Continue && ![below, above].contains(&Some(stop)) {
            match (cells.start, cells.end) {
                (0, _) => push(0, stop),
                (_, end) if end > top => push(top, stop),
                (start, end) => push((start + end - 1) / 2, stop),
            }
        }
        above.into_iter().chain(opening(above)).for_each(|to| push(cells.end - 1, to));
    }
    flips[first..].reverse();
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_sides_of_each_edge_can_flip() {
        let rule = Rule::drawn(&["..", "...", "....", ".....", "11..22", "1111222"]);
        let mut flips = Vec::new();
        push_flips(&rule, 5, &mut flips);
        let flips: Vec<_> = flips.iter().map(|f| (f.successes, f.to.effect(false))).collect();
        let (on, stop) = (Effect::Continue, Effect::Stop);
        assert_eq!(flips, [(4, on), (3, stop(2)), (2, stop(1)), (1, on)]);
    }

    #[test]
    fn two_decisions_that_meet_can_part_before_the_horizon() {
        let rule = Rule::drawn(&["..", "...", "1122", "11122"]);
        let opened = |stage: u32| {
            let mut flips = Vec::new();
            push_flips(&rule, stage, &mut flips);
            let going_on = flips.iter().filter(|flip| flip.to.effect(false) == Effect::Continue);
            going_on.map(|flip| flip.successes).collect::<Vec<_>>()
        };
        assert_eq!((opened(3), opened(4)), (vec![2, 1], vec![]));
    }
}
