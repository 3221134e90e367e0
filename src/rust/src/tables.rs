//! A test as a table or a chart, and a test from a table.

use extendr_api::prelude::*;
use multihypothesis_core::evaluate::assessed::Assessed;
use multihypothesis_core::rule::chart::{tiles, Tile};
use multihypothesis_core::rule::orderly::Order;
use multihypothesis_core::rule::reach::{walk, Scope};
use multihypothesis_core::rule::table::{cutoffs, tabled_rule, Entry};
use multihypothesis_core::rule::Effect;

use crate::convert::{decision, field, hypotheses, integers, sizes};
use crate::host::answer;
use crate::stored::{fields, order_of, orderly_rule_of, rule_of};

#[extendr]
fn rs_boundaries(test: List, looks: &[i32], host: List) -> Robj {
    answer(&host, |runtime| {
        let rule = rule_of(&test, Scope::Reachable, runtime)?;
        let mut rows = Vec::new();
        walk(&rule, rule.horizon(), runtime, |stretch| {
            if looks.binary_search(&(stretch.stage as i32)).is_ok() {
                rows.push(stretch);
            }
        })?;
        Ok(list!(
            n = integers(&rows, |row| row.stage),
            from = integers(&rows, |row| row.cells.start),
            to = integers(&rows, |row| row.cells.end - 1),
            decision = rows.iter().map(|row| decision(row.effect)).collect_robj()
        ))
    })
}

// A column of `least` and of `most` for each hypothesis, from the lowest to the highest.
#[extendr]
fn rs_cutoffs(test: List, looks: Vec<i32>, host: List) -> Robj {
    answer(&host, |runtime| {
        let (rule, order) = (orderly_rule_of(&test, runtime)?, order_of(&test)?);
        let rows = cutoffs(&rule, &order, sizes(looks).into_iter(), runtime)?;
        let side = |side: fn((u32, u32)) -> u32| {
            let count = |row: usize, rank: usize| {
                rows[row].accepts[rank]
                    .map_or(Rint::na(), |ends| Rint::from(side(ends).min(i32::MAX as u32) as i32))
            };
            RMatrix::new_matrix(rows.len(), rows[0].accepts.len(), count)
        };
        let mut undecided = false;
        walk(&rule, rule.horizon(), runtime, |stretch| {
            undecided |= stretch.effect == Effect::Stop(0)
        })?;
        Ok(list!(
            n = integers(&rows, |row| *row.sizes.start()),
            until = integers(&rows, |row| *row.sizes.end()),
            least = side(|ends| ends.0),
            most = side(|ends| ends.1),
            undecided = undecided
        ))
    })
}

// With `looks`, those stages alone. With `filled`, the cells out of reach too, if the test is orderly.
#[extendr]
fn rs_tiles(
    test: List,
    until: u32,
    looks: Option<Vec<i32>>,
    tilt: f64,
    filled: bool,
    host: List,
) -> Robj {
    answer(&host, |runtime| {
        let rule = rule_of(&test, Scope::Reachable, runtime)?;
        let whole = if filled { order_of(&test)?.completed(rule.clone(), runtime)? } else { None };
        let scope = if whole.is_some() { Scope::Everything } else { Scope::Reachable };
        let tiles = tiles(
            &whole.unwrap_or(rule),
            scope,
            until,
            looks.map(sizes).as_deref(),
            tilt,
            runtime,
        )?;
        let side = |side: fn(&Tile) -> f64| tiles.iter().map(side).collect_robj();
        Ok(list!(
            decision = tiles.iter().map(|tile| decision(tile.effect)).collect_robj(),
            left = side(|tile| tile.left),
            right = side(|tile| tile.right),
            bottom = side(|tile| tile.bottom),
            top = side(|tile| tile.top)
        ))
    })
}

// The table has the integer columns `n`, `until`, `from`, `to` and `decision`, which is negative
// to go on. The cells that it leaves out are made orderly if the others are.
#[extendr]
fn rs_from_table(table: List, problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let column = |name: &str| field::<Vec<i32>>(&table, name);
        let (n, until, from, to) = (column("n")?, column("until")?, column("from")?, column("to")?);
        let entry = |(i, decision): (usize, i32)| Entry {
            sizes: n[i] as u32..=until[i] as u32,
            cells: from[i] as u32..(to[i] + 1) as u32,
            effect: u8::try_from(decision).map_or(Effect::Continue, Effect::Stop),
        };
        let entries: Vec<Entry> = column("decision")?.into_iter().enumerate().map(entry).collect();
        let rule = tabled_rule(&entries, runtime)?;
        let hypotheses = hypotheses(&problem)?;
        let filled = Order::of(&hypotheses).completed(rule.clone(), runtime)?;
        Ok(list!(fields = fields(&Assessed::new(filled.unwrap_or(rule), &hypotheses, runtime)?)))
    })
}

extendr_module! {
    mod tables;
    fn rs_boundaries;
    fn rs_cutoffs;
    fn rs_tiles;
    fn rs_from_table;
}
