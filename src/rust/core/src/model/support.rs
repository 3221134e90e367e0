//! The cells of a stage, and how sampling moves among them.

use std::ops::Range;

/// The last cell where the totals have no end. It stands for all from there on.
pub const TOP: u32 = 1 << 30;

/// The least count that is above a number, or on it if that `is_included`. A cast rounds down, far
/// faster than the library does.
#[inline(always)]
pub(super) fn count_above(number: f64, is_included: bool) -> u32 {
    /// The rounding of a product of a mean and a size, as a share.
    const ROUNDING: f64 = 1e-14;
    let number = number * if is_included { 1.0 - ROUNDING } else { 1.0 + ROUNDING };
    let below = number as u32;
    let is_short = if is_included { f64::from(below) < number } else { f64::from(below) <= number };
    below.saturating_add(is_short.into())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Support {
    /// A cell is a count, to which an observation adds 0 or 1.
    Binary,
    /// A cell is a count, to which an observation can add any number.
    Counts,
    /// A cell is a narrow interval of totals, and an observation can lead to any other.
    Real,
}

impl Support {
    /// Whether a total is at most the sample size, so that the cells of a stage are few.
    pub fn is_bounded(self) -> bool {
        self == Self::Binary
    }

    /// Whether sampling can lead to a lower total.
    pub fn can_fall(self) -> bool {
        self == Self::Real
    }

    /// The least difference between two totals.
    pub fn spacing(self) -> f64 {
        match self {
            Self::Binary | Self::Counts => 1.0,
            Self::Real => 0.0,
        }
    }

    /// The least total that is above a number, or on it if that `is_included`.
    pub fn total_above(self, number: f64, is_included: bool) -> f64 {
        match self {
            Self::Real => number,
            _ => count_above(number, is_included).into(),
        }
    }

    /// The last cell of stage `n`.
    #[inline]
    pub fn top(self, n: u32) -> u32 {
        if self == Self::Binary {
            n
        } else {
            TOP
        }
    }

    /// The cells to which one or more stages lead from these.
    #[inline]
    pub fn spread(self, cells: &Range<u32>, stages: u32) -> Range<u32> {
        match self {
            Self::Binary => cells.start..cells.end + stages,
            Self::Counts => cells.start..TOP + 1,
            Self::Real => 0..TOP + 1,
        }
    }

    /// The cells from which a further sample of this size can come to a total.
    pub fn leading_to(self, total: f64, size: f64) -> Range<u32> {
        let most = (total as u32).min(TOP);
        match self {
            Self::Binary => (total - size) as u32..most + 1,
            Self::Counts => 0..most + 1,
            Self::Real => 0..TOP + 1,
        }
    }

    /// The cells of the stage before from which sampling must come to these.
    pub fn sure_to_reach(self, cells: &Range<u32>) -> Range<u32> {
        match self {
            Self::Binary => cells.start..cells.end - 1,
            _ if self.spread(cells, 1) == *cells => cells.clone(),
            _ => 0..0,
        }
    }
}
