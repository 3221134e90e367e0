//! Actions that depend only on the costs within a cell, found stage by stage backwards.
//!
//! Every cost in a cell is the sum of that cost in its two children. So an inequality
//! between costs that holds in both children holds in the parent, and only the parents
//! of unlike children need to be looked at: one cell for each edge between runs. The
//! exceptions are the cells that allow an action which one of their children does not.
//!
//! Where costs tie, the paper's script decides by how the host, R, rounds its probabilities. Given
//! the host's function for them, a tie is *settled* the same way.

use crate::error::Result;
use crate::rule::{push_run, Action, Change, Run};
use crate::runtime::Runtime;

/// Up to this stage every tied cell is found. Later, only those on an edge are: ties can
/// fill whole regions, and finding them all would take time quadratic in the horizon.
const ALL_TIES_UNTIL: u32 = 5000;

/// The action of a cell.
pub(crate) struct Verdict {
    pub action: Action,
    /// Whether rounding could have chosen another.
    pub tied: bool,
}

/// How to find the action of a cell.
pub(crate) trait Judge {
    fn verdict(&mut self, n: u32, s: u32) -> Verdict;

    /// Prepares for stage `n`, and adds its cells that allow an action which one of their children
    /// does not.
    fn enter(&mut self, _n: u32, _exceptions: &mut Vec<u32>) {}

    /// The action of a tied cell as the host rounds it, if it can tell.
    fn settle(&self, n: u32, s: u32) -> Option<Action>;

    /// Whether there is a host to settle ties.
    fn settles(&self) -> bool;

    /// The steps that one cell takes.
    fn steps(&self) -> usize;
}

#[derive(Clone, Copy)]
struct Region {
    run: Run,
    /// A tied cell says nothing about its parents, so it is kept as a region of its own.
    tied: bool,
}

pub(crate) struct Regions<J> {
    pub judge: J,
    stage: u32,
    current: Vec<Region>,
    spare: Vec<Region>,
    exceptions: Vec<u32>,
    /// The tied cells that the host settles otherwise, latest stage first.
    settled: Vec<Change>,
}

impl<J: Judge> Regions<J> {
    #[inline(always)]
    pub fn new(judge: J, horizon: u32, runtime: &Runtime) -> Result<Self> {
        let mut regions = Self {
            judge,
            stage: horizon,
            current: Vec::new(),
            spare: Vec::new(),
            exceptions: Vec::new(),
            settled: Vec::new(),
        };
        regions.scan(runtime)?;
        Ok(regions)
    }

    #[inline(always)]
    fn scan(&mut self, runtime: &Runtime) -> Result<()> {
        self.current.clear();
        for s in 0..=self.stage {
            self.examine(s);
            runtime.spend(self.judge.steps())?;
        }
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, start: u32, action: Action, tied: bool) {
        let prolongs = |last: &Region| !tied && !last.tied && last.run.action == action;
        if !self.current.last().is_some_and(prolongs) {
            let run = Run { start, action };
            self.current.push(Region { run, tied });
        }
    }

    #[inline(always)]
    fn examine(&mut self, s: u32) -> Action {
        let Verdict { action, tied } = self.judge.verdict(self.stage, s);
        let tied = tied && self.judge.settles();
        if tied {
            let settled = self.judge.settle(self.stage, s).filter(|&a| a != action);
            self.settled.extend(settled.map(|action| Change {
                stage: self.stage,
                successes: s,
                action,
            }));
        }
        self.push(s, action, tied && self.stage <= ALL_TIES_UNTIL);
        action
    }

    /// Moves to the stage before. `on_edge(judge, s, action, children)` is called
    /// for each cell that had to be looked at, right after it was.
    #[inline(always)]
    pub fn step_back(
        &mut self,
        runtime: &Runtime,
        mut on_edge: impl FnMut(&J, u32, Action, [Action; 2]),
    ) -> Result<()> {
        self.stage -= 1;
        std::mem::swap(&mut self.current, &mut self.spare);
        self.current.clear();
        self.judge.enter(self.stage, &mut self.exceptions);
        self.exceptions.sort_unstable_by(|a, b| b.cmp(a));
        let cells = self.spare.len() + self.exceptions.len();
        for index in 0..self.spare.len() {
            let run = self.spare[index].run;
            let next = self.spare.get(index + 1).map(|next| next.run);
            let last_child = next.map_or(self.stage + 1, |next| next.start - 1);
            let mut start = run.start;
            while let Some(&s) = self.exceptions.last().filter(|&&s| s < last_child) {
                self.exceptions.pop();
                if start < s {
                    self.push(start, run.action, false);
                }
                if start <= s {
                    let action = self.examine(s);
                    on_edge(&self.judge, s, action, [run.action; 2]);
                    start = s + 1;
                }
            }
            if start < last_child {
                self.push(start, run.action, false);
            }
            if let Some(next) = next {
                let action = self.examine(last_child);
                on_edge(&self.judge, last_child, action, [run.action, next.action]);
            }
        }
        if self.stage == ALL_TIES_UNTIL && self.judge.settles() {
            self.scan(runtime)?;
        }
        runtime.spend(cells * self.judge.steps())
    }

    /// Replaces `runs` by the runs of the current stage, before ties are settled.
    #[inline(always)]
    pub fn write_runs(&self, runs: &mut Vec<Run>) {
        runs.clear();
        for Region { run, .. } in &self.current {
            push_run(runs, run.start, run.action);
        }
    }

    /// The cells whose ties the host settles otherwise, sorted by stage.
    pub fn into_settled(mut self) -> Vec<Change> {
        self.settled.reverse();
        self.settled
    }
}
