//! Tests that stop in the same cells as a given one, and so are as fast, but decide better.

use ndarray::Array2;

use super::last_look::{Arriving, LastLook};
use super::targets::{Targets, SCREEN};
use crate::error::Result;
use crate::evaluate::arrivals::Viewpoints;
use crate::evaluate::stops::Stops;
use crate::numeric::tails::Tails;
use crate::rule::schedule::{Decisions, Schedule};
use crate::rule::{going_on, stops_in, Rule};
use crate::runtime::Runtime;

/// Cut-offs are not moved for a change in the errors below this share of the smallest target.
const NO_CHANGE: f64 = 1e-6;

/// The chances of arriving in the cells of look `n`, at each point of the targets. None if the
/// totals are no counts.
fn arriving_at(
    rule: &Rule,
    n: u32,
    targets: &Targets,
    runtime: &Runtime,
) -> Result<Option<Vec<Arriving>>> {
    let Some(points) =
        Viewpoints::new(targets.model(), targets.points.clone(), n, targets.negligible())
    else {
        return Ok(None);
    };
    let mut arrivals = points.start();
    for look in rule.looks().take_while(|&look| look < n) {
        arrivals.advance_to(look, || going_on(rule.stage(look), rule.top(look)), runtime)?;
        arrivals.obey(rule.stage(look), false);
    }
    let cells = points.coverage.cells(targets.model(), n);
    arrivals.advance_to(n, || cells.clone(), runtime)?;
    let mut masses = Array2::zeros((cells.len(), targets.points.len()));
    for (s, mut row) in cells.clone().zip(masses.rows_mut()) {
        row.as_slice_mut().map(|chances| arrivals.write_chances(n, s, chances));
        runtime.spend(50 * targets.points.len())?;
    }
    let tails =
        masses.columns().into_iter().map(|column| Tails::new(cells.start, &column.to_vec()));
    Ok(Some(tails.map(Arriving::Cells).collect()))
}

/// The last look in reach, and each error of the looks before it over its target.
fn spent_before_last(rule: &Rule, targets: &Targets, runtime: &Runtime) -> Result<(u32, Vec<f64>)> {
    let stops = targets.stops(rule, runtime)?;
    let (n, decisions) = (stops.last_stage(), targets.count() + 1);
    let by_stage = |stops: &Stops, theta: f64| stops.stopping_by(theta, &[n - 1, n], decisions);
    let chances = stops.at_each(&targets.points, runtime, by_stage)?;
    let earlier = Array2::from_shape_fn((chances.len(), decisions), |(i, j)| chances[i][[0, j]]);
    Ok((n, targets.ratios(&earlier)))
}

/// The rule with the cut-offs of its last look in reach where they leave the most room. None if
/// they are there already.
pub(super) fn with_most_room(
    rule: &Rule,
    schedule: &Schedule,
    targets: &Targets,
    runtime: &Runtime,
) -> Result<Option<Rule>> {
    let (n, spent) = spent_before_last(rule, targets, runtime)?;
    // The cut-offs of normal data leave no ties, and no room.
    let arriving = arriving_at(rule, n, targets, runtime)?;
    let Some(tails) = arriving.filter(|_| schedule.allowed(n) == Decisions::ALL) else {
        return Ok(None);
    };
    let is_horizon = n == schedule.horizon();
    let mut look = LastLook::new(targets, n, tails, &spent, is_horizon);
    let Some((stops, _)) = look.roomiest(SCREEN) else {
        return Ok(None);
    };
    let before = stops_in(rule.stage(n), rule.top(n), is_horizon);
    if look.change(&before, &stops) <= NO_CHANGE * targets.smallest() {
        return Ok(None);
    }
    let mut moved = rule.clone();
    moved.truncate(n - 1);
    moved.push_stops(rule.stage(n), &stops);
    Ok(Some(moved))
}
