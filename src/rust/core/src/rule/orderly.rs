//! Orderly rules: at each look the accepted hypotheses rise with the count, each takes one
//! interval, and the lowest and the highest reach the ends. At the horizon, ending undecided
//! takes the place of going on.

use std::ops::Range;

use crate::error::Result;
use crate::model::hypotheses::Hypotheses;
use crate::rule::reach::Reach;
use crate::rule::schedule::Schedule;
use crate::rule::{stops_in, Acceptance, Action, Effect, Rule, Run};
use crate::runtime::Runtime;

/// The hypotheses from the lowest to the highest. A rank is a place in that order.
#[derive(Clone, Debug)]
pub struct Order {
    /// For each rank, the hypothesis's position in `theta`.
    pub(crate) hypotheses: Vec<usize>,
    ranks: Vec<usize>,
}

impl Order {
    pub fn of(hypotheses: &Hypotheses) -> Self {
        let theta: Vec<f64> = hypotheses.classes.iter().map(|class| class.low).collect();
        let mut hypotheses: Vec<usize> = (0..theta.len()).collect();
        hypotheses.sort_by(|&a, &b| theta[a].total_cmp(&theta[b]));
        let mut ranks = vec![0; theta.len()];
        hypotheses.iter().enumerate().for_each(|(rank, &j)| ranks[j] = rank);
        Self { hypotheses, ranks }
    }

    /// The rank of a decision, which counts hypotheses from 1.
    pub(crate) fn rank(&self, accept: u8) -> usize {
        self.ranks[usize::from(accept) - 1]
    }

    pub(crate) fn decision(&self, rank: usize) -> u8 {
        self.hypotheses[rank] as u8 + 1
    }

    pub(crate) fn highest(&self) -> usize {
        self.ranks.len() - 1
    }

    pub fn highest_decision(&self) -> u8 {
        self.decision(self.highest())
    }

    /// The lowest decision and the highest.
    pub(crate) fn outer_decisions(&self) -> [u8; 2] {
        [self.decision(0), self.highest_decision()]
    }

    /// Whether these effects, by rising count, make an orderly look.
    pub(crate) fn holds(&self, effects: impl IntoIterator<Item = Effect>) -> bool {
        // Even places stop with each rank in turn, and the odd ones between them continue.
        let mut place = 0;
        effects.into_iter().all(|effect| {
            let before = place;
            place = match effect {
                Effect::Continue => place | 1,
                Effect::Stop(0) => usize::MAX,
                Effect::Stop(accept) => 2 * self.rank(accept),
            };
            (before..=2 * self.highest()).contains(&place)
        })
    }

    pub(crate) fn holds_in(&self, runs: &[Run], last: bool) -> bool {
        self.holds(runs.iter().map(|run| verdict(run.action, last)))
    }

    fn holds_throughout(&self, rule: &Rule) -> bool {
        (1..=rule.horizon()).all(|n| self.holds_in(rule.stage(n), n == rule.horizon()))
    }

    /// An equivalent rule that is orderly in the cells out of reach too. None if the rule is not
    /// orderly within reach.
    pub fn completed(&self, rule: Rule, runtime: &Runtime) -> Result<Option<Rule>> {
        if !rule.has_gaps() && self.holds_throughout(&rule) {
            return Ok(Some(rule));
        }
        let is_orderly = self.admits(&rule, runtime)?;
        Ok(is_orderly.then(|| self.tidy(&rule, &Schedule::Looks(rule.looks().collect()))))
    }

    /// Widens the stops of a stage until they are orderly. A decision that is lower than
    /// one before it gives way. At the `last` stage they also come to cover every cell.
    pub(crate) fn widen(&self, stops: &mut Vec<Acceptance>, top: u32, last: bool) {
        stops.dedup_by(|next, kept| {
            let joins = self.rank(next.accept) <= self.rank(kept.accept);
            if joins || last {
                kept.cells.end = if joins { next.cells.end } else { next.cells.start };
            }
            joins
        });
        if let Some(first) = stops.first_mut().filter(|a| last || self.rank(a.accept) == 0) {
            first.cells.start = 0;
        }
        let is_highest = |stop: &Acceptance| self.rank(stop.accept) == self.highest();
        if let Some(upper) = stops.last_mut().filter(|a| last || is_highest(a)) {
            upper.cells.end = top + 1;
        }
    }

