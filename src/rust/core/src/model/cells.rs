//! How the totals of a stage fall into cells.

use std::ops::Range;

use super::support::{Support, TOP};

/// The cells into which the totals of a kind of data fall. The defaults are for counts, where each
/// total is a cell.
pub trait Cells {
    fn support(&self) -> Support;

    /// Whether the cells that matter can become too many to sum over, as a sample grows.
    fn can_be_too_wide(&self) -> bool {
        false
    }

    /// The most looks of a test, where that is fewer than its stages can be.
    fn most_looks(&self) -> Option<f64> {
        None
    }

    /// A total in the data's own units, as a reduced one.
    fn reduced(&self, _size: f64, total: f64) -> f64 {
        total
    }

    /// A reduced total for each unit of size, in the data's own units.
    fn mean_of(&self, reduced: f64) -> f64 {
        reduced
    }

    /// The reduced total at which a cell starts. It is infinite past the last of endless cells.
    fn edge(&self, _size: f64, cell: u32) -> f64 {
        if cell > TOP {
            f64::INFINITY
        } else {
            cell.into()
        }
    }

    /// A cell that starts near a reduced total, from which to search.
    fn cell_near(&self, _size: f64, reduced: f64) -> u32 {
        reduced.ceil() as u32
    }

    /// The least and the most total in some cells, in the data's own units.
    fn totals(&self, size: f64, cells: &Range<u32>) -> (f64, f64) {
        (self.edge(size, cells.start), self.edge(size, cells.end) - 1.0)
    }

    /// The cell that holds a finite total, in the data's own units.
    fn cell_of(&self, _size: f64, total: f64) -> u32 {
        (total as u32).min(TOP)
    }

    /// Whether a total in a cell also ends the cell below.
    fn is_on_edge(&self, _size: f64, _cell: u32, _total: f64) -> bool {
        false
    }

    /// The cuts at which cells were made to start, each as `(sample size, total)`.
    fn cuts(&self) -> Vec<(f64, f64)> {
        Vec::new()
    }

    /// Whether a cell starts at one of the [`Cells::cuts`].
    fn is_given(&self, _size: f64, _cell: u32) -> bool {
        false
    }
}
