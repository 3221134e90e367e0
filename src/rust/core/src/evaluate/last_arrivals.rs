//! The chances of arriving in the cells of a rule's last stage.

use std::f64::consts::TAU;

use ndarray::Array2;

use super::arrivals::ArrivalSetup;
use super::flow::going_on_to_the_end;
use crate::error::Result;
use crate::model::arriving::Arriving;
use crate::model::layer::Coverage;
use crate::model::walk::Nodes;
use crate::model::{Model, Sums};
use crate::numeric::tails::Tails;
use crate::rule::{going_on, Rule};
use crate::runtime::Runtime;

/// Those chances under each of `theta`. Cells with a `negligible` chance may be left out.
pub(crate) fn last_arrivals(
    rule: &Rule,
    model: &Model,
    theta: &[f64],
    negligible: f64,
    runtime: &Runtime,
) -> Result<Vec<Arriving>> {
    let n = rule.horizon();
    let Some(points) = ArrivalSetup::new(model, theta.to_vec(), n, negligible) else {
        let coverage = Coverage::new(theta.iter().copied(), negligible);
        let (before, nodes) = match model.sums() {
            Sums::Walk(walk) => {
                going_on_to_the_end(rule, model, &*walk, (coverage.low, coverage.high), runtime)?
            }
            Sums::Paths(_) => Default::default(),
        };
        let at = |&theta: &f64| {
            normal_mixture(before, &nodes, model.size(n), model.family().stabilised(theta))
        };
        return Ok(theta.iter().map(at).collect());
    };
    let mut arrivals = points.start();
    for look in rule.looks().take_while(|&look| look < n) {
        arrivals.advance_to(look, || going_on(rule.stage(look), rule.top(look)), runtime)?;
        arrivals.obey(rule.stage(look), false);
    }
    let cells = points.coverage.cells(model, n);
    arrivals.advance_to(n, || cells.clone(), runtime)?;
    let mut masses = Array2::zeros((cells.len(), theta.len()));
    for (s, mut row) in cells.clone().zip(masses.rows_mut()) {
        row.as_slice_mut().map(|chances| arrivals.write_chances(n, s, chances));
        runtime.spend(50 * theta.len())?;
    }
    let tails =
        masses.columns().into_iter().map(|column| Tails::new(cells.start, &column.to_vec()));
    Ok(tails.map(Arriving::Cells).collect())
}

/// The totals at a sample size of the measurements that went on from some nodes `before`.
fn normal_mixture(before: f64, nodes: &[Nodes], size: f64, drift: f64) -> Arriving {
    let density = |total: f64| match before {
        0.0 => 1.0,
        _ => (-(total - before * drift).powi(2) / (2.0 * before)).exp() / (TAU * before).sqrt(),
    };
    let all = nodes.iter().flat_map(|nodes| nodes.totals.iter().zip(&nodes.weights));
    let parts =
        all.map(|(&total, weight)| (total + (size - before) * drift, weight * density(total)));
    Arriving::Normal { size, deviation: (size - before).sqrt(), parts: parts.collect() }
}
