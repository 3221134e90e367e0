//! A rule whose futility stops are overruled. Those are the stops that accept the null before the
//! last look in reach.

use std::ops::Range;

use super::{push_run, spans, Effect, Rule, Run};

/// A cut-off at which a test of measurements rejects the null.
#[derive(Clone, Copy, Debug)]
pub struct Rejection {
    pub stage: u32,
    /// The reduced total at the cut-off.
    pub total: f64,
    /// The paths that come to it if futility is overruled, for each that comes if it is followed.
    pub paths: f64,
}

/// Replaces `overruled` by the runs of a stage, going on where they accept the `null` among some
/// cells. A cell with no action was out of reach, and goes on too.
pub(crate) fn write_overruled(
    runs: &[Run],
    top: u32,
    null: u8,
    among: &Range<u32>,
    overruled: &mut Vec<Run>,
) {
    overruled.clear();
    for (cells, action) in spans(runs, top) {
        let is_futility =
            action.checked_effect(false).is_none_or(|effect| effect == Effect::Stop(null));
        for start in [cells.start, among.start, among.end].into_iter().filter(|s| cells.contains(s))
        {
            let goes_on = is_futility && among.contains(&start);
            push_run(overruled, start, if goes_on { action.continuing(true) } else { action });
        }
    }
}

impl Rule {
    /// The rule up to stage `last`, going on where it accepts the `null` before that, among the
    /// cells that are given for each look.
    pub(crate) fn overruled(&self, null: u8, last: u32, among: impl Fn(u32) -> Range<u32>) -> Self {
        let (mut rule, mut runs) = (Self::with_capacity(self.support, last, 3), Vec::new());
        for n in self.looks().take_while(|&n| n < last) {
            write_overruled(self.stage(n), self.top(n), null, &among(n), &mut runs);
            rule.sample_until(n);
            rule.push_stage(&runs);
        }
        rule.sample_until(last);
        rule.push_stage(self.stage(last));
        rule
    }

    /// The rule up to stage `last`, going on wherever it accepts the `null` before that.
    pub fn without_futility(&self, null: u8, last: u32) -> Self {
        self.overruled(null, last, |_| 0..u32::MAX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn futility_stops_go_on_until_the_last_look() {
        let rule = Rule::drawn(&["1.", "11.", "11.2", "11122", "111222"]);
        assert_eq!(rule.without_futility(1, 4).drawing(), ["..", "...", "...2", "11122"]);
        assert_eq!(rule.overruled(1, 3, |_| 1..9).drawing(), ["1.", "1..", "1102"]);
    }
}
