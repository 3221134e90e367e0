//! The stages at which a test may stop, and the decisions that it may make there.

use super::{Rule, Run};
use crate::model::support::Support;

/// A set of decisions: hypotheses counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decisions(u128);

impl Decisions {
    pub const ALL: Self = Self(u128::MAX);
    const NONE: Self = Self(0);

    /// Among this many hypotheses, those whose position in `theta` passes a test.
    pub fn of(hypotheses: usize, is_in: impl Fn(usize) -> bool) -> Self {
        let left_out = (0..hypotheses).filter(|&j| !is_in(j));
        Self(left_out.fold(u128::MAX, |bits, j| bits & !(2 << j)))
    }

    #[inline]
    pub fn contains(self, accept: u8) -> bool {
        self.0 >> accept & 1 == 1
    }
}

/// A stage at which a test may stop.
#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub stage: u32,
    pub decisions: Decisions,
    /// The number of looks after it.
    pub remaining: usize,
}

impl Look {
    pub const fn last(stage: u32) -> Self {
        Self { stage, decisions: Decisions::ALL, remaining: 0 }
    }
}

/// Increasing stages, at least one. The last is the horizon.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Schedule {
    EveryStage {
        horizon: u32,
    },
    Looks(Vec<u32>),
    /// Looks with the decisions of each. The last allows all.
    Restricted {
        looks: Vec<u32>,
        allowed: Vec<Decisions>,
        /// The first stages of every rule on the schedule, if they are settled already.
        kept: Rule,
    },
}

impl Schedule {
    /// Looks with the decisions of each. The last must allow all.
    pub fn allowing(looks: Vec<u32>, allowed: Vec<Decisions>) -> Self {
        if allowed.iter().all(|&decisions| decisions == Decisions::ALL) {
            return Self::Looks(looks);
        }
        Self::Restricted { looks, allowed, kept: Rule::new(Support::Binary) }
    }

    /// The schedule for a test that has so far followed `kept`, which ends before the first look.
    pub fn after(self, kept: Rule) -> Self {
        if kept.horizon() == 0 {
            return self;
        }
        let stops = |n: &u32| kept.stage(*n).iter().any(|run| run.action.continues != Some(true));
        let past = (1..=kept.horizon()).filter(stops).map(|n| (n, Decisions::NONE));
        let (looks, allowed) = past.chain(self.looks().map(|n| (n, self.allowed(n)))).unzip();
        Self::Restricted { looks, allowed, kept }
    }

    /// The runs of stage `n`, if they are settled already.
    #[inline]
    pub fn kept_stage(&self, n: u32) -> Option<&[Run]> {
        match self {
            Self::Restricted { kept, .. } if (1..=kept.horizon()).contains(&n) => {
                Some(kept.stage(n))
            }
            _ => None,
        }
    }

    /// A rule with the stages that are settled put in.
    pub(crate) fn keep_in(&self, rule: Rule) -> Rule {
        match self {
            Self::Restricted { kept, .. } if kept.horizon() > 0 => {
                let mut spliced = kept.clone();
                (kept.horizon() + 1..=rule.horizon())
                    .for_each(|n| spliced.push_stage(rule.stage(n)));
                spliced
            }
            _ => rule,
        }
    }

    /// A schedule of the same kind with other looks.
    fn with(&self, looks: impl Iterator<Item = (u32, Decisions)>) -> Self {
        let (looks, allowed) = looks.unzip();
        match self {
            Self::Restricted { kept, .. } if kept.horizon() > 0 => {
                Self::Restricted { looks, allowed, kept: kept.clone() }
            }
            _ => Self::allowing(looks, allowed),
        }
    }

    /// For each hypothesis, the increasing looks at which it may be accepted.
    pub fn per_hypothesis(accept_at: &[Vec<u32>]) -> Self {
        let mut looks = accept_at.concat();
        looks.sort_unstable();
        looks.dedup();
        let at =
            |n: &u32| Decisions::of(accept_at.len(), |j| accept_at[j].binary_search(n).is_ok());
        let allowed = looks.iter().map(at).collect();
        Self::allowing(looks, allowed)
    }

