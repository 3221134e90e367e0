//! Curtailment: stopping as soon as no further data can change the verdict.

use crate::rule::schedule::Schedule;
use crate::rule::{Acceptance, Effect, Rule};

/// The cells of one stage from which a rule is sure to reach one decision. For each decision `j`,
///
/// ```text
/// certain(n, j) = the cells of stage n that stop and accept j,
///                 and those that go on and can lead only into certain(n + 1, j)
/// ```
#[derive(Default)]
struct Verdicts {
    certain: Vec<Acceptance>,
    later: Vec<Acceptance>,
}

impl Verdicts {
    /// Moves to stage `n`: the horizon at first, then each stage before in turn.
    fn step_back(&mut self, rule: &Rule, n: u32) {
        std::mem::swap(&mut self.certain, &mut self.later);
        self.certain.clear();
        self.later
            .iter_mut()
            .for_each(|verdict| verdict.cells = rule.support.sure_to_reach(&verdict.cells));
        for (cells, action) in rule.spans(n) {
            match action.effect(n == rule.horizon()) {
                Effect::Stop(0) => {}
                Effect::Stop(accept) => Acceptance { cells, accept }.push_to(&mut self.certain),
                Effect::Continue => {
                    for verdict in &self.later {
                        verdict.within(&cells).push_to(&mut self.certain);
                    }
                }
            }
        }
    }
}

/// The decision that a run is sure to reach if it goes on from cell `s` after stage `n`, if there
/// is one.
pub fn certain_decision(rule: &Rule, n: u32, s: u32) -> Option<u8> {
    let (mut verdicts, next) = (Verdicts::default(), rule.support.spread(&(s..s + 1), 1));
    (n + 1..=rule.horizon()).rev().for_each(|stage| verdicts.step_back(rule, stage));
    let covers = |verdict: &&Acceptance| verdict.within(&next).cells == next;
    verdicts.certain.iter().find(covers).map(|verdict| verdict.accept)
}

/// The rule, stopping at each look where its verdict is certain and
/// allowed. The errors stay the same, and no run of it takes longer.
pub(crate) fn curtailed(rule: &Rule, schedule: &Schedule) -> Rule {
    let (mut shorter, mut stops) = (Rule::new(rule.support), Vec::new());
    let (mut verdicts, mut looks) = (Verdicts::default(), schedule.looks().rev().peekable());
    for n in (1..=rule.horizon()).rev() {
        verdicts.step_back(rule, n);
        if looks.next_if_eq(&n).is_some() && schedule.kept_stage(n).is_none() {
            let allowed = schedule.allowed(n);
            stops.clone_from(&verdicts.certain);
            stops.retain(|stop| allowed.contains(stop.accept));
            shorter.push_stops_up_to(rule.top(n), rule.stage(n), &stops);
        } else {
            shorter.push_stage(rule.stage(n));
        }
    }
    shorter.reversed()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fixed_test_stops_once_either_count_is_reached() {
        let fixed = Rule::drawn(&["..", "...", "....", "11122"]);
        let shorter = curtailed(&fixed, &Schedule::EveryStage { horizon: 4 });
        assert_eq!(shorter.drawing(), ["..", "1..", "11.2", "11122"]);
    }

    #[test]
    fn a_verdict_waits_for_a_look_that_allows_it() {
        let fixed = Rule::drawn(&["..", "...", "....", "11122"]);
        let shorter = curtailed(&fixed, &Schedule::per_hypothesis(&[vec![2, 4], vec![3, 4]]));
        assert_eq!(shorter.drawing(), ["..", "1..", "...2", "11122"]);
    }

    #[test]
    fn stages_that_are_no_looks_go_on() {
        let fixed = Rule::drawn(&["..", "...", "....", "11122"]);
        let shorter = curtailed(&fixed, &Schedule::Looks(vec![2, 4]));
        assert_eq!(shorter.drawing(), ["..", "1..", "....", "11122"]);
    }
}
