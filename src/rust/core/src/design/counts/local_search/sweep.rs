//! One pass of the local search, which moves the edges of a rule's regions.
//!
//! The pass goes forwards. So at each cell the paths that arrive allow for the flips
//! made so far, the cost to go is still that of the old rule, and the effect of
//! one more flip on every measure is exact.

use super::cost_to_go::CostToGo;
use super::measures::Measures;
use super::merit::Merit;
use super::neighbourhood::Flip;
use crate::design::problem::accuracy::MET;
use crate::design::problem::targets::{largest, Targets};
use crate::error::Result;
use crate::evaluate::forward::ForwardSetup;
use crate::rule::futility::write_overruled;
use crate::rule::schedule::Schedule;
use crate::rule::{action_at, going_on, set_action, Action, Change, Effect, Rule, Run};
use crate::runtime::Runtime;

/// A flip that moves less than this share of the objective is not worth a ragged edge.
const NEGLIGIBLE: f64 = 1e-7;

/// A rule on the way through a sweep: the one after its first so many `changes`.
#[derive(Clone, Copy)]
pub(super) struct Waypoint {
    pub changes: usize,
    pub objective: f64,
}

/// What one sweep did.
pub(super) struct Sweep {
    pub changes: Vec<Change>,
    pub totals: Vec<f64>,
    /// The rule on the way that has the least objective within the targets.
    pub best: Option<Waypoint>,
    /// The steps of scoring flips.
    steps: usize,
    /// The score at `totals`.
    score: f64,
}

pub(super) struct Sweeper<'a> {
    schedule: &'a Schedule,
    looks: Vec<u32>,
    targets: &'a Targets,
    measures: Measures,
    setup: ForwardSetup<'a>,
    cost_to_go: CostToGo,
}

/// Whether a new stop would cut into a straight edge rather than move its corner.
fn makes_a_notch(flip: &Flip, runs: &[Run], before: &[Run]) -> bool {
    let continues = |runs: &[Run], s: u32| action_at(runs, s).continues == Some(true);
    let (n, s) = (flip.stage, flip.successes);
    flip.from.continues == Some(true)
        && ((s > 0 && !continues(runs, s - 1) && continues(before, s - 1))
            || (s < n && !continues(runs, s + 1) && continues(before, s)))
}

impl<'a> Sweeper<'a> {
    /// `setup` holds the measures' values of `theta`.
    pub fn new(
        schedule: &'a Schedule,
        targets: &'a Targets,
        measures: Measures,
        setup: ForwardSetup<'a>,
    ) -> Self {
        let (looks, cost_to_go) = (schedule.looks().collect(), CostToGo::default());
        Self { schedule, looks, targets, measures, setup, cost_to_go }
    }

