//! The matrix sequential probability ratio test (MSPRT). It stops at the first look where
//!
//! ```text
//! ln(likelihood(j) / likelihood(i)) > thresholds[i, j]    for every i other than j
//! ```
//!
//! holds for some hypothesis `j`, and accepts it. Each ratio is monotone in the total, so the cells
//! that accept `j` are an intersection of ranges, and no induction is needed.

use std::cell::Cell;
use std::ops::{Range, RangeInclusive};

use ndarray::ArrayView2;

use crate::error::{Error, Result};
use crate::limits;
use crate::model::bernoulli::{LogRatio, Pmf};
use crate::model::hypotheses::Hypotheses;
use crate::model::Model;
use crate::numeric::solve::bisect;
use crate::numeric::wide::TIE;
use crate::rule::orderly::Order;
use crate::rule::schedule::Schedule;
use crate::rule::{push_run, Acceptance, Action, Rule, Run};
use crate::runtime::Runtime;

const UNDECIDED: Action = Run::UNDECIDED.action;

/// The cell of a stage at which a log-likelihood ratio crosses its threshold.
#[derive(Clone, Copy, Default)]
struct Crossing {
    stage: u32,
    cell: u32,
}

/// One hypothesis against one rival.
struct Comparison<'a> {
    model: &'a Model,
    candidate: f64,
    rival: f64,
    threshold: f64,
    /// For Bernoulli data, the ratio as a linear function of the cell.
    linear: Option<LogRatio>,
    /// For other data, the crossing at the stage last asked about.
    last: Cell<Crossing>,
}

impl Comparison<'_> {
    /// How far the log-likelihood ratio is above the threshold.
    #[inline]
    fn lead(&self, n: u32, s: u32) -> f64 {
        let ratio = match self.linear {
            Some(ratio) => ratio.at(n, s),
            None => self.model.log_ratio(self.candidate, self.rival, n, s),
        };
        ratio - self.threshold
    }

    fn is_won(&self, n: u32, s: u32, pmf: Option<Pmf>) -> bool {
        let lead = self.lead(n, s);
        if lead.abs() <= TIE {
            let rounded = pmf.zip(self.linear).map(|(pmf, ratio)| ratio.rounded_as(pmf, n, s));
            return rounded.is_some_and(|ratio| ratio > self.threshold);
        }
        lead > 0.0
    }

    /// The cells of stage `n` in which the comparison is won.
    #[inline]
    fn won(&self, n: u32, pmf: Option<Pmf>) -> Range<u32> {
        let Some(ratio) = self.linear else {
            let (model, least) = (self.model, self.threshold + TIE);
            // With one more draw, the crossing moves by a cell at most.
            let crossing = |higher: f64, lower: f64, lead: f64| {
                let cell = match self.last.get() {
                    Crossing { stage, cell } if stage + 1 == n && model.support().is_bounded() => {
                        model.crossing_near(higher, lower, n, lead, cell)
                    }
                    _ => model.crossing(higher, lower, n, lead),
                };
                self.last.set(Crossing { stage: n, cell });
                cell
            };
            return if self.candidate > self.rival {
                crossing(self.candidate, self.rival, least)..model.support().top(n) + 1
            } else {
                0..crossing(self.rival, self.candidate, -least)
            };
        };
        let slope = ratio.per_success - ratio.per_failure;
        if slope.is_finite() && slope != 0.0 {
            let crossing = (self.threshold - f64::from(n) * ratio.per_failure) / slope;
            let nearest = ((crossing + 0.5) as u32).min(n);
            let won = u32::from(self.is_won(n, nearest, pmf));
            return if slope > 0.0 { nearest + 1 - won..n + 1 } else { 0..nearest + won };
        }
        // With equal or certain hypotheses, all inner cells of a stage are alike.
        [0..1, 1..n, n..n + 1]
            .into_iter()
            .filter(|cells| !cells.is_empty() && self.is_won(n, cells.start, pmf))
            .reduce(|first, last| first.start..last.end)
            .unwrap_or(0..0)
    }
}

pub struct Msprt<'a> {
    /// For each hypothesis, its comparisons with the others.
    comparisons: Vec<Vec<Comparison<'a>>>,
    model: &'a Model,
    order: Order,
    pmf: Option<Pmf<'a>>,
}

impl<'a> Msprt<'a> {
    /// `thresholds[[i, j]]` is what the log-likelihood ratio of `j` to `i` must exceed.
    /// A ratio that equals its threshold does not, unless a `pmf` rounds it above.
    /// Of two classes, the ends that face each other are compared.
    pub fn new(
        hypotheses: &'a Hypotheses,
        thresholds: ArrayView2<f64>,
        pmf: Option<Pmf<'a>>,
    ) -> Self {
        let model = &hypotheses.model;
        let comparison = |i: usize, j: usize| {
            let (candidate, rival) = (hypotheses.facing(j, i), hypotheses.facing(i, j));
            let linear = model.is_bernoulli().then(|| LogRatio::new(candidate, rival));
            Comparison {
                model,
                candidate,
                rival,
                threshold: thresholds[[i, j]],
                linear,
                last: Cell::default(),
            }
        };
        let k = hypotheses.count();
        let comparisons = (0..k)
            .map(|j| (0..k).filter(|&i| i != j).map(|i| comparison(i, j)).collect())
            .collect();
        Self { comparisons, model, order: Order::of(hypotheses), pmf }
    }

