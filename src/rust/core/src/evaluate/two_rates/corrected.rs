//! The chances of a rule for two rates that is too large to be evaluated exactly.
//!
//! With unequal arms the score is skewed, and the normal approximation misses a one-sided error by
//! up to a quarter. One look by itself is a single sum, and so is quick at any size. Each cut-off
//! `z` is therefore replaced by its *equivalent*, the `w` with
//!
//! ```text
//! Phi(w) = P(score < z at that look, with no stop before it),
//! ```
//!
//! and the looks are then joined as those of a random walk. Its time is the information, and its
//! steps have the skewness of the two arms. Brownian motion in its place would be off by up to
//! 0.004.

use std::ops::Range;

use super::strip::Strip;
use super::z_rule::{ZLook, ZRule};
use crate::model::look_distribution::{LookDistribution, Mixture};
use crate::model::two_rates::TwoRates;
use crate::numeric::quadrature::{points, Panels};
use crate::numeric::skewed::Skewed;
use crate::numeric::special::normal_score;
use crate::numeric::tail_sums::TailSums;
use crate::rule::Effect;

/// Beyond this equivalent, a tail is below the chances that the sums leave out.
const FURTHEST: f64 = 7.0;

/// A panel of this many standard deviations is integrated to about six digits.
const PANEL: f64 = 6.0;

/// The knots of a last look lie this many standard errors apart, and so many on each side of its
/// mean.
const KNOT_SPACING: f64 = 0.75;
const KNOTS: i32 = 8;

/// The equivalent of each of some rising `cuts` at a look.
fn equivalents(two: &TwoRates, look: &ZLook, rates: [f64; 2], cuts: &[f64]) -> Vec<f64> {
    let [control, treated] = [0, 1].map(|arm| Strip::binomial(look.arms[arm], rates[arm]));
    let parts = [f64::NEG_INFINITY].iter().chain(cuts).map(|&z| (z, Effect::Continue)).collect();
    let splits =
        ZLook { parts, ..*look }.splits(two, control.counts().map(|c| (c, treated.counts())));
    let tails = TailSums::new(treated.first, &treated.values);
    let equivalent = |cut: usize| {
        let (mut below, mut above) = (0.0, 0.0);
        for (row, chance) in control.values.iter().enumerate() {
            let start = splits.of_row(row)[cut + 1].into();
            below += chance * tails.between(0, start);
            above += chance * tails.between(start, u64::MAX);
        }
        normal_score(below, above).clamp(-FURTHEST, FURTHEST)
    };
    (0..cuts.len()).map(equivalent).collect()
}

/// The totals that arrive at a look.
#[derive(Clone)]
pub(super) struct Arrived {
    stage: u32,
    totals: Mixture,
}

/// The random walk that joins the looks.
struct Walk {
    /// The variance at each look.
    times: Vec<f64>,
    /// The third cumulant for each unit of variance.
    skew: f64,
}

impl Walk {
    fn over(&self, time: f64) -> Skewed {
        Skewed::new(time, self.skew * time)
    }

    /// The time from the look before.
    fn step(&self, look: usize) -> f64 {
        self.times[look] - look.checked_sub(1).map_or(0.0, |before| self.times[before])
    }

    /// The widest panel that serves both the step to a look and that from it.
    fn panel(&self, look: usize) -> f64 {
        PANEL * self.step(look).min(self.step(look + 1)).sqrt()
    }

    /// The totals that arrive at the next look, from those `arriving` at this one within some
    /// `spans`.
    fn going_on(
        &self,
        look: usize,
        arriving: &Mixture,
        spans: impl Iterator<Item = Range<f64>>,
    ) -> Mixture {
        let ends = |shape: Skewed| [-FURTHEST, FURTHEST].map(|score| shape.value(score));
        let ([least, most], [down, up]) = (ends(self.over(self.times[look])), ends(arriving.shape));
        let density = |total: f64| -> f64 {
            let first_from = |mean: f64| arriving.parts.partition_point(|part| part.0 < mean);
            let near = &arriving.parts[first_from(total - up)..first_from(total - down)];
            near.iter().map(|(mean, chance)| chance * arriving.shape.density(total - mean)).sum()
        };
        let mut parts = Vec::new();
        for span in spans.map(|span| span.start.max(least)..span.end.min(most)) {
            let panels = Panels::over(&span, points(&span, self.panel(look)) as usize);
            let totals = (0..panels.count).flat_map(|panel| panels.places(panel));
            parts.extend(
                totals
                    .zip(panels.weights())
                    .map(|(total, weight)| (total, weight * density(total))),
            );
        }
        Mixture { shape: self.over(self.step(look + 1)), parts }
    }
}

