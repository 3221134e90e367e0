//! A rule as the cut-offs of a protocol's table, and a rule from such a table.

use std::ops::{Range, RangeInclusive};

use super::orderly::verdict;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::rule::orderly::Order;
use crate::rule::reach::check_gaps;
use crate::rule::{push_run, Action, Effect, Rule, Run};
use crate::runtime::Runtime;

/// Consecutive looks with the same cut-offs.
#[derive(Debug, PartialEq)]
pub struct Cutoffs {
    pub sizes: RangeInclusive<f64>,
    /// For each rank, the least and the most total at which it is accepted. The most of the
    /// highest is infinite.
    pub accepts: Vec<Option<(f64, f64)>>,
}

/// The cut-offs, at some of its looks, of a rule that is orderly in every cell.
pub fn cutoffs(
    rule: &Rule,
    model: &Model,
    order: &Order,
    looks: impl Iterator<Item = u32>,
    runtime: &Runtime,
) -> Result<Vec<Cutoffs>> {
    let (mut rows, mut accepts) = (Vec::<Cutoffs>::new(), vec![None; order.highest() + 1]);
    for n in looks {
        accepts.fill(None);
        let size = model.size(n);
        for (cells, action) in rule.spans(n) {
            if let Effect::Stop(accept) = verdict(action, n == rule.horizon()) {
                let (rank, (least, most)) = (order.rank(accept), model.totals(size, &cells));
                let least = accepts[rank].map_or(least, |(least, _)| least);
                accepts[rank] =
                    Some((least, if rank == order.highest() { f64::INFINITY } else { most }));
            }
        }
        match rows.last_mut() {
            Some(row)
                if row.sizes.end() + 1.0 == size
                    && size.fract() == 0.0
                    && row.accepts == accepts =>
            {
                row.sizes = *row.sizes.start()..=size
            }
            _ => rows.push(Cutoffs { sizes: size..=size, accepts: accepts.clone() }),
        }
        runtime.spend(20 * accepts.len())?;
    }
    Ok(rows)
}

/// What a table says of some cells at consecutive looks.
pub struct Entry {
    pub stages: RangeInclusive<u32>,
    pub cells: Range<u32>,
    pub effect: Effect,
}

/// The rule of a table whose entries are sorted by size, then by cell, and do not overlap.
/// Stages that it does not list go on. At those that it does, a cell that it leaves out must be
/// out of reach.
pub fn tabled_rule(entries: &[Entry], model: &Model, runtime: &Runtime) -> Result<Rule> {
    let build = |left_out: Action| {
        let (mut rule, mut runs) = (Rule::new(model.support()), Vec::new());
        for look in entries.chunk_by(|a, b| a.stages == b.stages) {
            for n in look[0].stages.clone() {
                runs.clear();
                let (mut next, top) = (0, rule.top(n));
                for entry in
                    look.iter().filter(|entry| entry.cells.start <= top && !entry.cells.is_empty())
                {
                    if entry.cells.start > next {
                        push_run(&mut runs, next, left_out);
                    }
                    let action = match entry.effect {
                        Effect::Continue => Run::UNDECIDED.action,
                        Effect::Stop(accept) => Action::stop(accept),
                    };
                    push_run(&mut runs, entry.cells.start, action);
                    next = entry.cells.end;
                }
                if next <= top {
                    push_run(&mut runs, next, left_out);
                }
                rule.sample_until(n);
                rule.push_stage(&runs);
                runtime.spend(20 * look.len())?;
            }
        }
        Ok(rule)
    };
    check_gaps(&build(Action::MISSING)?, runtime).map_err(|error| match error {
        Error::MissingCell { stage, successes: cell } => {
            let (size, cells) = (model.size(stage), cell..cell + 1);
            Error::Uncovered { size, total: model.totals(size, &cells).1 }
        }
        other => other,
    })?;
    build(Run::UNDECIDED.action)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::hypotheses::Hypotheses;

    #[test]
    fn equal_looks_share_a_row() {
        let rule = Rule::drawn(&["..", "1.2", "1.22", "11222"]);
        let rows = cutoffs(
            &rule,
            &Model::BERNOULLI,
            &Order::of(&Hypotheses::points(&[0.1, 0.9])),
            1..=4,
            &Runtime::default(),
        )
        .unwrap();
        assert_eq!(
            rows.iter().map(|row| row.sizes.clone()).collect::<Vec<_>>(),
            [1.0..=1.0, 2.0..=3.0, 4.0..=4.0]
        );
        assert_eq!(rows[1].accepts, [Some((0.0, 0.0)), Some((2.0, f64::INFINITY))]);
    }

    #[test]
    fn a_table_may_leave_out_only_what_is_out_of_reach() {
        let rule = |last: Range<u32>| {
            let entry =
                |n: u32, cells: Range<u32>, effect: Effect| Entry { stages: n..=n, cells, effect };
            let entries = [
                entry(2, 0..1, Effect::Stop(1)),
                entry(2, 1..9, Effect::Continue),
                entry(3, last, Effect::Stop(2)),
            ];
            tabled_rule(&entries, &Model::BERNOULLI, &Runtime::default()).map(|rule| rule.drawing())
        };
        assert_eq!(rule(1..9).unwrap(), ["..", "1..", "0222"]);
        assert_eq!(rule(2..9), Err(Error::Uncovered { size: 3.0, total: 1.0 }));
    }
}
