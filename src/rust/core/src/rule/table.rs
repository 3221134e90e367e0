//! A rule as the cut-offs of a protocol's table, and a rule from such a table.

use std::ops::{Range, RangeInclusive};

use super::orderly::verdict;
use crate::error::Result;
use crate::rule::orderly::Order;
use crate::rule::reach::check_gaps;
use crate::rule::{push_run, spans, Action, Effect, Rule, Run};
use crate::runtime::Runtime;

/// Consecutive looks with the same cut-offs.
#[derive(Debug, PartialEq, Eq)]
pub struct Cutoffs {
    pub sizes: RangeInclusive<u32>,
    /// For each rank, the least and the most count at which it is accepted. The highest has
    /// `u32::MAX` for its most.
    pub accepts: Vec<Option<(u32, u32)>>,
}

/// The cut-offs, at some of its looks, of a rule that is orderly in every cell.
pub fn cutoffs(
    rule: &Rule,
    order: &Order,
    looks: impl Iterator<Item = u32>,
    runtime: &Runtime,
) -> Result<Vec<Cutoffs>> {
    let (mut rows, mut accepts) = (Vec::<Cutoffs>::new(), vec![None; order.highest() + 1]);
    for n in looks {
        accepts.fill(None);
        for (cells, action) in spans(rule.stage(n), n) {
            if let Effect::Stop(accept) = verdict(action, n == rule.horizon()) {
                let rank = order.rank(accept);
                let least = accepts[rank].map_or(cells.start, |(least, _)| least);
                accepts[rank] =
                    Some((least, if rank == order.highest() { u32::MAX } else { cells.end - 1 }));
            }
        }
        match rows.last_mut() {
            Some(row) if row.sizes.end() + 1 == n && row.accepts == accepts => {
                row.sizes = *row.sizes.start()..=n
            }
            _ => rows.push(Cutoffs { sizes: n..=n, accepts: accepts.clone() }),
        }
        runtime.spend(20 * accepts.len())?;
    }
    Ok(rows)
}

/// What a table says of some cells at consecutive looks.
pub struct Entry {
    pub sizes: RangeInclusive<u32>,
    pub cells: Range<u32>,
    pub effect: Effect,
}

/// The rule of a table whose entries are sorted by size, then by cell, and do not overlap.
/// Stages that it does not list go on. At those that it does, a cell that it leaves out must be
/// out of reach.
pub fn tabled_rule(entries: &[Entry], runtime: &Runtime) -> Result<Rule> {
    let build = |left_out: Action| {
        let (mut rule, mut runs) = (Rule::default(), Vec::new());
        for look in entries.chunk_by(|a, b| a.sizes == b.sizes) {
            for n in look[0].sizes.clone() {
                runs.clear();
                let mut next = 0;
                for entry in
                    look.iter().filter(|entry| entry.cells.start <= n && !entry.cells.is_empty())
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
                if next <= n {
                    push_run(&mut runs, next, left_out);
                }
                rule.sample_until(n);
                rule.push_stage(&runs);
                runtime.spend(20 * look.len())?;
            }
        }
        Ok(rule)
    };
    check_gaps(&build(Action::MISSING)?, runtime)?;
    build(Run::UNDECIDED.action)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;
    use crate::model::hypotheses::Hypotheses;

    #[test]
    fn equal_looks_share_a_row() {
        let rule = Rule::drawn(&["..", "1.2", "1.22", "11222"]);
        let rows = cutoffs(
            &rule,
            &Order::of(&Hypotheses::points(&[0.1, 0.9])),
            1..=4,
            &Runtime::default(),
        )
        .unwrap();
        assert_eq!(
            rows.iter().map(|row| row.sizes.clone()).collect::<Vec<_>>(),
            [1..=1, 2..=3, 4..=4]
        );
        assert_eq!(rows[1].accepts, [Some((0, 0)), Some((2, u32::MAX))]);
    }

    #[test]
    fn a_table_may_leave_out_only_what_is_out_of_reach() {
        let rule = |last: Range<u32>| {
            let entry =
                |n: u32, cells: Range<u32>, effect: Effect| Entry { sizes: n..=n, cells, effect };
            let entries = [
                entry(2, 0..1, Effect::Stop(1)),
                entry(2, 1..9, Effect::Continue),
                entry(3, last, Effect::Stop(2)),
            ];
            tabled_rule(&entries, &Runtime::default()).map(|rule| rule.drawing())
        };
        assert_eq!(rule(1..9).unwrap(), ["..", "1..", "0222"]);
        assert_eq!(rule(2..9), Err(Error::MissingCell { stage: 3, successes: 1 }));
    }
}