    /// Takes each flip that lowers the score, if the look stays orderly.
    pub fn sweep(&mut self, rule: &Rule, merit: &Merit, runtime: &Runtime) -> Result<Sweep> {
        let (model, measures) = (self.targets.model(), &self.measures);
        runtime.kernel.run(
            #[inline(always)]
            || {
                self.cost_to_go.evaluate(
                    rule,
                    model,
                    (&self.looks, self.targets.terms.look_cost),
                    &measures.list,
                    &self.setup,
                    runtime,
                )
            },
        )?;
        let (count, horizon) = (measures.list.len(), rule.horizon());
        let mut sweep = Sweep::new(&self.cost_to_go, merit);
        let (mut chances, mut after, mut flipped) =
            (vec![0.0; measures.theta.len()], vec![0.0; count], Vec::new());
        let mut flips =
            self.cost_to_go.flips.iter().zip(self.cost_to_go.onward.chunks(count)).rev().peekable();
        let mut forward_pass = self.setup.start();
        let mut overruled = self.targets.terms.overrulable().map(|null| (null, self.setup.start()));
        let (mut runs, mut before, mut previous) = (Vec::new(), Vec::new(), None);
        for &n in &self.looks {
            // The flips of a look are at the edges of what goes on, or of its decisions.
            let wanted = || {
                let (runs, open) = (rule.stage(n), going_on(rule.stage(n), rule.top(n)));
                let edges = runs[1..].iter().flat_map(|run| [run.start - 1, run.start + 1]);
                let ends =
                    edges.chain([open.start, open.end].into_iter().filter(|_| !open.is_empty()));
                ends.clone().min().unwrap_or(0)..ends.max().unwrap_or(0)
            };
            forward_pass.advance_to(n, wanted, runtime)?;
            if let Some((_, overruled_pass)) = &mut overruled {
                overruled_pass.advance_to(n, || 0..u32::MAX, runtime)?;
            }
            rule.stage(n).clone_into(&mut runs);
            let (mut free_from, steps, look) = (0, sweep.steps, self.schedule.look(n));
            let (size, is_kept) =
                (self.targets.cost_at(self.schedule, n), self.schedule.kept_stage(n).is_some());
            while let Some((flip, onward)) = flips.next_if(|(flip, _)| flip.stage == n) {
                let s = flip.successes;
                let notch = || {
                    rule.support.is_bounded()
                        && previous == Some(n - 1)
                        && makes_a_notch(flip, &runs, &before)
                };
                if is_kept
                    || s < free_from
                    || notch()
                    || !forward_pass.write_chances(n, s, &mut chances)
                {
                    continue;
                }
                let effects = [flip.from, flip.to].map(|action| action.effect(n == horizon));
                measures.write_flipped(&sweep.totals, effects, size, &chances, onward, &mut after);
                if let Some((_, overruled_pass)) = &overruled {
                    if !overruled_pass.write_chances(n, s, &mut chances) {
                        continue;
                    }
                    let all = measures.list.iter().zip(&measures.points).enumerate();
                    for (f, (measure, &point)) in
                        all.filter(|(_, (measure, _))| measure.is_non_binding())
                    {
                        let value = |action: Action| match measure.effect(action, n == horizon) {
                            Effect::Continue => onward[f],
                            Effect::Stop(accept) => measure.on_stopping(size, accept),
                        };
                        after[f] =
                            sweep.totals[f] + chances[point] * (value(flip.to) - value(flip.from));
                    }
                }
                let is_barred = |j: u8| !self.targets.windows.cells(model, look, j).contains(&s);
                if !sweep.wants(&after, merit)
                    || matches!(effects[1], Effect::Stop(j) if is_barred(j))
                {
                    continue;
                }
                flipped.clone_from(&runs);
                set_action(&mut flipped, rule.top(n), s, flip.to);
                if self.targets.order.holds_in(&flipped, n == horizon) {
                    std::mem::swap(&mut runs, &mut flipped);
                    sweep.changes.push(Change { stage: n, successes: s, action: flip.to });
                    sweep.move_to(&after, merit);
                    // The neighbour's flip was to copy this cell's old action.
                    free_from = s + 2;
                }
            }
            runtime.spend(sweep.steps - steps)?;
            if !forward_pass.obey(&runs, n == horizon) {
                break;
            }
            if let Some((null, overruled_pass)) = &mut overruled {
                let among = self.setup.coverage.cells(model, n);
                write_overruled(&runs, rule.top(n), *null, &among, &mut flipped);
                overruled_pass.obey(&flipped, false);
            }
            std::mem::swap(&mut runs, &mut before);
            previous = Some(n);
        }
        Ok(sweep)
    }
}

impl Sweep {
    fn new(cost_to_go: &CostToGo, merit: &Merit) -> Self {
        let mut sweep =
            Self { changes: Vec::new(), totals: Vec::new(), best: None, steps: 0, score: 0.0 };
        sweep.move_to(&cost_to_go.totals, merit);
        sweep
    }

    /// Whether a change that leads to the totals `after` is wanted.
    #[inline]
    fn wants(&mut self, after: &[f64], merit: &Merit) -> bool {
        self.steps += 10 * after.len();
        if merit.distance(&self.totals, after) < NEGLIGIBLE * merit.level {
            return false;
        }
        self.steps += 20 * after.len();
        merit.score(after) < self.score
    }

    fn move_to(&mut self, totals: &[f64], merit: &Merit) {
        totals.clone_into(&mut self.totals);
        self.score = merit.score(totals);
        if largest(&totals[..merit.prices.len()]) <= MET {
            let objective = merit.objective(totals);
            if self.best.is_none_or(|best| objective < best.objective) {
                self.best = Some(Waypoint { changes: self.changes.len(), objective });
            }
        }
    }
}
