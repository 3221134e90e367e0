//! The members of the relaxation's pool: the sets of multipliers at which it is worked out.
//!
//! Which multipliers bound a node best depends on how much of each target is left, so they are
//! spread around the dual's optimum.

use std::ops::Range;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::design::problem::targets::Targets;
use crate::design::problem::Multipliers;

/// The spread on the log scale, from the first member after the centre to the last. Nodes near the
/// root need a fine pool, and those near the leaves a wide one.
const LEAST_SPREAD: f64 = 0.12;
const MOST_SPREAD: f64 = 3.0;

/// All prices also move together, by up to these multiples of the spread. High prices show
/// that what is left of the targets cannot be met.
const COMMON_MOVES: Range<f64> = -1.0..2.0;

/// A price is at least this share of the mean price, so that the pool can make it count.
const LEAST_PRICE: f64 = 0.02;

/// The least and the most that probing raises a price by, as shares of all the prices.
const LEAST_RISE: f64 = 0.03;
const MOST_RISE: f64 = 3.0;

/// A multiplier for each target, and one for each size measure.
pub(super) struct Member {
    pub prices: Vec<f64>,
    pub weights: Vec<f64>,
}

/// The weights of the size measures, where each term puts its whole weight on the measure at an
/// offset from 0 to 1.
fn on_measures(terms: &[f64], measures: &[usize], mut offset: impl FnMut() -> f64) -> Vec<f64> {
    let (total, mut weights) = (terms.iter().sum::<f64>(), Vec::new());
    for (weight, &count) in terms.iter().zip(measures) {
        let chosen = (offset() * count as f64) as usize;
        weights.extend((0..count).map(|index| if index == chosen { weight / total } else { 0.0 }));
    }
    weights
}

/// Members around a centre. `measures` holds the number of size measures of each term, with the
/// centre's in the middle.
pub(super) fn around(centre: &Multipliers, measures: &[usize], size: usize) -> Vec<Member> {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(0);
    let least = LEAST_PRICE * centre.prices.iter().sum::<f64>() / centre.prices.len() as f64;
    let member = |member: usize| {
        let share = member as f64 / size as f64;
        let spread =
            if member == 0 { 0.0 } else { LEAST_SPREAD * (MOST_SPREAD / LEAST_SPREAD).powf(share) };
        let common = random.gen_range(COMMON_MOVES);
        let mut moved = |by: f64| (spread * (by + random.gen_range(-1.0..1.0))).exp();
        let prices =
            centre.prices.iter().map(|price| price.max(least * spread) * moved(common)).collect();
        let terms: Vec<f64> = centre.weights.iter().map(|weight| weight * moved(0.0)).collect();
        let offset = || 0.5 + 0.5 * spread.min(1.0) * random.gen_range(-1.0..1.0);
        Member { prices, weights: on_measures(&terms, measures, offset) }
    };
    (0..size).map(member).collect()
}

/// Members between two points, most with one price raised: that of a target on an outer decision.
/// It shows that too long a tail would break the target.
pub(super) fn for_probing(
    [from, to]: [&Multipliers; 2],
    targets: &Targets,
    measures: &[usize],
    size: usize,
) -> Vec<Member> {
    let raised: Vec<usize> = targets.on_outer_decisions().collect();
    let total: f64 = from.prices.iter().sum();
    let member = |member: usize| {
        let (round, turn) = (member / (raised.len() + 1), member % (raised.len() + 1));
        // The powers of the plastic number spread any number of rounds evenly over a square.
        let [way, height] =
            [0.754_877_67, 0.569_840_29].map(|by| (0.5 + round as f64 * by).fract());
        let mixed = |from: &[f64], to: &[f64]| -> Vec<f64> {
            from.iter().zip(to).map(|(from, to)| from + way * (to - from)).collect()
        };
        let mut prices = mixed(&from.prices, &to.prices);
        if let Some(&c) = raised.get(turn) {
            prices[c] += total * LEAST_RISE * (MOST_RISE / LEAST_RISE).powf(height);
        }
        Member {
            prices,
            weights: on_measures(&mixed(&from.weights, &to.weights), measures, || 0.5),
        }
    };
    (0..size).map(member).collect()
}
