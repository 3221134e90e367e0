//! Numbers taken four at a time.

use std::array::from_fn;

use crate::numeric::kernel::each;
use crate::numeric::kernel::{larger, power_of_two, LANES};
use crate::numeric::wide::Wide;

/// Compiles a body twice, so that for the usual single group of lanes its loops vanish.
macro_rules! with_groups {
    ($count:expr, |$groups:ident| $body:expr) => {
        match $count {
            1 => {
                let $groups = 1;
                $body
            }
            $groups => $body,
        }
    };
}
pub(crate) use with_groups;

#[inline(always)]
pub(crate) fn total([a, b, c, d]: [f64; LANES]) -> f64 {
    (a + c) + (b + d)
}

/// Four numbers of wide range. The exponents are whole numbers.
#[derive(Clone, Copy)]
pub(crate) struct WideLanes {
    pub mantissa: [f64; LANES],
    pub exponent: [f64; LANES],
}

impl WideLanes {
    pub fn of(number: impl Fn(usize) -> Wide) -> Self {
        let numbers: [Wide; LANES] = from_fn(number);
        Self { mantissa: numbers.map(|x| x.mantissa), exponent: numbers.map(|x| x.exponent as f64) }
    }

    #[inline(always)]
    pub fn times(&self, other: &Self) -> Self {
        Self {
            mantissa: each(|i| self.mantissa[i] * other.mantissa[i]),
            exponent: each(|i| self.exponent[i] + other.exponent[i]),
        }
    }

    /// Each number times a factor, for products up to 1. As in [`Wide::mantissa_at`], those with
    /// too low an exponent are zero.
    #[inline(always)]
    pub fn plainly_times(&self, factor: Wide) -> [f64; LANES] {
        let exponent = |i: usize| larger(self.exponent[i] + factor.exponent as f64, -1023.0);
        each(|i| factor.mantissa * self.mantissa[i] * power_of_two(exponent(i)))
    }
}
