//! A rule reduced to as many rectangles as a picture can show.

use crate::error::Result;
use crate::model::Model;
use crate::rule::reach::{walk, Scope, Stretch};
use crate::rule::{Effect, Rule};
use crate::runtime::Runtime;

/// No picture shows more columns than this.
const COLUMNS: u32 = 800;

/// Cells with one effect. A count is one unit high around its total less `tilt` times the sample
/// size, and a stage reaches halfway to its neighbours.
#[derive(Clone, Copy, Debug)]
pub struct Tile {
    pub effect: Effect,
    /// The sample size of its first stage.
    pub size: f64,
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

/// The cells in scope up to stage `until`, gathered into columns of tiles.
pub fn tiles(
    rule: &Rule,
    model: &Model,
    scope: Scope,
    until: u32,
    tilt: f64,
    runtime: &Runtime,
) -> Result<Vec<Tile>> {
    let width = until.div_ceil(COLUMNS);
    let (mut tiles, mut column, mut column_end) = (Vec::new(), Vec::new(), width);
    let margin = rule.support.spacing() / 2.0;
    let mut visit = |stretch: Stretch| {
        if stretch.stage > column_end {
            flush(&mut column, &mut tiles);
            column_end = stretch.stage.next_multiple_of(width);
        }
        let [before, size, after] = [0, 1, 2].map(|i| model.size(stretch.stage + i - 1));
        let (least, most) = model.totals(size, &stretch.cells);
        column.push(Tile {
            effect: stretch.effect,
            size,
            left: (before + size) / 2.0,
            right: (size + after) / 2.0,
            bottom: least - margin - tilt * size,
            top: most + margin - tilt * size,
        });
    };
    match scope {
        Scope::Reachable => walk(rule, until, runtime, visit)?,
        Scope::Everything => {
            for stage in 1..=until.min(rule.horizon()) {
                for (cells, action) in rule.spans(stage) {
                    visit(Stretch { stage, cells, effect: action.effect(stage == rule.horizon()) });
                }
                runtime.spend(40 * rule.stage(stage).len())?;
            }
        }
    }
    flush(&mut column, &mut tiles);
    Ok(tiles)
}
