//! Windows: the totals at which each decision is allowed at each look. Every search obeys them.
//!
//! A test never goes against the data. It does not accept a hypothesis when the observed mean has
//! passed a neighbour, nor when a hypothesis beyond its neighbours is likelier. The likeliest one
//! is always allowed, and both ends of the windows rise with the hypotheses.
//!
//! Both conditions are linear in the paths. So a decision that is allowed in all the children of a
//! cell is allowed in the cell, which curtailment and the inductions rely on.
//!
//! The [`Terms`] of a protocol narrow the windows further, and so do the critical regions to which
//! a search may keep some decisions. With either, a decision passes from the children to the cell
//! only between looks that are treated alike.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::critical_region::{CriticalRegion, KnownRegions};
use super::orderly::Order;
use super::reach::walk;
use super::schedule::{Decisions, Look, Schedule};
use super::terms::{Conditions, Terms};
use super::{stops_in, Acceptance, Effect, Rule, Run};
use crate::error::Result;
use crate::model::hypotheses::Hypotheses;
use crate::model::Model;
use crate::numeric::wide::TIE;
use crate::runtime::Runtime;

/// One end of a hypothesis's window.
#[derive(Clone, Debug)]
struct End {
    /// The observed mean must not pass this.
    mean: f64,
    rivals: Option<Rivals>,
}

/// A hypothesis and the one two ranks away, where no one mean parts the totals at which each is
/// likelier. One further away is less likely still.
#[derive(Clone, Debug)]
struct Rivals {
    /// The ends at which the two hypotheses face each other.
    higher: f64,
    lower: f64,
    /// By stage, the cells that have been found to part them. Each takes a search.
    known: Arc<Mutex<Vec<Option<u32>>>>,
}

impl Rivals {
    fn crossing(&self, model: &Model, n: u32, threshold: f64) -> u32 {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let length = known.len().max(n as usize + 1);
        known.resize(length, None);
        *known[n as usize]
            .get_or_insert_with(|| model.crossing(self.higher, self.lower, n, threshold))
    }
}

/// A decision that the looks before the last may make in a critical region only.
#[derive(Clone, Debug)]
struct InterimRegion {
    accept: u8,
    region: CriticalRegion,
    known: KnownRegions,
}

#[derive(Clone, Debug)]
pub struct Windows {
    /// For each hypothesis, the lower and the upper end. Empty if a test may go against the data.
    ends: Vec<[End; 2]>,
    conditions: Option<Conditions>,
    regions: Vec<InterimRegion>,
}

impl Windows {
    /// Any decision is allowed at any total.
    pub const OPEN: Self = Self { ends: Vec::new(), conditions: None, regions: Vec::new() };

    /// The windows that keep a test from going against the data.
    pub fn of(hypotheses: &Hypotheses) -> Self {
        let order = Order::of(hypotheses);
        let end = |hypothesis: usize, side: isize| {
            let other = |ranks: isize| {
                let rank = order.rank(hypothesis as u8 + 1).checked_add_signed(side * ranks)?;
                order.hypotheses.get(rank).copied()
            };
            let mean = other(1).map_or(side as f64 * f64::INFINITY, |next| {
                hypotheses.model.family().mean(hypotheses.facing(next, hypothesis))
            });
            let rivals = other(2).map(|far| {
                let (a, b) =
                    (hypotheses.facing(hypothesis, far), hypotheses.facing(far, hypothesis));
                Rivals { higher: a.max(b), lower: a.min(b), known: Arc::default() }
            });
            match rivals
                .as_ref()
                .and_then(|pair| hypotheses.model.even_mean(pair.higher, pair.lower))
            {
                Some(even) if side < 0 => End { mean: mean.max(even), rivals: None },
                Some(even) => End { mean: mean.min(even), rivals: None },
                None => End { mean, rivals },
            }
        };
        let ends = (0..hypotheses.count())
            .map(|hypothesis| [end(hypothesis, -1), end(hypothesis, 1)])
            .collect();
        Self { ends, ..Self::OPEN }
    }

    pub(crate) fn under(self, terms: &Terms, hypotheses: &Hypotheses) -> Self {
        Self { conditions: Conditions::of(terms, hypotheses), ..self }
    }

