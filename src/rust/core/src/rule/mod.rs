//! The rule of a test: at each stage, a few runs of cells with one action each.

pub mod chart;
pub mod codec;
pub(crate) mod critical_region;
pub mod curtail;
pub mod futility;
pub mod orderly;
pub mod reach;
pub mod schedule;
pub mod table;
pub mod terms;
pub(crate) mod thousandths;
pub mod totals;
pub mod windows;

use std::ops::Range;

use crate::error::{Error, Result};
use crate::model::support::Support;

/// What a rule says in a cell. `None` marks a gap in a test that was made elsewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Action {
    pub continues: Option<bool>,
    /// The hypothesis to accept on stopping, counted from 1; 0 is no decision.
    pub accept: Option<u8>,
}

/// What happens to sampling that arrives in a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    Continue,
    Stop(u8),
}

impl Action {
    pub const MISSING: Self = Self { continues: None, accept: None };

    pub const fn new(continues: bool, accept: u8) -> Self {
        Self { continues: Some(continues), accept: Some(accept) }
    }

    pub const fn stop(accept: u8) -> Self {
        Self::new(false, accept)
    }

    pub(crate) fn continuing(self, continues: bool) -> Self {
        Self { continues: Some(continues), ..self }
    }

    /// `None` if the part that sampling needs is missing. The last stage always stops.
    #[inline]
    pub(crate) fn checked_effect(self, last_stage: bool) -> Option<Effect> {
        if !last_stage && self.continues? {
            Some(Effect::Continue)
        } else {
            self.accept.map(Effect::Stop)
        }
    }

    /// The effect in a rule whose gaps are known to be out of reach.
    #[inline]
    pub(crate) fn effect(self, last_stage: bool) -> Effect {
        self.checked_effect(last_stage).unwrap_or(Effect::Stop(0))
    }
}

/// The cells from `start` up to the next run, or to the end of the stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    pub start: u32,
    pub action: Action,
}

impl Run {
    /// A whole stage that continues, with no decision in view.
    pub const UNDECIDED: Self = Self { start: 0, action: Action::new(true, 0) };
}

/// Starts a run after the others, unless it only prolongs the last one.
#[inline]
pub fn push_run(runs: &mut Vec<Run>, start: u32, action: Action) {
    if runs.last().is_none_or(|last| last.action != action) {
        runs.push(Run { start, action });
    }
}

/// The action of cell `s` among the runs of a stage.
#[inline]
pub(crate) fn action_at(runs: &[Run], s: u32) -> Action {
    runs[runs.partition_point(|run| run.start <= s) - 1].action
}

/// The runs of a stage whose last cell is `top`, each with its cells.
pub(crate) fn spans(runs: &[Run], top: u32) -> impl Iterator<Item = (Range<u32>, Action)> + '_ {
    let ends = runs[1..].iter().map(|run| run.start).chain([top + 1]);
    runs.iter().zip(ends).map(|(run, end)| (run.start..end, run.action))
}

/// The cells of a stage from the first that goes on to the last.
pub(crate) fn going_on(runs: &[Run], top: u32) -> Range<u32> {
    let open = spans(runs, top).filter(|(_, action)| action.continues == Some(true));
    open.map(|(cells, _)| cells).reduce(|first, last| first.start..last.end).unwrap_or_default()
}

/// Gives one cell of a stage a new action.
pub(crate) fn set_action(runs: &mut Vec<Run>, top: u32, s: u32, action: Action) {
    let after = (s < top).then(|| Run { start: s + 1, action: action_at(runs, s + 1) });
    let from = runs.partition_point(|run| run.start < s);
    let to = runs.partition_point(|run| run.start <= s + 1);
    runs.splice(from..to, [Run { start: s, action }].into_iter().chain(after));
    runs.dedup_by_key(|run| run.action);
}

/// Neighbouring cells of one stage that stop with one decision.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Acceptance {
    pub cells: Range<u32>,
    pub accept: u8,
}

impl Acceptance {
    /// The part that lies among some cells. It may be empty.
    pub fn within(&self, cells: &Range<u32>) -> Self {
        Self { cells: self.cells.start.max(cells.start)..self.cells.end.min(cells.end), ..*self }
    }

    /// Adds the cells after the others, joining them to the last if they prolong it.
    pub fn push_to(self, stops: &mut Vec<Self>) {
        match stops.last_mut() {
            _ if self.cells.is_empty() => {}
            Some(last) if last.accept == self.accept && last.cells.end == self.cells.start => {
                last.cells.end = self.cells.end;
            }
            _ => stops.push(self),
        }
    }