    /// Whether the rule is orderly in the cells that sampling can reach.
    pub fn admits(&self, rule: &Rule, runtime: &Runtime) -> Result<bool> {
        let (mut reach, mut stage, mut effects) =
            (Reach::from_cell(rule.support, 0), 0, Vec::new());
        for n in rule.looks() {
            let last = n == rule.horizon();
            reach.spread(n - std::mem::replace(&mut stage, n));
            reach.obey(rule.stage(n), last, |_, action| effects.push(verdict(action, last)));
            runtime.spend(20 * effects.len())?;
            if !self.holds(effects.drain(..)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The rule, which can end undecided at its horizon only, with the stops of each disorderly
    /// stage widened.
    pub(crate) fn impose_on(&self, rule: Rule) -> Rule {
        if self.holds_throughout(&rule) {
            return rule;
        }
        let horizon = rule.horizon();
        let mut result = Rule::new(rule.support);
        for n in 1..=horizon {
            let mut stops = stops_in(rule.stage(n), rule.top(n), n == horizon);
            let is_open = |run: &Run| run.action.effect(true) == Effect::Stop(0);
            let leaves_gaps = n == horizon && rule.stage(n).iter().any(is_open);
            self.widen(&mut stops, rule.top(n), n == horizon && !leaves_gaps);
            result.push_stops(if leaves_gaps { &[Run::UNDECIDED] } else { rule.stage(n) }, &stops);
        }
        result
    }

    /// An equivalent orderly rule, with each cell that is out of reach given the decision that cut
    /// it off. Its cut-offs then move only when that matters, so its table is short.
    pub(crate) fn tidy(&self, rule: &Rule, schedule: &Schedule) -> Rule {
        let (mut result, mut reach) = (Rule::new(rule.support), Reach::from_cell(rule.support, 0));
        // Every cell of the look before that stopped, or was out of reach.
        let mut earlier: Vec<Acceptance> = Vec::new();
        let (mut stops, mut reached) = (Vec::new(), Vec::new());
        for n in schedule.looks() {
            let (before, last) = (result.horizon(), n == rule.horizon());
            (before + 1..n).for_each(|between| result.push_stage(rule.stage(between)));
            let top = rule.top(n);
            if let Some(upper) = earlier.last_mut().filter(|a| a.cells.end > rule.top(before)) {
                upper.cells.end = top + 1;
            }
            stops.clear();
            reached.clear();
            let (mut next, mut is_undecided) = (0, false);
            reach.spread(n - before);
            reach.obey(rule.stage(n), last, |cells, action| {
                inherit(&earlier, next..cells.start, &mut stops);
                next = cells.end;
                is_undecided |= last && action.effect(last) == Effect::Stop(0);
                if let Effect::Stop(accept) = verdict(action, last) {
                    let stop = Acceptance { cells, accept };
                    stop.clone().push_to(&mut reached);
                    stop.push_to(&mut stops);
                }
            });
            inherit(&earlier, next..top + 1, &mut stops);
            earlier.clone_from(&stops);
            stops.retain(|stop| schedule.allowed(n).contains(stop.accept));

            if !self.holds(Acceptance::effects(&stops, top)) {
                // With nothing in reach, any orderly stage will do.
                if !reached.is_empty() || !reach.live.is_empty() {
                    stops.clone_from(&reached);
                }
                self.widen(&mut stops, top, last && !is_undecided);
            }
            match schedule.kept_stage(n) {
                Some(runs) => result.push_stage(runs),
                None if last => result.push_stops(&[Run::UNDECIDED], &stops),
                None => result.push_stops(rule.stage(n), &stops),
            }
        }
        result
    }
}

/// The effect of an action, with an undecided end counted as going on.
pub(super) fn verdict(action: Action, last: bool) -> Effect {
    match action.effect(last) {
        Effect::Stop(0) if last => Effect::Continue,
        effect => effect,
    }
}

/// Adds the part of `earlier` that lies among some cells.
fn inherit(earlier: &[Acceptance], cells: Range<u32>, stops: &mut Vec<Acceptance>) {
    for stop in earlier {
        stop.within(&cells).push_to(stops);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn three() -> Order {
        Order::of(&Hypotheses::points(&[0.1, 0.5, 0.9]))
    }

    #[test]
    fn ranks_follow_the_probabilities() {
        let order = Order::of(&Hypotheses::points(&[0.5, 0.9, 0.1]));
        assert_eq!([1, 2, 3].map(|accept| order.rank(accept)), [1, 2, 0]);
        assert_eq!([0, 1, 2].map(|rank| order.decision(rank)), [3, 1, 2]);
    }

    #[test]
    fn each_kind_of_disorder_is_seen() {
        let is_orderly = |third: &str| {
            let rule = Rule::drawn(&["..", "...", third, "11233"]);
            three().admits(&rule, &Runtime::default()).unwrap()
        };
        for orderly in ["....", "1.23", ".22.", "2223", "1133"] {
            assert!(is_orderly(orderly), "{orderly}");
        }
        for disorderly in ["1323", ".1.3", "1.3.", "2.23", "10.3"] {
            assert!(!is_orderly(disorderly), "{disorderly}");
        }
    }

    #[test]
    fn disorder_out_of_reach_does_not_count() {
        let rule = Rule::drawn(&["1.", "3.3", "3123"]);
        assert_eq!(three().admits(&rule, &Runtime::default()), Ok(true));
    }

    #[test]
    fn stops_widen_until_they_are_orderly() {
        let rule = three().impose_on(Rule::drawn(&["..", ".1.", "2.2.", ".2.3.", "121233"]));
        assert_eq!(rule.drawing(), ["..", "11.", "222.", ".2.33", "122233"]);
    }

    #[test]
    fn cells_out_of_reach_keep_the_decision_that_cut_them_off() {
        let rule = Rule::drawn(&["..", "1.3", "....", "3...1", "211332"]);
        let tidied = three().tidy(&rule, &Schedule::EveryStage { horizon: 5 });
        assert_eq!(tidied.drawing(), ["..", "1.3", "1..3", "1...3", "111333"]);
    }
}
