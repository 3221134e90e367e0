//! Which rules and looks the targets admit, by their windows and terms.

use super::Targets;
use crate::error::Result;
use crate::limits;
use crate::numeric::solve::bisect;
use crate::rule::schedule::{Look, Schedule};
use crate::rule::windows::Windows;
use crate::rule::Rule;
use crate::runtime::Runtime;

impl Targets {
    /// Whether a rule that was designed for these targets on a schedule goes against the data. Only
    /// open windows, or stages that were kept, let it.
    pub(crate) fn goes_against_data(
        &self,
        rule: &Rule,
        schedule: &Schedule,
        runtime: &Runtime,
    ) -> Result<bool> {
        let may = !self.windows.follow_data() || schedule.kept_stage(1).is_some();
        Ok(may && !Windows::of(&self.hypotheses).admit(self.model(), rule, schedule, runtime)?)
    }

    /// An orderly rule, kept within the windows.
    pub(crate) fn confine(&self, rule: Rule, schedule: &Schedule) -> Rule {
        self.windows.confine(self.model(), &self.order, rule, schedule, 1)
    }

    /// An orderly rule within the windows, whose cells out of reach are given the decisions that
    /// cut them off.
    pub(crate) fn tidy(&self, rule: &Rule, schedule: &Schedule) -> Rule {
        self.confine(self.order.tidy(rule, schedule), schedule)
    }

    /// Whether every run can end at one of the looks.
    pub(crate) fn can_end_at(&self, schedule: &Schedule, n: u32) -> bool {
        self.windows.can_end_at(self.model(), schedule.look(n), self.count())
    }

    /// The first stage that is late enough for every hypothesis.
    pub(crate) fn first_due(&self) -> u32 {
        let can_end =
            |n: u64| self.windows.can_end_at(self.model(), Look::last(n as u32), self.count());
        bisect(1, u64::from(limits::HORIZON) + 1, can_end) as u32
    }

    /// Whether the last look may do what no other may. No first part of a schedule then stands for
    /// the whole, and a longer one can be worse.
    pub(crate) fn single_out_last_look(&self) -> bool {
        self.allow_undecided() || !self.terms.interim_p.is_empty()
    }
}