    /// The effects, by rising count, of a stage that stops in these cells alone.
    pub fn effects(stops: &[Self], top: u32) -> impl Iterator<Item = Effect> + '_ {
        let ends = std::iter::once(0).chain(stops.iter().map(|stop| stop.cells.end));
        let nexts = stops.iter().map(Some).chain([None]);
        ends.zip(nexts).flat_map(move |(end, next)| {
            let gap = end < next.map_or(top + 1, |stop| stop.cells.start);
            let stop = next.map(|stop| Effect::Stop(stop.accept));
            gap.then_some(Effect::Continue).into_iter().chain(stop)
        })
    }
}

/// Reachable cells of one look that stop with one decision. Where paths are counted, it is one
/// cell.
#[derive(Clone)]
pub(crate) struct Stop {
    pub stage: u32,
    pub cells: Range<u32>,
    pub accept: u8,
}

/// The cells of a stage that accept a hypothesis.
pub(crate) fn stops_in(runs: &[Run], top: u32, last: bool) -> Vec<Acceptance> {
    let mut stops = Vec::new();
    for (cells, action) in spans(runs, top) {
        if let Effect::Stop(accept @ 1..) = action.effect(last) {
            Acceptance { cells, accept }.push_to(&mut stops);
        }
    }
    stops
}

/// A new action for one cell.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    pub stage: u32,
    pub successes: u32,
    pub action: Action,
}

/// The stages from 1 to the horizon. The first run of each starts at 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub support: Support,
    runs: Vec<Run>,
    /// Where each stage's runs end.
    ends: Vec<u32>,
}

impl Rule {
    /// A rule with no stages yet.
    pub fn new(support: Support) -> Self {
        Self::with_capacity(support, 0, 0)
    }

    /// The last cell of stage `n`.
    #[inline]
    pub fn top(&self, n: u32) -> u32 {
        self.support.top(n)
    }

    /// The runs of stage `n`, each with its cells.
    pub(crate) fn spans(&self, n: u32) -> impl Iterator<Item = (Range<u32>, Action)> + '_ {
        spans(self.stage(n), self.top(n))
    }

    /// An empty rule with room for this many stages, of about `runs` runs each.
    pub fn with_capacity(support: Support, stages: u32, runs: usize) -> Self {
        Self {
            support,
            runs: Vec::with_capacity(stages as usize * runs),
            ends: Vec::with_capacity(stages as usize),
        }
    }

    #[inline]
    pub(crate) fn push_stage(&mut self, runs: &[Run]) {
        self.runs.extend_from_slice(runs);
        self.ends.push(self.runs.len() as u32);
    }

    /// Adds a stage that stops in these cells alone. The others keep the decision that `base` has
    /// in view.
    pub(crate) fn push_stops(&mut self, base: &[Run], stops: &[Acceptance]) {
        self.push_stops_up_to(self.top(self.horizon() + 1), base, stops);
    }

    /// Does what [`Rule::push_stops`] does, for a stage whose last cell is `top`.
    fn push_stops_up_to(&mut self, top: u32, base: &[Run], stops: &[Acceptance]) {
        let (mut next, mut before) = (0, None);
        let mut push = |start: u32, action: Action| {
            if before.replace(action) != Some(action) {
                self.runs.push(Run { start, action });
            }
        };
        for stop in stops.iter().map(Some).chain([None]) {
            let end = stop.map_or(top + 1, |stop| stop.cells.start);
            for (cells, action) in spans(base, top).take_while(|_| next < end) {
                if cells.start.max(next) < cells.end.min(end) {
                    push(cells.start.max(next), Action::new(true, action.accept.unwrap_or(0)));
                }
            }
            if let Some(stop) = stop {
                push(stop.cells.start, Action::stop(stop.accept));
                next = stop.cells.end;
            }
        }
        self.ends.push(self.runs.len() as u32);
    }

    /// Adds a stage from runs that start at 0 and rise within it.
    #[inline]
    pub fn push_runs(&mut self, runs: impl Iterator<Item = Run>) {
        self.runs.extend(runs);
        self.ends.push(self.runs.len() as u32);
    }

    /// Whether some cell lacks a part of its action, reachable or not.
    pub(crate) fn has_gaps(&self) -> bool {
        // With no early exit, the loop is vectorised.
        let has_gap = |run: &Run| run.action.continues.is_none() | run.action.accept.is_none();
        self.runs.iter().fold(false, |any, run| any | has_gap(run))
    }

    /// Turns stages that were pushed from the last to the first the right way round.
    pub(crate) fn reversed(mut self) -> Self {
        let (total, mut start) = (self.runs.len() as u32, 0);
        for end in &mut self.ends {
            self.runs[start as usize..*end as usize].reverse();
            (start, *end) = (*end, total - start);
        }
        self.runs.reverse();
        self.ends.reverse();
        self
    }

    pub fn truncate(&mut self, horizon: u32) {
        self.ends.truncate(horizon as usize);
        self.runs.truncate(self.ends.last().map_or(0, |&end| end as usize));
    }

    /// Adds stages that do not stop, so that the next one is `look`.
    #[inline]
    pub(crate) fn sample_until(&mut self, look: u32) {
        (self.horizon() + 1..look).for_each(|_| self.push_stage(&[Run::UNDECIDED]));
    }

    /// The rule with no stops at the stages up to `last`, which is before the horizon.
    pub fn without_stops_until(self, last: u32) -> Self {
        if last == 0 {
            return self;
        }
        let mut rule = Self::with_capacity(self.support, self.horizon(), 3);
        rule.sample_until(last + 1);
        (last + 1..=self.horizon()).for_each(|n| rule.push_stage(self.stage(n)));
        rule
    }

    /// The rule after changes that are sorted by stage.
    pub(crate) fn changed(&self, changes: &[Change]) -> Self {
        let mut rule = Self::new(self.support);
        rule.runs.reserve(self.runs.len() + changes.len());
        let mut changes = changes.iter().peekable();
        let mut runs = Vec::new();
        for n in 1..=self.horizon() {
            self.stage(n).clone_into(&mut runs);
            while let Some(change) = changes.next_if(|change| change.stage == n) {
                set_action(&mut runs, self.top(n), change.successes, change.action);
            }
            rule.push_stage(&runs);
        }
        rule
    }

    #[inline]
    pub fn horizon(&self) -> u32 {
        self.ends.len() as u32
    }

    #[inline]
    pub fn stage(&self, n: u32) -> &[Run] {
        let index = n as usize - 1;
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.runs[start as usize..self.ends[index] as usize]
    }

    #[inline]
    pub fn effect(&self, n: u32, s: u32) -> Effect {
        action_at(self.stage(n), s).effect(n == self.horizon())
    }

    /// Whether some cell of stage `n` stops, reachable or not.
    #[inline]
    fn is_look(&self, n: u32) -> bool {
        let stops = |run: &Run| run.action.continues != Some(true);
        n == self.horizon() || self.stage(n).iter().any(stops)
    }

    pub fn looks(&self) -> impl Iterator<Item = u32> + '_ {
        (1..self.horizon() + 1).filter(|&n| self.is_look(n))
    }

    /// Refuses a rule in which a cell accepts more than the first `hypotheses`.
    pub fn check_decisions(&self, hypotheses: usize) -> Result<()> {
        match self.runs.iter().filter_map(|run| run.action.accept).max() {
            Some(highest) if usize::from(highest) > hypotheses => {
                Err(Error::UnknownDecision { highest })
            }
            _ => Ok(()),
        }
    }

    /// The first stage at which no cell continues, reachable or not, else the horizon.
    pub fn first_closed_stage(&self) -> u32 {
        let continues = |run: &Run| run.action.continues == Some(true);
        (1..self.horizon())
            .find(|&n| !self.stage(n).iter().any(continues))
            .unwrap_or(self.horizon())
    }
}

