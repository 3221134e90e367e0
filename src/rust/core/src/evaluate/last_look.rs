//! The chances of arriving in the cells of a rule's last stage.

use std::f64::consts::TAU;
use std::ops::Range;

use ndarray::Array2;

use super::flow::{going_on_to_the_end, Continuing};
use super::forward::{ForwardPass, ForwardSetup, Position};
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
    GrowingPass::up_to(rule.horizon()).distributions(rule, model, theta, negligible, runtime)
}

/// A forward pass over a rule that grows by a look at a time. Each call must be for the same
/// values, and for a rule whose stages before the last one of the call before are the same.
pub(crate) struct GrowingPass {
    /// The last stage that the rule will have.
    horizon: u32,
    /// For counts: the last look that has been applied, and the pass there.
    counts: Option<(u32, Position)>,
    measurements: Continuing,
}

impl GrowingPass {
    pub fn up_to(horizon: u32) -> Self {
        Self { horizon, counts: None, measurements: Continuing::start() }
    }

    /// As [`last_look_distributions`].
    pub fn distributions(
        &mut self,
        rule: &Rule,
        model: &Model,
        theta: &[f64],
        negligible: f64,
        runtime: &Runtime,
    ) -> Result<Vec<LookDistribution>> {
        match model.kind.totals() {
            Totals::Discrete(data) => {
                let setup =
                    ForwardSetup::new(model, data, theta.to_vec(), self.horizon, negligible);
                let pass = self.counts_before_the_end(rule, &setup, runtime)?;
                of_counts(
                    pass,
                    rule.horizon(),
                    setup.coverage.cells(model, rule.horizon()),
                    theta.len(),
                    runtime,
                )
            }
            Totals::Gaussian(normal) => self.of_measurements(rule, model, normal, theta, runtime),
        }
    }

    fn of_measurements(
        &mut self,
        rule: &Rule,
        model: &Model,
        normal: &Normal,
        theta: &[f64],
        runtime: &Runtime,
    ) -> Result<Vec<LookDistribution>> {
        let Coverage { low, high, .. } = Coverage::new(theta.iter().copied(), 0.0);
        let known = std::mem::replace(&mut self.measurements, Continuing::start());
        self.measurements = going_on_to_the_end(rule, model, normal, (low, high), known, runtime)?;
        let Continuing { size: before, nodes: ref going_on } = self.measurements;
        let weighted = |nodes: &Nodes| normal.totals(nodes).into_iter().zip(nodes.weights.clone());
        let nodes = match before > 0.0 {
            true => going_on.iter().flat_map(weighted).collect(),
            false => vec![(0.0, 1.0)],
        };
        let size = model.size(rule.horizon());
        Ok(theta.iter().map(|&at| normal_mixture(before, &nodes, size, normal.drift(at))).collect())
    }

    /// The pass at the last look before a rule's end.
    fn counts_before_the_end<'a>(
        &mut self,
        rule: &Rule,
        setup: &'a ForwardSetup,
        runtime: &Runtime,
    ) -> Result<ForwardPass<'a>> {
        let (mut applied, mut pass) = match self.counts.take() {
            Some((applied, position)) => (applied, setup.resume(position)),
            None => (0, setup.start()),
        };
        let new = applied + 1..rule.horizon();
        for look in rule.looks().filter(|look| new.contains(look)) {
            pass.advance_to(look, || going_on(rule.stage(look), rule.top(look)), runtime)?;
            pass.obey(rule.stage(look), false);
            applied = look;
        }
        self.counts = Some((applied, pass.position()));
        Ok(pass)
    }
}

/// The distribution over some cells of stage `n`, under each of the `count` values of `theta` that
/// a pass follows.
fn of_counts(
    mut pass: ForwardPass,
    n: u32,
    cells: Range<u32>,
    count: usize,
    runtime: &Runtime,
) -> Result<Vec<LookDistribution>> {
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
