//! The exact characteristics and the shape of a test.

use extendr_api::prelude::*;
use multihypothesis_core::error::Result;
use multihypothesis_core::evaluate::peaks::highest_peak;
use multihypothesis_core::evaluate::stops::Stops;
use multihypothesis_core::rule::chart::{tiles, Tile};
use multihypothesis_core::rule::reach::{walk, Scope};
use multihypothesis_core::runtime::Runtime;

use crate::convert::{decision, integers};
use crate::host::answer;
use crate::stored::rule_of;

fn stops_of(test: &List, runtime: &Runtime) -> Result<Stops> {
    Stops::of(&rule_of(test, Scope::Reachable, runtime)?, runtime)
}

#[extendr]
fn rs_acceptance(test: List, theta: &[f64], accept: usize, host: List) -> Robj {
    answer(&host, |runtime| {
        stops_of(&test, runtime)?
            .at_each(theta, runtime, |stops, at| stops.behaviour(at).accepts(accept))
    })
}

#[extendr]
fn rs_ess(test: List, theta: &[f64], host: List) -> Robj {
    answer(&host, |runtime| stops_of(&test, runtime)?.ess_at_each(theta, runtime))
}

#[extendr]
fn rs_survival(test: List, theta: &[f64], n: u32, host: List) -> Robj {
    answer(&host, |runtime| {
        stops_of(&test, runtime)?.at_each(theta, runtime, |stops, at| stops.survival(at, n))
    })
}

// A row for each probability: ESS, deviation, then each decision from none upwards.
#[extendr]
fn rs_characteristics(test: List, theta: &[f64], hypotheses: usize, host: List) -> Robj {
    answer(&host, |runtime| {
        let rows = stops_of(&test, runtime)?.at_each(theta, runtime, |stops, at| {
            let behaviour = stops.behaviour(at);
            (stops.deviation(at, behaviour.ess), behaviour)
        })?;
        Ok(RMatrix::new_matrix(theta.len(), hypotheses + 3, |row, column| {
            let (deviation, behaviour) = &rows[row];
            match column {
                0 => behaviour.ess,
                1 => *deviation,
                _ => behaviour.accepts(column - 2),
            }
        }))
    })
}

#[extendr]
fn rs_distribution(test: List, theta: &[f64], host: List) -> Robj {
    answer(&host, |runtime| {
        let each = stops_of(&test, runtime)?.at_each(theta, runtime, Stops::distribution)?;
        let rows = || each.iter().flatten();
        let probability: Vec<f64> = rows().map(|&(_, probability)| probability).collect();
        Ok(list!(n = integers(rows(), |&(n, _)| n), probability = probability))
    })
}

#[extendr]
fn rs_quantiles(test: List, theta: &[f64], levels: &[f64], host: List) -> Robj {
    answer(&host, |runtime| {
        let rows = stops_of(&test, runtime)?
            .at_each(theta, runtime, |stops, at| stops.quantiles(at, levels))?;
        Ok(RMatrix::new_matrix(theta.len(), levels.len(), |i, j| rows[i][j] as i32))
    })
}

#[extendr]
fn rs_largest_ess(test: List, low: f64, high: f64, host: List) -> Robj {
    answer(&host, |runtime| {
        let peak = highest_peak(&stops_of(&test, runtime)?, low, high, runtime)?;
        Ok(list!(theta = peak.theta, ess = peak.ess))
    })
}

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

#[extendr]
fn rs_tiles(test: List, until: u32, columns: u32, tilt: f64, host: List) -> Robj {
    answer(&host, |runtime| {
        let tiles =
            tiles(&rule_of(&test, Scope::Reachable, runtime)?, until, columns, tilt, runtime)?;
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

extendr_module! {
    mod evaluate;
    fn rs_acceptance;
    fn rs_ess;
    fn rs_survival;
    fn rs_characteristics;
    fn rs_distribution;
    fn rs_quantiles;
    fn rs_largest_ess;
    fn rs_boundaries;
    fn rs_tiles;
}