    fn steps(&self) -> usize {
        // Without a linear ratio, a comparison takes several logarithms.
        let is_linear = self.comparisons[0].iter().all(|comparison| comparison.linear.is_some());
        self.comparisons.len().pow(2) * if is_linear { 15 } else { 600 }
    }

    /// Replaces `runs` by the runs of look `n`.
    fn look(
        &self,
        n: u32,
        top: u32,
        wins: &mut Vec<Acceptance>,
        runs: &mut Vec<Run>,
    ) -> Result<()> {
        wins.clear();
        for (accept, comparisons) in (1..).zip(&self.comparisons) {
            let cells = comparisons.iter().fold(0..top + 1, |cells, comparison| {
                let won = comparison.won(n, self.pmf);
                cells.start.max(won.start)..cells.end.min(won.end)
            });
            if !cells.is_empty() {
                wins.push(Acceptance { cells, accept });
            }
        }
        wins.sort_unstable_by_key(|win| win.cells.start);
        runs.clear();
        let mut next = 0;
        for Acceptance { cells, accept } in wins.iter() {
            if cells.start < next {
                let size = self.model.size(n);
                let (total, _) = self.model.totals(size, cells);
                return Err(Error::TwoWinners { size, total });
            }
            if cells.start > next {
                push_run(runs, next, UNDECIDED);
            }
            push_run(runs, cells.start, Action::stop(*accept));
            next = cells.end;
        }
        if next <= top {
            push_run(runs, next, UNDECIDED);
        }
        Ok(())
    }

    /// The test cut off at the horizon, where it may be left undecided.
    pub fn rule(&self, schedule: &Schedule, runtime: &Runtime) -> Result<Rule> {
        let (horizon, steps) = (schedule.horizon(), self.steps());
        limits::check_work(f64::from(horizon) * steps as f64)?;
        if let Some(most) = self.model.family().most_looks() {
            let looks = schedule.looks().count() as f64;
            limits::check_work(limits::WORK * looks / most)?;
        }
        let mut rule =
            Rule::with_capacity(self.model.support(), horizon, 2 * self.comparisons.len() - 1);
        let (mut wins, mut runs) = (Vec::new(), Vec::new());
        for n in schedule.looks() {
            rule.sample_until(n);
            self.look(n, rule.support.top(n), &mut wins, &mut runs)?;
            rule.push_stage(&runs);
            runtime.spend(steps)?;
        }
        Ok(rule)
    }

    /// Among some ranks, the hypothesis that falls least short in its worst comparison; the first
    /// of equals.
    fn nearest_winner(&self, n: u32, s: u32, ranks: RangeInclusive<usize>) -> u8 {
        let (mut nearest, mut best_lead) = (self.order.decision(*ranks.start()), f64::NEG_INFINITY);
        for (accept, comparisons) in (1..).zip(&self.comparisons) {
            let lead = comparisons
                .iter()
                .map(|comparison| comparison.lead(n, s))
                .fold(f64::INFINITY, f64::min);
            if lead > best_lead + TIE && ranks.contains(&self.order.rank(accept)) {
                (nearest, best_lead) = (accept, lead);
            }
        }
        nearest
    }

    /// The test that, at the horizon, accepts the hypothesis nearest to winning among those
    /// that keep the decisions in order.
    pub fn deciding_rule(&self, schedule: &Schedule, runtime: &Runtime) -> Result<Rule> {
        let mut rule = self.rule(schedule, runtime)?;
        let (horizon, mut runs) = (rule.horizon(), Vec::new());
        let open = rule.stage(horizon);
        let rank = |run: &Run| Some(self.order.rank(run.action.accept?));
        for (index, (cells, action)) in rule.spans(horizon).enumerate() {
            if action != UNDECIDED {
                push_run(&mut runs, cells.start, action);
                continue;
            }
            let highest = open.get(index + 1).and_then(rank).unwrap_or(self.order.highest());
            let mut s = cells.start;
            while s < cells.end {
                let lowest = runs.last().and_then(rank).unwrap_or(0);
                let accept = self.nearest_winner(horizon, s, lowest..=highest);
                push_run(&mut runs, s, Action::stop(accept));
                runtime.spend(self.steps())?;
                // Where the cells have no end, only the next change of winner is sought.
                let differs = |s: u64| {
                    self.nearest_winner(horizon, s as u32, self.order.rank(accept)..=highest)
                        != accept
                };
                s = if rule.support.is_bounded() {
                    s + 1
                } else {
                    bisect(u64::from(s) + 1, cells.end.into(), differs) as u32
                };
            }
        }
        rule.truncate(horizon - 1);
        rule.push_stage(&runs);
        Ok(rule)
    }
}
