//! The cells of a stage, and how sampling moves among them.

use std::ops::Range;

/// The last cell where the totals have no end. It stands for all from there on.
pub const TOP: u32 = 1 << 30;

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

    /// The cells of the stage before from which sampling must come to these.
    pub fn sure_to_reach(self, cells: &Range<u32>) -> Range<u32> {
        match self {
            Self::Binary => cells.start..cells.end - 1,
            _ if self.spread(cells, 1) == *cells => cells.clone(),
            _ => 0..0,
        }
    }
}
