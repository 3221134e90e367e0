//! The forward pass for yes-or-no data: how many sequences lead to each cell without stopping.
//!
//! ```text
//! count(n + 1, s) = count(n, s) + count(n, s - 1)
//! count(n + gap, t) = sum_s choose(gap, t - s) count(n, s)      with no look in between
//! ```
//!
//! On the right, a cell that stops counts as zero. A count times the likelihood of one sequence is
//! a probability, so one pass serves every `theta`.

use std::ops::Range;

use crate::error::Result;
use crate::limits;
use crate::model::bernoulli::coefficients;
use crate::model::support::Support;
use crate::numeric::kernel::RESCALE_EVERY;
use crate::numeric::wide::Wide;
use crate::rule::reach::Reach;
use crate::rule::{Effect, Rule, Run};
use crate::runtime::Runtime;

/// The steps of one term of a jump.
const JUMP_STEPS: u32 = 12;

/// Whether one convolution crosses `gap` stages faster than the kernel does.
fn jump_is_faster(gap: u32, cells: usize) -> bool {
    gap as usize > 2 * JUMP_STEPS as usize * cells
}

/// The counts in the live cells of one stage.
#[derive(Clone)]
pub(crate) struct Paths {
    stage: u32,
    pub reach: Reach,
    mantissa: Vec<f64>,
    exponent: Vec<f64>,
}

impl Paths {
    /// Counts the sequences that start from the cell `(n, s)`.
    pub fn from_cell(n: u32, s: u32, horizon: u32) -> Self {
        let mut paths = Self {
            stage: n,
            reach: Reach::from_cell(Support::Binary, s),
            mantissa: vec![0.0; horizon as usize + 1],
            exponent: vec![0.0; horizon as usize + 1],
        };
        paths.set(s, Wide::ONE);
        paths
    }

    #[inline]
    fn get(&self, s: u32) -> Wide {
        Wide { mantissa: self.mantissa[s as usize], exponent: self.exponent[s as usize] as i64 }
    }

    #[inline]
    fn set(&mut self, s: u32, count: Wide) {
        let count = count.normalised();
        self.mantissa[s as usize] = count.mantissa;
        self.exponent[s as usize] = count.exponent as f64;
    }

    /// The count in a cell, if it is live.
    #[inline]
    pub fn count(&self, s: u32) -> Option<Wide> {
        let live = self.reach.live.iter().any(|cells| cells.contains(&s));
        live.then(|| self.get(s))
    }

    #[inline]
    fn step(&mut self, runtime: &Runtime) {
        self.stage += 1;
        for index in 0..self.reach.live.len() {
            let cells = self.reach.live[index].clone();
            if self.stage % RESCALE_EVERY == 0 {
                cells.clone().for_each(|s| self.set(s, self.get(s)));
            }
            let (start, end) = (cells.start as usize, cells.end as usize);
            self.mantissa[end] = self.mantissa[end - 1];
            self.exponent[end] = self.exponent[end - 1];
            runtime
                .kernel
                .step_paths(&mut self.mantissa[start..end], &mut self.exponent[start..end]);
        }
        self.reach.spread(1);
    }

    fn jump(&mut self, gap: u32, runtime: &Runtime) -> Result<()> {
        let cells = self.reach.live.iter().flat_map(Range::clone);
        let sources: Vec<(u32, Wide)> = cells.map(|s| (s, self.get(s))).collect();
        let ways: Vec<Wide> = coefficients(gap).collect();
        self.stage += gap;
        self.reach.spread(gap);
        for s in self.reach.live.clone().into_iter().flatten() {
            let terms = sources.iter().filter_map(|&(from, count)| {
                Some(count * *ways.get(s.checked_sub(from)? as usize)?)
            });
            let (count, _) = Wide::sum_and_size(terms);
            self.set(s, count);
            runtime.spend(sources.len() * JUMP_STEPS as usize)?;
        }
        Ok(())
    }

    /// Samples on to stage `n` without stopping.
    #[inline]
    pub fn advance_to(&mut self, n: u32, runtime: &Runtime) -> Result<()> {
        let cells: usize = self.reach.live.iter().map(Range::len).sum();
        let gap = n - self.stage;
        if jump_is_faster(gap, cells) {
            return self.jump(gap, runtime);
        }
        for taken in 0..gap as usize {
            self.step(runtime);
            runtime.spend(100 + cells + taken)?;
        }
        Ok(())
    }

    /// Applies the runs of the current stage. `on_stop(s, count, accept)` sees each
    /// live cell that stops.
    #[inline]
    pub fn obey(&mut self, runs: &[Run], last: bool, mut on_stop: impl FnMut(u32, Wide, u8)) {
        let (mantissa, exponent) = (&self.mantissa, &self.exponent);
        self.reach.obey(runs, last, |cells, action| {
            if let Effect::Stop(accept) = action.effect(last) {
                for s in cells {
                    let count = Wide {
                        mantissa: mantissa[s as usize],
                        exponent: exponent[s as usize] as i64,
                    };
                    on_stop(s, count, accept);
                }
            }
        });
    }
}

/// Refuses a rule whose forward pass would pass the work limit.
pub(crate) fn check_work(rule: &Rule) -> Result<()> {
    if f64::from(rule.horizon()).powi(2) <= limits::WORK {
        return Ok(());
    }
    let (mut reach, mut stage, mut steps) = (Reach::from_cell(Support::Binary, 0), 0, 0.0);
    for n in rule.looks() {
        let cells: usize = reach.live.iter().map(Range::len).sum();
        let gap = n - stage;
        let width = if jump_is_faster(gap, cells) {
            cells as f64 * f64::from(JUMP_STEPS)
        } else {
            cells as f64 + f64::from(gap) / 2.0
        };
        steps += f64::from(gap) * width;
        reach.spread(gap);
        reach.obey(rule.stage(n), n == rule.horizon(), |_, _| ());
        stage = n;
    }
    limits::check_work(steps)
}