impl ZRule {
    fn walk(&self, rates: [f64; 2]) -> Walk {
        // The score is nearly `treated - weight * control`. A rate of 0 or 1 has no variance.
        let cumulant = |look: &ZLook, order: i32| -> f64 {
            let of_arm = |(arm, weight): (usize, f64)| {
                let (rate, patients) = (rates[arm], f64::from(look.arms[arm]).max(1.0));
                let unit = (rate * (1.0 - rate)).max(1e-12) * (1.0 - 2.0 * rate).powi(order - 2);
                weight.powi(order) * unit / patients.powi(order - 1)
            };
            [-self.two.control_weight(), 1.0].into_iter().enumerate().map(of_arm).sum()
        };
        let last = &self.looks[self.looks.len() - 1];
        let mut times: Vec<f64> = Vec::new();
        for look in &self.looks {
            // An arm with no variance can leave two looks with the same information.
            let least = times.last().map_or(0.0, |time| time * (1.0 + 1e-4));
            times.push(cumulant(look, 2).recip().max(least));
        }
        Walk { times, skew: cumulant(last, 3) / cumulant(last, 2).powi(2) }
    }

    /// Calls `visit` with each look, the totals that arrive there, and those at which its parts
    /// start and end. Returns the totals that arrive at the last. It starts at the look whose
    /// totals are `known`, if the rule has that.
    fn follow(
        &self,
        rates: [f64; 2],
        known: Option<Arrived>,
        mut visit: impl FnMut(&ZLook, &Mixture, &[f64]),
    ) -> Mixture {
        let walk = self.walk(rates);
        let place_of = |stage: u32| self.looks.iter().position(|look| look.stage == stage);
        let (first, mut arriving) = known
            .and_then(|known| Some((place_of(known.stage)?, known.totals)))
            .unwrap_or((0, Mixture { shape: walk.over(walk.times[0]), parts: vec![(0.0, 1.0)] }));
        for (place, look) in self.looks.iter().enumerate().skip(first) {
            let cuts: Vec<f64> = look.parts[1..].iter().map(|part| part.0).collect();
            let total = |w: f64| walk.over(walk.times[place]).value(w);
            let inner = equivalents(&self.two, look, rates, &cuts).into_iter().map(total);
            let edges: Vec<f64> =
                [f64::NEG_INFINITY].into_iter().chain(inner).chain([f64::INFINITY]).collect();
            visit(look, &arriving, &edges);
            if place + 1 < self.looks.len() {
                let open = look
                    .parts
                    .iter()
                    .zip(edges.windows(2))
                    .filter(|(part, _)| part.1 == Effect::Continue);
                arriving = walk.going_on(place, &arriving, open.map(|(_, ends)| ends[0]..ends[1]));
            }
        }
        arriving
    }

    /// About the steps of [`ZRule::corrected_chances`].
    pub(super) fn corrected_steps(&self, rates: [f64; 2]) -> f64 {
        let (walk, mut before, mut steps) = (self.walk(rates), 1.0, 0.0);
        for (place, look) in self.looks.iter().enumerate() {
            let rows = 15.0 * (f64::from(look.arms[0]) * rates[0] * (1.0 - rates[0])).sqrt();
            steps += 100.0 * (rows + before) * look.parts.len() as f64;
            if place + 1 < self.looks.len() {
                let nodes = points(&(0.0..FURTHEST * walk.times[place].sqrt()), walk.panel(place));
                steps += 50.0 * nodes * before * (walk.step(place) / walk.times[place]).sqrt();
                before = nodes;
            }
        }
        steps
    }

    /// The chance of each stop, or 0 unless its decision `counts`.
    pub(super) fn corrected_chances(
        &self,
        rates: [f64; 2],
        counts: impl Fn(u8) -> bool,
    ) -> Vec<f64> {
        let mut chances = Vec::new();
        self.follow(rates, None, |look, arriving, edges| {
            for (part, ends) in look.parts.iter().zip(edges.windows(2)) {
                match part.1 {
                    Effect::Stop(accept) if counts(accept) => {
                        chances.push(arriving.between(ends[0], ends[1]))
                    }
                    Effect::Stop(_) => chances.push(0.0),
                    Effect::Continue => {}
                }
            }
        });
        chances
    }

    /// The chances of arriving at the last look with each z, and its totals.
    pub(super) fn corrected_last_look(
        &self,
        rates: [f64; 2],
        known: Option<Arrived>,
    ) -> (LookDistribution, Arrived) {
        let (walk, last) = (self.walk(rates), self.looks.len() - 1);
        let (look, shape) = (&self.looks[last], walk.over(walk.times[last]));
        let mean = self.two.contrast.score(rates, look.arms.map(f64::from), self.two.null);
        let cuts: Vec<f64> = (-KNOTS..=KNOTS).map(|i| mean + KNOT_SPACING * f64::from(i)).collect();
        let totals = equivalents(&self.two, look, rates, &cuts).into_iter().map(|w| shape.value(w));
        let mixture = self.follow(rates, known, |_, _, _| {});
        let arrived = Arrived { stage: look.stage, totals: mixture.clone() };
        let knots = cuts.iter().zip(totals).map(|(&z, total)| [z, total]).collect();
        let size = (look.arms[0] + look.arms[1]).into();
        (LookDistribution::Warped { size, knots, mixture }, arrived)
    }
}
