//! Data whose running total has independent increments, and no end.
//!
//! Given the total at one look, that at the look before has a distribution that is free of `theta`:
//! the *bridge*. So the share of the paths to a total that have not stopped on the way is carried
//! forwards once, for every `theta`, and only over the totals that go on. The chances of stopping
//! then come from the tails of one increment, which are never cut short.
//!
//! ```text
//! share(t) = sum over s that go on of earlier_share(s) bridge(s | t)
//! P(arrive at t) = share(t) P(total = t | theta)
//! ```

use std::ops::Range;

use rand_xoshiro::Xoshiro256PlusPlus;

/// The bridge is followed as far as a chance of `exp(-DEPTH)`, or 1e-56. What lies beyond moves no
/// probability, under any `theta`, by as much.
pub const DEPTH: f64 = 130.0;

/// Rising reduced totals that stand for a span, each with a weight. [`Walk::totals`] says where
/// they lie. Their chance under any `theta` is the sum of each weight times the probability or
/// density of its total.
#[derive(Clone, Debug)]
pub struct Nodes {
    pub span: Range<f64>,
    pub weights: Vec<f64>,
}

impl Nodes {
    /// The total before any observation.
    pub fn start() -> Self {
        Self { span: 0.0..0.0, weights: vec![1.0] }
    }
}

/// The sample size at a look, and its distance to the nearest other look or to the start.
#[derive(Clone, Copy)]
pub struct Spacing {
    pub size: f64,
    pub gap: f64,
}

/// The sample sizes at one look and at the next.
#[derive(Clone, Copy)]
pub struct Step {
    pub from: f64,
    pub to: f64,
}

impl Step {
    /// For measurements, the variance of the earlier reduced total, given the later.
    ///
    /// ```text
    /// earlier | later ~ Normal(mean = later from / to, variance = from (to - from) / to)
    /// ```
    pub fn bridge_variance(self) -> f64 {
        self.from * (self.to - self.from) / self.to
    }
}

/// The passage of the totals from one look to the next.
#[derive(Clone)]
pub struct Leg {
    /// That of the later look.
    pub stage: u32,
    pub step: Step,
    /// The totals that go on from the earlier look.
    pub from: Vec<Nodes>,
    /// The totals that leave at the later, each with its place among the stops.
    pub exits: Vec<(Range<f64>, usize)>,
}

/// Each set of nodes that has an exit, with its leg.
pub fn departures<'a>(
    legs: impl Iterator<Item = &'a Leg>,
) -> impl Iterator<Item = (&'a Leg, &'a Nodes)> {
    let legs = legs.filter(|leg| !leg.exits.is_empty());
    legs.flat_map(|leg| leg.from.iter().map(move |nodes| (leg, nodes)))
}

pub trait Walk: Send + Sync {
    /// How many nodes a finite span of a look takes.
    fn node_count(&self, span: &Range<f64>, spacing: Spacing) -> f64;

    /// The nodes of a finite span of a look, with the weights of all the paths.
    fn nodes(&self, span: &Range<f64>, spacing: Spacing) -> Nodes;

    fn totals(&self, nodes: &Nodes) -> Vec<f64>;

    /// The chance of some nodes at a sample size, which is not zero.
    fn chance_of(&self, nodes: &Nodes, size: f64, theta: f64) -> f64;

    /// The steps that [`Walk::carry`] takes from some nodes to some later ones, for means up to
    /// `theta`.
    fn carry_steps(&self, step: Step, nodes: f64, later: f64, theta: f64) -> f64;

    /// Adds, to the share of each later node of a span, that of its paths which pass through some
    /// earlier ones. A single share is that of the span's start.
    fn carry(&self, step: Step, from: &Nodes, span: &Range<f64>, shares: &mut [f64]);

    /// The most terms that [`Walk::leave`] sums for the tails of one step, for means up to `theta`.
    /// By default they have a closed form.
    fn tail_terms(&self, _step: Step, _exits: &[(Range<f64>, usize)], _theta: f64) -> f64 {
        0.0
    }

    /// Calls `visit(leg, place, chance)` with the chance of going from some nodes of a leg to one
    /// of its exits, and the place among the stops that the exit names.
    fn leave(
        &self,
        theta: f64,
        legs: &mut dyn Iterator<Item = &Leg>,
        visit: &mut dyn FnMut(&Leg, usize, f64),
    );

    /// A random sum of this many observations, in the data's own units.
    fn draw(&self, theta: f64, size: f64, random: &mut Xoshiro256PlusPlus) -> f64;
}
