//! Rectifying inspection of a lot (Dodge and Romig 1959). A lot that is not accepted is inspected
//! in full, and every marked item that is found is replaced. For `N` items of which `D` are marked,
//! the sums are over the stops that accept the lot, each after `s` marked items in `n`:
//!
//! ```text
//! average outgoing quality = sum of chance(stop) (D - s) / N
//! average total inspection = N - sum of chance(stop) (N - n)
//! ```

use super::stops::Stops;

/// The expected numbers of items that leave without being inspected.
pub struct Uninspected {
    pub items: f64,
    pub marked: f64,
}

/// The figures for a lot of some `items`, which the decision `accept` lets pass.
pub fn uninspected(stops: &Stops, items: f64, theta: f64, accept: u8) -> Uninspected {
    let (marked, mut sums) = ((theta * items).round(), Uninspected { items: 0.0, marked: 0.0 });
    stops.visit(theta, |stop, chance| {
        if stop.accept == accept {
            sums.items += chance * (items - f64::from(stop.stage));
            sums.marked += chance * (marked - f64::from(stop.cells.start));
        }
    });
    sums
}
