//! The test that stops in the same cells as a given one, and so is as fast, but decides best at its
//! last look.

use ndarray::Array2;

use crate::design::fixed_size::last_look::LastLook;
use crate::design::problem::targets::Targets;
use crate::error::Result;
use crate::evaluate::arrivals::ArrivalSetup;
use crate::evaluate::stops::Stops;
use crate::model::arriving::Arriving;
use crate::numeric::tails::Tails;
use crate::rule::schedule::{Decisions, Schedule};
use crate::rule::{going_on, stops_in, Rule};
use crate::runtime::Runtime;

/// The chances of arriving in the cells of look `n`, at each point of the targets. None if the
/// totals are no counts.
fn arriving_at(
    rule: &Rule,
    n: u32,
    targets: &Targets,
    runtime: &Runtime,
) -> Result<Option<Vec<Arriving>>> {
    let Some(points) =
        ArrivalSetup::new(targets.model(), targets.points.clone(), n, targets.negligible())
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

/// The rule with the best cut-offs at its last look in reach. None if it has them already, as it
/// has for measurements, whose cut-offs leave no ties.
pub(crate) fn with_best_last_look(
    rule: &Rule,
    schedule: &Schedule,
    targets: &Targets,
    runtime: &Runtime,
) -> Result<Option<Rule>> {
    if targets.model().is_continuous() {
        return Ok(None);
    }
    let (n, spent) = spent_before_last(rule, targets, runtime)?;
    let arriving = arriving_at(rule, n, targets, runtime)?;
    let Some(tails) = arriving.filter(|_| schedule.allowed(n) == Decisions::ALL) else {
        return Ok(None);
    };
    let is_horizon = n == schedule.horizon();
    let best = LastLook::new(targets, n, tails, &spent, is_horizon).best_cutoffs();
    let before = stops_in(rule.stage(n), rule.top(n), is_horizon);
    Ok(best.filter(|(stops, _)| *stops != before).map(|(stops, _)| {
        let mut moved = rule.clone();
        moved.truncate(n - 1);
        moved.push_stops(rule.stage(n), &stops);
        moved
    }))
}
