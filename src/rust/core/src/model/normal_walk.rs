//! The running total of normal measurements. Its nodes are those of Gauss-Legendre panels.

use std::f64::consts::TAU;
use std::ops::Range;

use rand::Rng;
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::family::Family;
use super::normal::Normal;
use super::walk::{departures, Leg, Nodes, Spacing, Step, Walk, DEPTH};
use crate::numeric::bells::Bells;
use crate::numeric::kernel::each;
use crate::numeric::kernel::Kernel;
use crate::numeric::lanewise::{exp_each, normal_between_each};
use crate::numeric::quadrature::{points, Panel, Panels, POINTS};
use crate::numeric::special::normal_between;

/// The width of a panel, in standard deviations of a batch.
const NARROW_PANEL: f64 = 3.0;

/// A wider panel, which still gives ten digits, serves once the sample is `MANY_BATCHES` batches: a
/// density then falls slowly over a panel, however far out in its tail.
const WIDE_PANEL: f64 = 5.0;
const MANY_BATCHES: f64 = 16.0;

impl Nodes {
    #[inline]
    pub(crate) fn panels(&self) -> Panels {
        Panels::over(&self.span, self.weights.len())
    }

    /// A bell of this variance at each node.
    pub(crate) fn bells(&self, variance: f64, depth: f64) -> Bells<'_> {
        Bells { panels: self.panels(), weights: &self.weights, rate: -0.5 / variance, depth }
    }
}

/// The chance of going from some nodes to a span of the next look's totals. With
/// `Normal(mean, variance)`, it is the sum over the nodes `x` of
///
/// ```text
/// weight(x) density(x; Normal(from drift, from)) P(x + Normal(gap drift, gap) is in span)
/// ```
#[inline(always)]
fn chance_of_reaching(span: &Range<f64>, from: &Nodes, step: Step, drift: f64) -> f64 {
    /// A panel whose exponents are this far below those of another adds no digit.
    const FAR_BELOW: f64 = 45.0;
    let (gap, panels) = (step.to - step.from, from.panels());
    let per_deviation = gap.sqrt().recip();
    let [start, end] = [span.start, span.end].map(|end| (end - gap * drift) * per_deviation);
    if step.from == 0.0 {
        return from.weights[0] * normal_between(start, end);
    }
    let exponent = |x: f64| -0.5 / step.from * (x - step.from * drift) * (x - step.from * drift);
    // This is concave, so the edges of the panels show which of them matter.
    let log_bound = |edge: usize| {
        let (x, z) = (panels.edge(edge), panels.edge(edge) * per_deviation);
        exponent(x) - (start - z).max(z - end).max(0.0).powi(2) / 2.0
    };
    let least = (0..=panels.count).map(log_bound).fold(f64::MIN, f64::max) - FAR_BELOW;
    let mut sums = [0.0; POINTS];
    for (panel, weights) in from.weights.chunks_exact(POINTS).enumerate() {
        if log_bound(panel).max(log_bound(panel + 1)) >= least {
            let x = panels.places(panel);
            let densities: Panel = exp_each(each(|i| exponent(x[i])));
            let chances: Panel = normal_between_each(start, end, each(|i| x[i] * per_deviation));
            sums = each(|i| sums[i] + weights[i] * densities[i] * chances[i]);
        }
    }
    sums.iter().sum::<f64>() / (TAU * step.from).sqrt()
}

impl Walk for Normal {
    fn node_count(&self, span: &Range<f64>, Spacing { size, gap }: Spacing) -> f64 {
        points(span, gap.sqrt() * if size > MANY_BATCHES * gap { WIDE_PANEL } else { NARROW_PANEL })
    }

    fn nodes(&self, span: &Range<f64>, spacing: Spacing) -> Nodes {
        let weights = Panels::over(span, self.node_count(span, spacing) as usize).weights();
        Nodes { span: span.clone(), weights }
    }

    fn totals(&self, nodes: &Nodes) -> Vec<f64> {
        (0..nodes.panels().count).flat_map(|panel| nodes.panels().places(panel)).collect()
    }

    fn chance_of(&self, nodes: &Nodes, size: f64, theta: f64) -> f64 {
        let sum = nodes.bells(size, DEPTH).sum_at(size * self.drift(theta), Kernel::fastest());
        sum / (TAU * size).sqrt()
    }

    fn carry_steps(&self, step: Step, nodes: f64, later: f64, _: f64) -> f64 {
        /// The steps of one term.
        const STEPS: f64 = 0.3;
        let reach = (2.0 * DEPTH * step.bridge_variance()).sqrt();
        let spacing = Spacing { size: step.to, gap: step.to - step.from };
        STEPS * later * nodes.min(1.0 + self.node_count(&(-reach..reach), spacing))
    }

    /// ```text
    /// share(y) += sum over nodes x of weight(x) density(x; Normal(y shrink, variance))
    /// ```
    fn carry(&self, step: Step, from: &Nodes, span: &Range<f64>, shares: &mut [f64]) {
        if step.from == 0.0 {
            return shares.iter_mut().for_each(|share| *share += from.weights[0]);
        }
        let (variance, shrink) = (step.bridge_variance(), step.from / step.to);
        let (bells, height) = (from.bells(variance, DEPTH), (TAU * variance).sqrt().recip());
        if let [share] = shares {
            *share += height * bells.sum_at(span.start * shrink, Kernel::fastest());
        } else {
            let panels = Panels::over(span, shares.len()).scaled(shrink);
            bells.add_sums(panels, height, shares, Kernel::fastest());
        }
    }

    fn leave(
        &self,
        theta: f64,
        legs: &mut dyn Iterator<Item = &Leg>,
        visit: &mut dyn FnMut(&Leg, usize, f64),
    ) {
        let (drift, kernel) = (self.drift(theta), Kernel::fastest());
        for (leg, from) in departures(legs) {
            for (span, place) in &leg.exits {
                let chance = kernel.run(
                    #[inline(always)]
                    || chance_of_reaching(span, from, leg.step, drift),
                );
                visit(leg, *place, chance);
            }
        }
    }

    fn draw(&self, theta: f64, size: f64, random: &mut Xoshiro256PlusPlus) -> f64 {
        let noise: f64 = random.sample(StandardNormal);
        size * self.mean(theta) + self.deviation(size, theta) * noise
    }
}
