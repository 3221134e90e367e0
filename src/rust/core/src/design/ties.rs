//! Tests that stop in the same cells as a given one, and so are as fast, but decide better.

use std::collections::BTreeSet;

use ndarray::Array2;

use super::last_look::{Arriving, LastLook};
use super::targets::{Targets, SCREEN};
use crate::error::Result;
use crate::evaluate::arrivals::Viewpoints;
use crate::evaluate::stops::Stops;
use crate::numeric::tails::Tails;
use crate::rule::schedule::{Decisions, Schedule};
use crate::rule::{going_on, stops_in, Acceptance, Rule, Run};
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

/// The interval at `index` among those of stage `n`, shared among the hypotheses that are likeliest
/// in its cells. A distant one that has an interval gets none of them: its cut-off may be tight.
fn likeliest(stops: &[Acceptance], index: usize, n: u32, targets: &Targets) -> Vec<Acceptance> {
    let (order, stop) = (&targets.order, &stops[index]);
    let rank = |stop: &Acceptance| order.rank(stop.accept);
    // Intervals out of reach need not be in order.
    let above = |lower: &Acceptance| (rank(lower) + 1).min(rank(stop).saturating_sub(1));
    let below = |upper: &Acceptance| rank(upper).saturating_sub(1).max(rank(stop) + 1);
    let lowest = stops[..index].last().map_or(0, above);
    let highest = stops.get(index + 1).map_or(usize::MAX, below).min(order.highest());
    let mut from = 0;
    let share = |rank: usize| {
        let to =
            if rank == highest { targets.end(n) } else { targets.crossing(rank + 1, rank, n, 0.0) };
        let cells = stop.within(&(std::mem::replace(&mut from, to)..to)).cells;
        Acceptance { cells, accept: order.decision(rank) }
    };
    (lowest..=highest).map(share).collect()
}

/// The rule with the likeliest decisions in each interval that goes against the data. None if it
/// has no such interval, or if the result is not orderly or not allowed at its looks.
pub(super) fn following_the_data(
    rule: &Rule,
    schedule: &Schedule,
    targets: &Targets,
    runtime: &Runtime,
) -> Result<Option<Rule>> {
    let reached = targets.stops(rule, runtime)?;
    let against = reached.all.iter().filter(|stop| targets.is_against_the_data(stop));
    let against: BTreeSet<(u32, u8)> = against.map(|stop| (stop.stage, stop.accept)).collect();
    if against.is_empty() {
        return Ok(None);
    }
    let mut mended = Rule::new(rule.support);
    for n in 1..=rule.horizon() {
        if against.range((n, 0)..(n + 1, 0)).next().is_none() {
            mended.push_stage(rule.stage(n));
            continue;
        }
        let (last, mut stops) = (n == rule.horizon(), Vec::new());
        let before = stops_in(rule.stage(n), rule.top(n), last);
        for (index, stop) in before.iter().enumerate() {
            if against.contains(&(n, stop.accept)) {
                likeliest(&before, index, n, targets)
                    .into_iter()
                    .for_each(|part| part.push_to(&mut stops));
            } else {
                stop.clone().push_to(&mut stops);
            }
        }
        if !stops.iter().all(|stop| schedule.allowed(n).contains(stop.accept)) {
            return Ok(None);
        }
        mended.push_stops(if last { &[Run::UNDECIDED] } else { rule.stage(n) }, &stops);
    }
    targets.order.completed(mended, runtime)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::hypotheses::Hypotheses;

    /// The decisions and cells into which an interval is shared, after ten observations.
    fn shared(stops: &[(u8, std::ops::Range<u32>)], index: usize) -> Vec<(u8, u32, u32)> {
        let targets = Targets::per_hypothesis(Hypotheses::points(&[0.1, 0.5, 0.9]), &[0.1; 3]);
        let stops: Vec<Acceptance> =
            stops.iter().cloned().map(|(accept, cells)| Acceptance { cells, accept }).collect();
        let parts = likeliest(&stops, index, 10, &targets).into_iter();
        parts
            .filter(|a| !a.cells.is_empty())
            .map(|a| (a.accept, a.cells.start, a.cells.end))
            .collect()
    }

    #[test]
    fn an_interval_is_shared_but_not_with_a_distant_neighbour() {
        assert_eq!(shared(&[(3, 1..11)], 0), [(1, 1, 3), (2, 3, 8), (3, 8, 11)]);
        assert_eq!(shared(&[(1, 0..1), (3, 1..11)], 1), [(2, 1, 8), (3, 8, 11)]);
    }

    #[test]
    fn neighbours_out_of_order_cost_an_interval_none_of_its_cells() {
        assert_eq!(shared(&[(3, 5..10), (1, 10..11)], 0), [(2, 5, 8), (3, 8, 10)]);
        assert_eq!(shared(&[(3, 0..1), (1, 1..6)], 1), [(1, 1, 3), (2, 3, 6)]);
    }
}