    /// Keeps a hypothesis from being accepted on no events at all, or else on no failures.
    pub(crate) fn bar_extreme(&mut self, hypothesis: usize, is_lowest: bool) {
        match (self.ends.get_mut(hypothesis), is_lowest) {
            (Some([low, _]), true) => low.mean = low.mean.max(1e-100),
            (Some([_, high]), false) => high.mean = high.mean.min(1.0 - 1e-9),
            (None, _) => {}
        }
    }

    /// The windows with some decisions kept within critical regions until the last look.
    pub(crate) fn within(self, regions: impl Iterator<Item = (u8, CriticalRegion)>) -> Self {
        Self {
            regions: regions
                .map(|(accept, region)| InterimRegion {
                    accept,
                    region,
                    known: KnownRegions::default(),
                })
                .collect(),
            ..self
        }
    }

    pub(crate) fn follow_data(&self) -> bool {
        !self.ends.is_empty()
    }

    /// Whether terms or critical regions narrow the windows.
    pub(crate) fn have_terms(&self) -> bool {
        self.conditions.is_some() || !self.regions.is_empty()
    }

    /// Whether a look may accept a hypothesis, given data that are strong enough.
    #[inline]
    pub(crate) fn allow(&self, model: &Model, look: Look, accept: u8) -> bool {
        let is_due =
            |conditions: &Conditions| conditions.is_due(model, look.stage, usize::from(accept) - 1);
        look.decisions.contains(accept) && self.conditions.as_ref().is_none_or(is_due)
    }

    /// The evidence that a look asks for: the largest p-value with which it may reject the null, if
    /// it has one, and whether it keeps to the critical regions.
    #[inline]
    pub(crate) fn demands(&self, look: Look) -> (Option<f64>, bool) {
        let level = self.conditions.as_ref().and_then(|conditions| conditions.level(look));
        (level, look.remaining > 0 && !self.regions.is_empty())
    }

    /// Whether a look is as free as the last, among this many hypotheses, so that every run can end
    /// there.
    pub(crate) fn can_end_at(&self, model: &Model, look: Look, hypotheses: usize) -> bool {
        self.demands(look) == (None, false)
            && (1..=hypotheses as u8).all(|j| self.allow(model, look, j))
    }

    /// The cells of a look in which a decision may be made.
    #[inline(always)]
    pub(crate) fn cells(&self, model: &Model, look: Look, accept: u8) -> Range<u32> {
        let Some(hypothesis) = usize::from(accept).checked_sub(1) else {
            return 0..model.support().top(look.stage) + 1;
        };
        if !look.decisions.contains(accept) {
            return 0..0;
        }
        let cells = self.with_the_data(model, look.stage, hypothesis);
        if !self.have_terms() {
            return cells;
        }
        let terms =
            self.conditions.iter().map(|conditions| conditions.cells(model, look, hypothesis));
        let regions =
            self.regions.iter().filter(|interim| interim.accept == accept && look.remaining > 0);
        let all = terms
            .chain(regions.map(|interim| interim.known.cells(model, look.stage, interim.region)));
        all.fold(cells, |cells, allowed| cells.start.max(allowed.start)..cells.end.min(allowed.end))
    }

    /// The cells of stage `n` in which a hypothesis does not go against the data. The log ratio is
    /// that of the higher of an end's rivals to the lower.
    ///
    /// ```text
    /// low.mean <= total / size <= high.mean
    /// log ratio > -TIE for low.rivals,  log ratio <= TIE for high.rivals
    /// ```
    #[inline(always)]
    fn with_the_data(&self, model: &Model, n: u32, hypothesis: usize) -> Range<u32> {
        let Some([low, high]) = self.ends.get(hypothesis) else {
            return 0..model.support().top(n) + 1;
        };
        let cells = model.cells_between(n, low.mean, high.mean);
        let crossing = |end: &End, threshold: f64| {
            end.rivals.as_ref().map(|rivals| rivals.crossing(model, n, threshold))
        };
        cells.start.max(crossing(low, -TIE).unwrap_or(0))
            ..cells.end.min(crossing(high, TIE).unwrap_or(u32::MAX))
    }

    /// The first and the last cell at which the interval of a rank can start, at a look where
    /// every run stops.
    pub(crate) fn cut_range(
        &self,
        model: &Model,
        order: &Order,
        n: u32,
        rank: usize,
    ) -> (u32, u32) {
        let cells = |rank: usize| self.with_the_data(model, n, order.hypotheses[rank]);
        let most = rank.checked_sub(1).map_or(0, |below| cells(below).end);
        (if rank > order.highest() { most } else { cells(rank).start.min(most) }, most)
    }

