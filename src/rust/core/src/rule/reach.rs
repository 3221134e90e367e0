//! Which cells of a rule sampling can reach.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::model::support::Support;
use crate::rule::{push_run, Action, Effect, Rule, Run};
use crate::runtime::Runtime;

/// Adds cells that start no earlier than the others, joining ranges that touch.
#[inline]
pub(crate) fn push_cells(ranges: &mut Vec<Range<u32>>, cells: Range<u32>) {
    match ranges.last_mut() {
        Some(last) if cells.start <= last.end => last.end = last.end.max(cells.end),
        _ => ranges.push(cells),
    }
}

/// The cells of one stage in which sampling may still be going on.
#[derive(Clone)]
pub(crate) struct Reach {
    support: Support,
    pub live: Vec<Range<u32>>,
    spare: Vec<Range<u32>>,
}

impl Reach {
    pub fn from_cell(support: Support, cell: u32) -> Self {
        Self { support, live: std::iter::once(cell..cell + 1).collect(), spare: Vec::new() }
    }

    /// Goes on by one or more stages.
    #[inline]
    pub fn spread(&mut self, stages: u32) {
        self.live.iter_mut().for_each(|cells| *cells = self.support.spread(cells, stages));
        self.live.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = next.end;
            }
            touches
        });
    }

    /// Shows `visit` the live cells, run by run, and keeps those that continue.
    #[inline]
    pub fn obey(&mut self, runs: &[Run], last: bool, mut visit: impl FnMut(Range<u32>, Action)) {
        std::mem::swap(&mut self.live, &mut self.spare);
        self.live.clear();
        let mut index = 0;
        for cells in &self.spare {
            let mut start = cells.start;
            while start < cells.end {
                let next = runs.get(index + 1).map_or(u32::MAX, |run| run.start);
                if next <= start {
                    index += 1;
                    continue;
                }
                let (end, action) = (next.min(cells.end), runs[index].action);
                visit(start..end, action);
                if action.effect(last) == Effect::Continue {
                    push_cells(&mut self.live, start..end);
                }
                start = end;
            }
        }
    }
}

/// Neighbouring reachable cells of one stage with the same effect.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stretch {
    pub stage: u32,
    pub cells: Range<u32>,
    pub effect: Effect,
}

/// Which cells to take from a test that was made elsewhere.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Reachable,
    Everything,
}

/// Builds a rule from `read(n, cells, runs)`, which pushes the runs of some cells
/// of stage `n`. Cells out of scope are left missing; a reachable gap is an error.
pub fn read_rule(
    support: Support,
    horizon: u32,
    scope: Scope,
    runtime: &Runtime,
    mut read: impl FnMut(u32, Range<u32>, &mut Vec<Run>) -> Result<()>,
) -> Result<Rule> {
    let mut rule = Rule::new(support);
    let mut reach = Reach::from_cell(support, 0);
    let mut runs = Vec::new();
    for n in 1..=horizon {
        runs.clear();
        if scope == Scope::Everything {
            read(n, 0..support.top(n) + 1, &mut runs)?;
        } else {
            reach.spread(1);
            if reach.live.first().is_none_or(|cells| cells.start > 0) {
                push_run(&mut runs, 0, Action::MISSING);
            }
            for cells in &reach.live {
                read(n, cells.clone(), &mut runs)?;
                if cells.end <= support.top(n) {
                    push_run(&mut runs, cells.end, Action::MISSING);
                }
            }
            reach.obey(&runs, n == horizon, |_, _| ());
        }
        rule.push_stage(&runs);
        runtime.spend(40 * runs.len())?;
    }
    check_gaps(&rule, runtime).map(|()| rule)
}

/// Refuses a rule in which sampling can reach a cell that has no action.
pub fn check_gaps(rule: &Rule, runtime: &Runtime) -> Result<()> {
    if !rule.has_gaps() {
        return Ok(());
    }
    let mut reach = Reach::from_cell(rule.support, 0);
    for stage in 1..=rule.horizon() {
        let (last, mut gap) = (stage == rule.horizon(), None);
        reach.spread(1);
        reach.obey(rule.stage(stage), last, |cells, action| {
            if action.checked_effect(last).is_none() {
                gap.get_or_insert(cells.start);
            }
        });
        if let Some(successes) = gap {
            return Err(Error::MissingCell { stage, successes });
        }
        runtime.spend(40 * rule.stage(stage).len())?;
    }
    Ok(())
}

/// Shows `visit` what can be reached up to stage `until`, in order.
pub fn walk(
    rule: &Rule,
    until: u32,
    runtime: &Runtime,
    mut visit: impl FnMut(Stretch),
) -> Result<()> {
    let mut reach = Reach::from_cell(rule.support, 0);
    for stage in 1..=until.min(rule.horizon()) {
        let last = stage == rule.horizon();
        let mut open: Option<Stretch> = None;
        reach.spread(1);
        reach.obey(rule.stage(stage), last, |cells, action| {
            let effect = action.effect(last);
            match &mut open {
                Some(stretch) if stretch.effect == effect && stretch.cells.end == cells.start => {
                    stretch.cells.end = cells.end;
                }
                _ => {
                    let stretch = Stretch { stage, cells, effect };
                    open.replace(stretch).into_iter().for_each(&mut visit);
                }
            }
        });
        open.into_iter().for_each(&mut visit);
        if reach.live.is_empty() {
            break;
        }
        runtime.spend(40 * rule.stage(stage).len())?;
    }
    Ok(())
}
