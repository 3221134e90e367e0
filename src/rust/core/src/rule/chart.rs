//! A rule reduced to as many rectangles as a picture can show.

use crate::error::Result;
use crate::rule::reach::{walk, Scope, Stretch};
use crate::rule::{spans, Effect, Rule};
use crate::runtime::Runtime;

/// No picture shows more columns than this.
const COLUMNS: u32 = 800;

/// Cells with one effect. Each cell is a unit square around `(n, s - tilt n)`.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub effect: Effect,
    pub left: f64,
    pub right: f64,
    pub bottom: f64,
    pub top: f64,
}

/// Joins the tiles of one column that have the same effect and touch.
fn flush(column: &mut Vec<Tile>, tiles: &mut Vec<Tile>) {
    column.sort_by(|a, b| a.effect.cmp(&b.effect).then(a.bottom.total_cmp(&b.bottom)));
    column.dedup_by(|next, kept| {
        let joins = next.effect == kept.effect && next.bottom <= kept.top;
        if joins {
            kept.left = kept.left.min(next.left);
            kept.right = kept.right.max(next.right);
            kept.top = kept.top.max(next.top);
        }
        joins
    });
    tiles.append(column);
}

/// The cells in scope up to stage `until`, gathered into columns of tiles. With `looks`, those
/// stages alone, a column each.
pub fn tiles(
    rule: &Rule,
    scope: Scope,
    until: u32,
    looks: Option<&[u32]>,
    tilt: f64,
    runtime: &Runtime,
) -> Result<Vec<Tile>> {
    let width = if looks.is_some() { 1 } else { until.div_ceil(COLUMNS) };
    let (mut tiles, mut column, mut column_end) = (Vec::new(), Vec::new(), width);
    let mut visit = |stretch: Stretch| {
        if looks.is_some_and(|looks| looks.binary_search(&stretch.stage).is_err()) {
            return;
        }
        if stretch.stage > column_end {
            flush(&mut column, &mut tiles);
            column_end = stretch.stage.next_multiple_of(width);
        }
        let n = f64::from(stretch.stage);
        column.push(Tile {
            effect: stretch.effect,
            left: n - 0.5,
            right: n + 0.5,
            bottom: f64::from(stretch.cells.start) - 0.5 - tilt * n,
            top: f64::from(stretch.cells.end) - 0.5 - tilt * n,
        });
    };
    match scope {
        Scope::Reachable => walk(rule, until, runtime, visit)?,
        Scope::Everything => {
            for stage in 1..=until.min(rule.horizon()) {
                for (cells, action) in spans(rule.stage(stage), stage) {
                    visit(Stretch { stage, cells, effect: action.effect(stage == rule.horizon()) });
                }
                runtime.spend(40 * rule.stage(stage).len())?;
            }
        }
    }
    flush(&mut column, &mut tiles);
    Ok(tiles)
}