    fn hold(&self, model: &Model, look: Look, cells: &Range<u32>, effect: Effect) -> bool {
        let Effect::Stop(accept) = effect else {
            return true;
        };
        let window = self.cells(model, Look { decisions: Decisions::ALL, ..look }, accept);
        window.start <= cells.start && cells.end <= window.end
    }

    /// Whether a rule on a schedule keeps within the windows in the cells that sampling can reach.
    pub(crate) fn admit(
        &self,
        model: &Model,
        rule: &Rule,
        schedule: &Schedule,
        runtime: &Runtime,
    ) -> Result<bool> {
        let mut holds = true;
        walk(rule, rule.horizon(), runtime, |stretch| {
            holds &= self.hold(model, schedule.look(stretch.stage), &stretch.cells, stretch.effect)
        })?;
        Ok(holds)
    }

    /// An orderly rule, changed from a stage on in the cells that lie outside the windows of its
    /// decisions. Those go on or, at a look where every cell stops, take the nearest decision that
    /// is allowed.
    pub(crate) fn confine(
        &self,
        model: &Model,
        order: &Order,
        rule: Rule,
        schedule: &Schedule,
        from: u32,
    ) -> Rule {
        let horizon = rule.horizon();
        let holds = |n: u32| {
            let mut spans = rule.spans(n);
            schedule.kept_stage(n).is_some()
                || spans.all(|(cells, action)| {
                    self.hold(model, schedule.look(n), &cells, action.effect(n == horizon))
                })
        };
        let Some(first) = (from..=horizon).find(|&n| !holds(n)) else {
            return rule;
        };
        let mut confined = rule.clone();
        confined.truncate(first - 1);
        for n in first..=horizon {
            if holds(n) {
                confined.push_stage(rule.stage(n));
                continue;
            }
            let (top, look) = (rule.top(n), schedule.look(n));
            let (stops, mut kept) = (stops_in(rule.stage(n), top, n == horizon), Vec::new());
            let stopping: usize = stops.iter().map(|stop| stop.cells.len()).sum();
            if stopping > top as usize && self.can_end_at(model, look, order.highest() + 1) {
                let cut = |rank: usize| {
                    let next = stops.iter().find(|stop| order.rank(stop.accept) >= rank);
                    let (least, most) = self.cut_range(model, order, n, rank);
                    next.map_or(top + 1, |stop| stop.cells.start).clamp(least, most)
                };
                for rank in 0..=order.highest() {
                    let cells = cut(rank)..cut(rank + 1);
                    Acceptance { cells, accept: order.decision(rank) }.push_to(&mut kept);
                }
            } else {
                for stop in stops {
                    stop.within(&self.cells(model, look, stop.accept)).push_to(&mut kept);
                }
            }
            confined
                .push_stops(if n == horizon { &[Run::UNDECIDED] } else { rule.stage(n) }, &kept);
        }
        confined
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_ends_at_a_neighbour_or_where_a_distant_hypothesis_is_likelier() {
        let hypotheses = Hypotheses::points(&[0.9, 0.1, 0.3]);
        let (windows, look) = (Windows::of(&hypotheses), Look::last(40));
        let cells = [2, 3, 1].map(|accept| windows.cells(&hypotheses.model, look, accept));
        assert_eq!(cells, [0..13, 4..37, 20..41]);
        let look = Look { decisions: Decisions::of(3, |j| j > 0), ..look };
        assert!(windows.cells(&hypotheses.model, look, 1).is_empty());
    }

    #[test]
    fn cells_outside_their_windows_go_on_or_at_the_end_take_the_next_decision() {
        let hypotheses = Hypotheses::points(&[0.25, 0.5]);
        let rule = Rule::drawn(&["..", "22.", "111.", "11112"]);
        let schedule = Schedule::EveryStage { horizon: 4 };
        let confined = Windows::of(&hypotheses).confine(
            &hypotheses.model,
            &Order::of(&hypotheses),
            rule,
            &schedule,
            1,
        );
        assert_eq!(confined.drawing(), ["..", ".2.", "11..", "11122"]);
    }
}