    pub fn horizon(&self) -> u32 {
        self.looks().next_back().unwrap_or(1)
    }

    pub fn looks(&self) -> impl DoubleEndedIterator<Item = u32> + '_ {
        let (every, listed): (u32, &[u32]) = match self {
            Self::EveryStage { horizon } => (*horizon, &[]),
            Self::Looks(looks) | Self::Restricted { looks, .. } => (0, looks),
        };
        (1..=every).chain(listed.iter().copied())
    }

    /// The looks that are not settled yet, from the last to the first.
    pub fn open_looks(&self) -> impl Iterator<Item = u32> + '_ {
        self.looks().rev().take_while(|&n| self.kept_stage(n).is_none())
    }

    /// The number of looks up to a stage, itself included.
    #[inline]
    pub fn looks_by(&self, stage: u32) -> f64 {
        match self {
            Self::EveryStage { horizon } => stage.min(*horizon).into(),
            Self::Looks(looks) | Self::Restricted { looks, .. } => {
                looks.partition_point(|&n| n <= stage) as f64
            }
        }
    }

    pub fn first(&self) -> u32 {
        self.looks().next().unwrap_or(1)
    }

    /// The decisions that a search may make at one of the looks: none, if it is settled.
    #[inline]
    pub fn allowed(&self, look: u32) -> Decisions {
        match self {
            Self::Restricted { looks, allowed, .. } => {
                allowed[looks.partition_point(|&n| n < look)]
            }
            _ => Decisions::ALL,
        }
    }

    /// One of the looks, by its stage.
    #[inline]
    pub fn look(&self, stage: u32) -> Look {
        let remaining = match self {
            Self::EveryStage { horizon } => horizon.saturating_sub(stage) as usize,
            Self::Looks(looks) | Self::Restricted { looks, .. } => {
                looks.len() - looks.partition_point(|&n| n <= stage)
            }
        };
        Look { stage, decisions: self.allowed(stage), remaining }
    }

    /// The looks up to the first at or after `stage` that allows every decision.
    pub fn through(&self, stage: u32) -> Self {
        if let Self::EveryStage { horizon } = self {
            return Self::EveryStage { horizon: stage.clamp(1, *horizon) };
        }
        let last = self.looks().find(|&n| n >= stage && self.allowed(n) == Decisions::ALL);
        let last = last.unwrap_or(self.horizon());
        self.with(self.looks().take_while(|&n| n <= last).map(|n| (n, self.allowed(n))))
    }

    /// The schedule with a later last look.
    pub fn extended_to(&self, horizon: u32) -> Self {
        if let Self::EveryStage { .. } = self {
            return Self::EveryStage { horizon };
        }
        let old = self.looks().map(|n| (n, self.allowed(n)));
        self.with(old.chain([(horizon, Decisions::ALL)]))
    }
}

impl Rule {
    /// Carries the rule on, out of reach, to the horizon of a longer schedule.
    pub(crate) fn padded_to(mut self, schedule: &Schedule) -> Self {
        let (horizon, last) = (self.horizon(), self.stage(self.horizon()).to_vec());
        for look in schedule.looks().skip_while(|&look| look <= horizon) {
            self.sample_until(look);
            let is_full = schedule.allowed(look) == Decisions::ALL;
            self.push_stage(if is_full { &last } else { &[Run::UNDECIDED] });
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shorter_schedule_still_ends_with_every_decision() {
        let schedule = Schedule::per_hypothesis(&[vec![5, 10, 15, 20], vec![15, 20]]);
        assert!(schedule.allowed(10).contains(1) && !schedule.allowed(10).contains(2));
        assert_eq!(schedule.through(6).horizon(), 15);
    }

    #[test]
    fn equal_looks_restrict_nothing() {
        let schedule = Schedule::per_hypothesis(&[vec![5, 9], vec![5, 9]]);
        assert_eq!(schedule, Schedule::Looks(vec![5, 9]));
    }
}
