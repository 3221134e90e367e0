//! Floating-point numbers whose exponent cannot overflow or underflow.

use std::ops::{Add, Mul, Neg};

/// The two sides of a comparison are tied if they agree to this share.
pub const TIE: f64 = 1e-9;

/// `mantissa * 2^exponent`. Operations leave the mantissa as it falls, so a long
/// chain of them needs [`Wide::normalised`].
#[derive(Clone, Copy, Debug)]
pub struct Wide {
    pub mantissa: f64,
    pub exponent: i64,
}

/// `2^exponent` for an exponent up to 1023, and zero where it would be subnormal.
#[inline]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent.max(-1023) + 1023) as u64) << 52)
}

impl Wide {
    /// The exponent of zero is below that of any other number, so it never leads a sum.
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: -(1 << 44) };
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0 };

    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// The number with its mantissa brought to a size of 1 to 2.
    #[inline]
    pub fn normalised(self) -> Self {
        const FIELD: u64 = 0x7ff << 52;
        if self.is_zero() {
            return Self::ZERO;
        }
        let (bits, lift) = if self.mantissa.is_subnormal() {
            ((self.mantissa * power_of_two(64)).to_bits(), 64)
        } else {
            (self.mantissa.to_bits(), 0)
        };
        Self {
            mantissa: f64::from_bits(bits & !FIELD | 1.0_f64.to_bits()),
            exponent: self.exponent + ((bits & FIELD) >> 52) as i64 - 1023 - lift,
        }
    }

    /// The mantissa that goes with an exponent at least as large as this number's.
    #[inline]
    pub fn mantissa_at(self, exponent: i64) -> f64 {
        self.mantissa * power_of_two(self.exponent - exponent)
    }

    /// The nearest `f64` of a number below `2^1024`, and zero for a subnormal one.
    #[inline]
    pub fn to_f64(self) -> f64 {
        self.normalised().mantissa_at(0)
    }

    /// `self / other`, for a quotient below `2^1024`.
    pub fn share_of(self, other: Self) -> f64 {
        Self { mantissa: self.mantissa / other.mantissa, exponent: self.exponent - other.exponent }
            .to_f64()
    }

    pub fn recip(self) -> Self {
        Self { mantissa: self.mantissa.recip(), exponent: -self.exponent }
    }

    /// The order of two non-negative numbers, `Equal` if they are tied.
    #[inline]
    pub fn compare(self, other: Self) -> std::cmp::Ordering {
        let top = self.exponent.max(other.exponent);
        let (left, right) = (self.mantissa_at(top), other.mantissa_at(top));
        (left * (1.0 - TIE) > right).cmp(&(right * (1.0 - TIE) > left))
    }

    /// The sum of the terms, and the sum of their sizes.
    #[inline]
    pub fn sum_and_size(terms: impl Iterator<Item = Self> + Clone) -> (Self, Self) {
        let exponent = terms.clone().fold(Self::ZERO.exponent, |top, term| top.max(term.exponent));
        let (sum, size) = terms
            .map(|term| term.mantissa_at(exponent))
            .fold((0.0, 0.0), |(sum, size), m| (sum + m, size + m.abs()));
        let at = |mantissa: f64| Self { mantissa, exponent };
        (at(sum), at(size))
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(mantissa: f64) -> Self {
        Self { mantissa, exponent: 0 }.normalised()
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self { mantissa: self.mantissa * other.mantissa, exponent: self.exponent + other.exponent }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self { mantissa: self.mantissa_at(exponent) + other.mantissa_at(exponent), exponent }
    }
}

impl Neg for Wide {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cmp::Ordering::*;

    #[test]
    fn products_go_far_below_f64_and_back() {
        let tiny = Wide::from(5e-324) * Wide::from(5e-324);
        assert_eq!(tiny.exponent, -2148);
        assert_eq!(tiny.to_f64(), 0.0);
        assert_eq!((tiny + tiny + tiny).share_of(tiny), 3.0);
    }

    #[test]
    fn zero_never_leads() {
        let tiny = Wide::from(1e-300) * Wide::from(1e-300);
        assert_eq!((Wide::ZERO * Wide::from(1e300) + tiny).share_of(tiny), 1.0);
        assert_eq!(Wide::ZERO.compare(tiny), Less);
        assert_eq!(Wide::ZERO.compare(Wide::ZERO), Equal);
    }

    #[test]
    fn only_close_numbers_tie() {
        assert_eq!(Wide::from(1.0 + 1e-10).compare(Wide::ONE), Equal);
        assert_eq!(Wide::from(1.0 + 1e-8).compare(Wide::ONE), Greater);
    }
}
