//! A rule reduced to as many rectangles as a picture can show.

use crate::error::Result;
use crate::rule::reach::walk;
use crate::rule::{Effect, Rule};
use crate::runtime::Runtime;

/// Reachable cells with one effect. Each cell is a unit square around `(n, s - tilt n)`.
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

/// The stages up to `until`, gathered into at most `columns` columns of tiles.
pub fn tiles(
    rule: &Rule,
    until: u32,
    columns: u32,
    tilt: f64,
    runtime: &Runtime,
) -> Result<Vec<Tile>> {
    let width = until.div_ceil(columns);
    let (mut tiles, mut column, mut column_end) = (Vec::new(), Vec::new(), width);
    walk(rule, until, runtime, |stretch| {
        if stretch.stage > column_end {
            flush(&mut column, &mut tiles);
            column_end += width;
        }
        let n = f64::from(stretch.stage);
        column.push(Tile {
            effect: stretch.effect,
            left: n - 0.5,
            right: n + 0.5,
            bottom: f64::from(stretch.cells.start) - 0.5 - tilt * n,
            top: f64::from(stretch.cells.end) - 0.5 - tilt * n,
        });
    })?;
    flush(&mut column, &mut tiles);
    Ok(tiles)
}
