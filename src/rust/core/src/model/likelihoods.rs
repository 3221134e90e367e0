//! The Bernoulli likelihoods of a cell under several probabilities, four at a time.

use std::array::from_fn;

use super::bernoulli::Likelihood;
use crate::numeric::kernel::{larger, scale, LANES};
use crate::numeric::wide::Wide;
use crate::numeric::wide_lanes::{total, with_groups, WideLanes};

/// Weighted likelihoods. Lanes beyond the last probability hold zero.
pub(crate) struct Likelihoods {
    shift: u32,
    /// For each group of lanes, the low and the high powers of success, then of failure.
    tables: Vec<Vec<[WideLanes; 4]>>,
    here: Vec<WideLanes>,
}

impl Likelihoods {
    /// The likelihoods up to a horizon, for terms given as `(theta, weight)`.
    pub fn new(terms: impl Iterator<Item = (f64, f64)>, horizon: u32) -> Self {
        let terms: Vec<(Likelihood, Wide)> =
            terms.map(|(theta, weight)| (Likelihood::new(theta, horizon), weight.into())).collect();
        let shift = Likelihood::shift(horizon);
        let table = |group: &[(Likelihood, Wide)]| {
            let entry = |m: u32| {
                from_fn(|part| {
                    WideLanes::of(|i| match group.get(i) {
                        Some((likelihood, weight)) if part == 0 => {
                            likelihood.factors(m)[0] * *weight
                        }
                        Some((likelihood, _)) => likelihood.factors(m)[part],
                        None => Wide::ZERO,
                    })
                })
            };
            (0..1 << shift).map(entry).collect()
        };
        let tables: Vec<Vec<[WideLanes; 4]>> = terms.chunks(LANES).map(table).collect();
        Self { shift, here: vec![WideLanes::of(|_| Wide::ZERO); tables.len()], tables }
    }

    pub fn groups(&self) -> usize {
        self.here.len()
    }

    /// The likelihoods of one group in a cell.
    #[inline(always)]
    pub fn at(&self, group: usize, n: u32, s: u32) -> WideLanes {
        let (s, failures, mask) = (s as usize, (n - s) as usize, (1 << self.shift) - 1);
        let table = &self.tables[group];
        let success = table[s & mask][0].times(&table[s >> self.shift][1]);
        success.times(&table[failures & mask][2].times(&table[failures >> self.shift][3]))
    }

    /// Moves to a cell, and returns the largest exponent there.
    #[inline(always)]
    pub fn move_to(&mut self, groups: usize, n: u32, s: u32) -> f64 {
        let mut top = Wide::ZERO.exponent as f64;
        for group in 0..groups {
            let here = self.at(group, n, s);
            self.here[group] = here;
            let [a, b, c, d] = here.exponent;
            top = larger(top, larger(larger(a, c), larger(b, d)));
        }
        top
    }

    /// The likelihoods over `2^top`. One that is far smaller is lifted, as by [`scale`].
    #[inline(always)]
    pub fn aligned(&self, groups: usize, top: f64) -> impl Iterator<Item = [f64; LANES]> + '_ {
        self.here[..groups]
            .iter()
            .map(move |here| from_fn(|i| here.mantissa[i] * scale(here.exponent[i] - top)))
    }

    pub fn get(&self, index: usize) -> Wide {
        let (here, lane) = (&self.here[index / LANES], index % LANES);
        Wide { mantissa: here.mantissa[lane], exponent: here.exponent[lane] as i64 }.normalised()
    }

    /// The sum of the weighted likelihoods in a cell.
    #[inline(always)]
    pub fn sum_at(&mut self, n: u32, s: u32) -> Wide {
        with_groups!(self.groups(), |groups| {
            let top = self.move_to(groups, n, s);
            let mantissa = self.aligned(groups, top).map(total).sum();
            Wide { mantissa, exponent: top as i64 }
        })
    }
}
