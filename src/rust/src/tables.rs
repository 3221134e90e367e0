//! A test as a table or a chart, and a test from a table.

use extendr_api::prelude::*;
use multihypothesis_core::evaluate::assessed::Assessed;
use multihypothesis_core::rule::chart::{tiles, Tile};
use multihypothesis_core::rule::orderly::Order;
use multihypothesis_core::rule::reach::{walk, Scope};
use multihypothesis_core::rule::table::{cutoffs, tabled_rule, Entry};
use multihypothesis_core::rule::Effect;

use crate::convert::{decision, field, r_sizes, r_totals, stages};
use crate::host::answer;
use crate::problem::{hypotheses, terms};
use crate::stored::{fields, order_of, read, read_orderly, without_futility};

// Where futility does not bind, sampling can also reach the totals that overruling leads to.
#[extendr]
fn rs_boundaries(test: List, looks: Robj, host: List) -> Robj {
    answer(&host, |runtime| {
        let (rule, model) = read(&test, Scope::Reachable, runtime)?;
        let (looks, mut rows) = (stages(&model, looks)?, Vec::new());
        let is_non_binding = terms(&test)?.is_non_binding;
        let whole =
            is_non_binding.then(|| without_futility(&test, &rule, &model, None)).transpose()?;
        let followed = whole.as_ref().unwrap_or(&rule);
        walk(followed, followed.horizon(), runtime, |stretch| {
            if looks.binary_search(&stretch.stage).is_ok() {
                rows.extend(rule.stretches(stretch.stage, &stretch.cells));
            }
        })?;
        let totals = || rows.iter().map(|row| model.totals(model.size(row.stage), &row.cells));
        Ok(list!(
            n = r_sizes(&model, rows.iter().map(|row| model.size(row.stage))),
            from = r_totals(&model, totals().map(|(least, _)| least)),
            to = r_totals(&model, totals().map(|(_, most)| most)),
            decision = rows.iter().map(|row| decision(row.effect)).collect_robj()
        ))
    })
}

// A vector in `least` and in `most` for each hypothesis, from the lowest to the highest.
#[extendr]
fn rs_cutoffs(test: List, looks: Robj, host: List) -> Robj {
    answer(&host, |runtime| {
        let (rule, model) = read_orderly(&test, runtime)?;
        let rows =
            cutoffs(&rule, &model, &order_of(&test)?, stages(&model, looks)?.into_iter(), runtime)?;
        let side = |side: fn((f64, f64)) -> f64| {
            let column = |rank: usize| {
                r_totals(&model, rows.iter().map(|row| row.accepts[rank].map_or(f64::NAN, side)))
            };
            List::from_values((0..rows[0].accepts.len()).map(column))
        };
        let mut undecided = false;
        walk(&rule, rule.horizon(), runtime, |stretch| {
            undecided |= stretch.effect == Effect::Stop(0)
        })?;
        Ok(list!(
            n = r_sizes(&model, rows.iter().map(|row| *row.sizes.start())),
            until = r_sizes(&model, rows.iter().map(|row| *row.sizes.end())),
            least = side(|ends| ends.0),
            most = side(|ends| ends.1),
            undecided = undecided
        ))
    })
}

// With `filled`, the cells out of reach too, if the test is orderly.
#[extendr]
fn rs_tiles(test: List, until: f64, tilt: f64, filled: bool, host: List) -> Robj {
    answer(&host, |runtime| {
        let (rule, model) = read(&test, Scope::Reachable, runtime)?;
        let whole = if filled { order_of(&test)?.completed(rule.clone(), runtime)? } else { None };
        let scope = if whole.is_some() { Scope::Everything } else { Scope::Reachable };
        let until = model.clock.stage_at(until).max(1);
        let tiles = tiles(&whole.unwrap_or(rule), &model, scope, until, tilt, runtime)?;
        let side = |side: fn(&Tile) -> f64| tiles.iter().map(side).collect_robj();
        Ok(list!(
            decision = tiles.iter().map(|tile| decision(tile.effect)).collect_robj(),
            n = side(|tile| tile.size),
            left = side(|tile| tile.left),
            right = side(|tile| tile.right),
            bottom = side(|tile| tile.bottom),
            top = side(|tile| tile.top)
        ))
    })
}

// The table has the double columns `n`, `until`, `from`, `end`, at which the next range of totals
// would start, and `decision`, which is negative to go on. The cells that it leaves out are made
// orderly if the others are.
#[extendr]
fn rs_from_table(table: List, problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let (hypotheses, column) =
            (hypotheses(&problem)?, |name: &str| field::<Vec<f64>>(&table, name));
        let (n, until, from, end) =
            (column("n")?, column("until")?, column("from")?, column("end")?);
        let model = &hypotheses.model;
        let entry = |(i, decision): (usize, f64)| Entry {
            stages: model.clock.stage_at(n[i])..=model.clock.stage_at(until[i]),
            cells: model.cell_of(n[i], from[i])..model.cell_of(n[i], end[i]),
            effect: if decision < 0.0 { Effect::Continue } else { Effect::Stop(decision as u8) },
        };
        let entries: Vec<Entry> = column("decision")?.into_iter().enumerate().map(entry).collect();
        let rule = tabled_rule(&entries, model, runtime)?;
        let filled = Order::of(&hypotheses).completed(rule.clone(), runtime)?;
        let test = Assessed::as_brought(filled.unwrap_or(rule), &hypotheses, runtime)?;
        Ok(list!(fields = fields(&test, &problem, runtime)?))
    })
}

extendr_module! {
    mod tables;
    fn rs_boundaries;
    fn rs_cutoffs;
    fn rs_tiles;
    fn rs_from_table;
}
