//! A rule in terms of running totals, rather than cells.

use std::ops::Range;

use crate::model::Model;
use crate::rule::reach::Stretch;
use crate::rule::{push_run, Effect, Rule, Run};

impl Rule {
    /// The stretches of cells of a look, each with its effect. Neighbours have different effects.
    pub(crate) fn effects(&self, n: u32) -> Vec<(Range<u32>, Effect)> {
        let effect = |(cells, action): (Range<u32>, super::Action)| {
            (cells, action.effect(n == self.horizon()))
        };
        let mut effects: Vec<(Range<u32>, Effect)> = self.spans(n).map(effect).collect();
        effects.dedup_by(|(next_cells, next_effect), (cells, effect)| {
            let joins = next_effect == effect;
            if joins {
                cells.end = next_cells.end;
            }
            joins
        });
        effects
    }

    /// The stretches of a look, cut down to those `among` some cells.
    pub fn stretches(&self, stage: u32, among: &Range<u32>) -> impl Iterator<Item = Stretch> {
        let among = among.clone();
        self.effects(stage).into_iter().filter_map(move |(cells, effect)| {
            let cells = cells.start.max(among.start)..cells.end.min(among.end);
            (!cells.is_empty()).then_some(Stretch { stage, cells, effect })
        })
    }

    /// The least and the most plain estimate at which some look changes its effect. None
    /// if the data never matter.
    pub(crate) fn cutoff_means(&self, model: &Model) -> Option<(f64, f64)> {
        let means = self.looks().flat_map(|n| {
            let size = model.size(n);
            self.effects(n)
                .into_iter()
                .skip(1)
                .map(move |(cells, _)| model.totals(size, &cells).0 / size)
        });
        let ends = means
            .map(|mean| [mean, mean])
            .reduce(|[least, most], [low, high]| [least.min(low), most.max(high)])?;
        Some(ends.map(|mean| model.family().theta_of(mean)).into())
    }

    /// What is left of the rule, and of its model, for a run that has passed a stage and goes on
    /// from this sample size and total. It counts both from there.
    pub fn remainder(&self, model: &Model, stage: u32, size: f64, total: f64) -> (Self, Model) {
        let rest = model.after(stage, size, self.horizon());
        let starts = |n: u32| {
            let start = move |cells: &Range<u32>| model.totals(model.size(n), cells).0 - total;
            self.spans(n).map(move |(cells, action)| (start(&cells), action))
        };
        let later = stage + 1..=self.horizon();
        let cuts = later.clone().flat_map(|n| starts(n).map(move |(start, _)| (n - stage, start)));
        let rest = rest.with_cuts(cuts.map(|(m, start)| (rest.size(m), start)));
        let (mut rule, mut runs) = (Self::new(self.support), Vec::<Run>::new());
        for (m, n) in (1..).zip(later) {
            runs.clear();
            for (start, action) in starts(n) {
                let start = rest.cell_of(rest.size(m), start);
                if start <= rule.top(m) {
                    runs.retain(|run| run.start < start);
                    push_run(&mut runs, start, action);
                }
            }
            rule.push_stage(&runs);
        }
        (rule, rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_remainder_counts_from_where_the_run_stands() {
        let rule = Rule::drawn(&["..", "1..", "1..2", "11222"]);
        assert_eq!(rule.remainder(&Model::BERNOULLI, 2, 2.0, 1.0).0.drawing(), ["..", "122"]);
    }
}
