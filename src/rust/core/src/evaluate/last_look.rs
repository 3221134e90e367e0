//! The chances of arriving in the cells of a rule's last stage.

use std::f64::consts::TAU;

use ndarray::Array2;

use super::flow::{going_on_to_the_end, Continuing};
use super::forward::ForwardSetup;
use crate::error::Result;
use crate::model::layer::Coverage;
use crate::model::look_distribution::{LookDistribution, Mixture};
use crate::model::normal::Normal;
use crate::model::walk::{Nodes, Walk};
use crate::model::{Model, Totals};
use crate::numeric::skewed::Skewed;
use crate::numeric::tail_sums::TailSums;
use crate::rule::{going_on, Rule};
use crate::runtime::Runtime;

/// The chances of arriving in the cells of the last stage, under each of `theta`. Cells with a
/// `negligible` chance may be left out.
pub(crate) fn last_look_distributions(
    rule: &Rule,
    model: &Model,
    theta: &[f64],
    negligible: f64,
    runtime: &Runtime,
) -> Result<Vec<LookDistribution>> {
    match model.kind.totals() {
        Totals::Discrete(data) => {
            let setup = ForwardSetup::new(model, data, theta.to_vec(), rule.horizon(), negligible);
            of_counts(rule, model, &setup, theta.len(), runtime)
        }
        Totals::Gaussian(normal) => of_measurements(rule, model, normal, theta, runtime),
    }
}

fn of_measurements(
    rule: &Rule,
    model: &Model,
    normal: &Normal,
    theta: &[f64],
    runtime: &Runtime,
) -> Result<Vec<LookDistribution>> {
    let Coverage { low, high, .. } = Coverage::new(theta.iter().copied(), 0.0);
    let Continuing { size: before, nodes: going_on } =
        going_on_to_the_end(rule, model, normal, (low, high), runtime)?;
    let weighted = |nodes: Nodes| normal.totals(&nodes).into_iter().zip(nodes.weights);
    let nodes = match before > 0.0 {
        true => going_on.into_iter().flat_map(weighted).collect(),
        false => vec![(0.0, 1.0)],
    };
    let size = model.size(rule.horizon());
    Ok(theta.iter().map(|&at| normal_mixture(before, &nodes, size, normal.drift(at))).collect())
}

/// The distribution of discrete totals at the last look, under each of the `count` values of
/// `theta` that `setup` holds.
fn of_counts(
    rule: &Rule,
    model: &Model,
    setup: &ForwardSetup,
    count: usize,
    runtime: &Runtime,
) -> Result<Vec<LookDistribution>> {
    let n = rule.horizon();
    let mut pass = setup.start();
    for look in rule.looks().take_while(|&look| look < n) {
        pass.advance_to(look, || going_on(rule.stage(look), rule.top(look)), runtime)?;
        pass.obey(rule.stage(look), false);
    }
    let cells = setup.coverage.cells(model, n);
    pass.advance_to(n, || cells.clone(), runtime)?;
    let mut masses = Array2::zeros((cells.len(), count));
    for (s, mut row) in cells.clone().zip(masses.rows_mut()) {
        row.as_slice_mut().map(|chances| pass.write_chances(n, s, chances));
        runtime.spend(50 * count)?;
    }
    let tail_sums =
        masses.columns().into_iter().map(|column| TailSums::new(cells.start, &column.to_vec()));
    Ok(tail_sums.map(LookDistribution::Cells).collect())
}

/// The totals at a sample size of the measurements that went on from some totals `before`, each
/// with its weight.
fn normal_mixture(before: f64, nodes: &[(f64, f64)], size: f64, drift: f64) -> LookDistribution {
    let density = |total: f64| match before {
        0.0 => 1.0,
        _ => (-(total - before * drift).powi(2) / (2.0 * before)).exp() / (TAU * before).sqrt(),
    };
    let parts = nodes
        .iter()
        .map(|&(total, weight)| (total + (size - before) * drift, weight * density(total)));
    let shape = Skewed::normal((size - before).sqrt());
    LookDistribution::Normal { size, mixture: Mixture { shape, parts: parts.collect() } }
}
