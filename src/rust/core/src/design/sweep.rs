//! One pass of the local search, which moves the edges of a rule's regions.
//!
//! The pass goes forwards. So at each cell the paths that arrive allow for the flips
//! made so far, the outlook beyond is still that of the old rule, and the effect of
//! one more flip on every measure is exact.

use super::merit::Merit;
use super::outlook::{Flip, Measure, Outlook};
use super::targets::AIM;
use crate::bernoulli::Likelihood;
use crate::paths::Paths;
use crate::rule::{action_at, set_action, Action, Change, Effect, Rule, Run};
use crate::{Result, Runtime};

/// A flip that moves less than this share of the objective is not worth a ragged edge.
const NEGLIGIBLE: f64 = 1e-7;

/// Decides on a flip from the totals before and after it, and its size in observations.
pub(super) type Kick<'a> = &'a mut dyn FnMut(&[f64], &[f64], f64) -> bool;

pub(super) struct Swept {
    pub changes: Vec<Change>,
    pub totals: Vec<f64>,
    /// The least objective within the targets on the way, and how many changes give it.
    pub best: Option<(f64, usize)>,
    pub steps: usize,
}

pub(super) struct Sweeper {
    looks: Vec<u32>,
    measures: Vec<Measure>,
    likelihoods: Vec<Likelihood>,
    outlook: Outlook,
}

/// Whether a new stop would cut into a straight edge rather than move its corner.
fn makes_a_notch(flip: &Flip, runs: &[Run], before: &[Run]) -> bool {
    let continues = |runs: &[Run], s: u32| action_at(runs, s).continues == Some(true);
    let (n, s) = (flip.stage, flip.successes);
    flip.from.continues == Some(true)
        && ((s > 0 && !continues(runs, s - 1) && continues(before, s - 1))
            || (s < n && !continues(runs, s + 1) && continues(before, s)))
}

impl Sweeper {
    pub fn new(looks: Vec<u32>, measures: Vec<Measure>) -> Self {
        let horizon = looks[looks.len() - 1];
        let likelihoods = measures.iter().map(|m| Likelihood::new(m.theta, horizon)).collect();
        Self { looks, measures, likelihoods, outlook: Outlook::default() }
    }

    /// Takes each flip that lowers the score, or that `kick` asks for.
    pub fn sweep(
        &mut self,
        rule: &Rule,
        merit: &Merit,
        mut kick: Option<Kick>,
        runtime: &Runtime,
    ) -> Result<Swept> {
        self.outlook.survey(rule, &self.looks, &self.measures, runtime)?;
        let (count, horizon) = (self.measures.len(), rule.horizon());
        let mut swept = Swept {
            changes: Vec::new(),
            totals: self.outlook.totals.clone(),
            best: None,
            steps: self.outlook.steps,
        };
        swept.record(merit);
        let (mut score, mut after) = (merit.score(&swept.totals), vec![0.0; count]);
        let mut flips =
            self.outlook.flips.iter().zip(self.outlook.onward.chunks(count)).rev().peekable();
        let mut paths = Paths::from_cell(0, 0, horizon);
        let (mut runs, mut before, mut previous) = (Vec::new(), Vec::new(), None);
        for &n in &self.looks {
            paths.advance_to(n, runtime)?;
            rule.stage(n).clone_into(&mut runs);
            let mut free_from = 0;
            while let Some((flip, onward)) = flips.next_if(|(flip, _)| flip.stage == n) {
                let s = flip.successes;
                let Some(arrivals) = paths.count(s).filter(|_| s >= free_from) else {
                    continue;
                };
                if previous == Some(n - 1) && makes_a_notch(flip, &runs, &before) {
                    continue;
                }
                let mut size = 0.0;
                for (f, measure) in self.measures.iter().enumerate() {
                    let value = |action: Action| match action.effect(n == horizon) {
                        Effect::Continue => onward[f],
                        Effect::Stop(_) => measure.on_stopping(n, action),
                    };
                    let chance = (arrivals * self.likelihoods[f].at(n, s)).to_f64();
                    let change = chance * (value(flip.to) - value(flip.from));
                    after[f] = swept.totals[f] + change;
                    size = f64::max(
                        size,
                        change.abs() * if f < merit.prices.len() { merit.level } else { 1.0 },
                    );
                }
                swept.steps += 10 * count;
                if size < NEGLIGIBLE * merit.level {
                    continue;
                }
                swept.steps += 20 * count;
                let new_score = merit.score(&after);
                if new_score < score
                    || kick.as_mut().is_some_and(|kick| kick(&swept.totals, &after, size))
                {
                    set_action(&mut runs, n, s, flip.to);
                    swept.changes.push(Change { stage: n, successes: s, action: flip.to });
                    std::mem::swap(&mut swept.totals, &mut after);
                    swept.record(merit);
                    // The neighbour's flip was to copy this cell's old action.
                    (score, free_from) = (new_score, s + 2);
                }
            }
            paths.obey(&runs, n == horizon, |_, _, _| ());
            if paths.reach.live.is_empty() {
                break;
            }
            std::mem::swap(&mut runs, &mut before);
            previous = Some(n);
        }
        runtime.spend(swept.steps - self.outlook.steps)?;
        Ok(swept)
    }
}

impl Swept {
    fn record(&mut self, merit: &Merit) {
        if self.totals[..merit.prices.len()].iter().all(|&ratio| ratio <= AIM) {
            let objective = merit.objective(&self.totals);
            if self.best.is_none_or(|(best, _)| objective < best) {
                self.best = Some((objective, self.changes.len()));
            }
        }
    }
}