/// For tests, a stage is drawn as a character for each cell: its decision, or a dot to go on.
#[cfg(test)]
impl Rule {
    pub(crate) fn drawn(stages: &[&str]) -> Self {
        let mut rule = Self::new(Support::Binary);
        for stage in stages {
            let mut runs = Vec::new();
            for (s, cell) in (0..).zip(stage.chars()) {
                let stop = cell.to_digit(10).map(|accept| Action::stop(accept as u8));
                push_run(&mut runs, s, stop.unwrap_or(Run::UNDECIDED.action));
            }
            rule.push_stage(&runs);
        }
        rule
    }

    pub(crate) fn drawing(&self) -> Vec<String> {
        let cell = |n: u32, s: u32| match self.effect(n, s) {
            Effect::Continue => '.',
            Effect::Stop(accept) => char::from(b'0' + accept),
        };
        (1..=self.horizon()).map(|n| (0..=n).map(|s| cell(n, s)).collect()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs_of(decisions: &[u8]) -> Vec<Run> {
        let mut runs = Vec::new();
        for (s, &accept) in (0..).zip(decisions) {
            push_run(&mut runs, s, Action::stop(accept));
        }
        runs
    }

    #[test]
    fn setting_a_cell_keeps_runs_minimal() {
        let decisions = [1, 1, 2, 3, 3, 3];
        for s in 0..6 {
            for accept in 1..=3 {
                let (mut runs, mut expected) = (runs_of(&decisions), decisions);
                set_action(&mut runs, 5, s, Action::stop(accept));
                expected[s as usize] = accept;
                assert_eq!(runs, runs_of(&expected));
            }
        }
    }

    #[test]
    fn reversing_turns_stages_but_not_runs() {
        let stages = [runs_of(&[1, 1]), runs_of(&[1, 2, 3]), runs_of(&[1, 1, 2, 2])];
        let (mut forward, mut backward) = (Rule::new(Support::Binary), Rule::new(Support::Binary));
        stages.iter().for_each(|runs| forward.push_stage(runs));
        stages.iter().rev().for_each(|runs| backward.push_stage(runs));
        assert_eq!(backward.reversed(), forward);
    }
}
