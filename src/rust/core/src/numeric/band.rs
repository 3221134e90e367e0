//! A band matrix: each row is zero outside one stretch of columns.

use std::ops::Range;

use super::kernel::each;

#[derive(Default)]
pub struct Band {
    /// For each row, its first column and the place of its entries.
    rows: Vec<(usize, Range<usize>)>,
    entries: Vec<f64>,
}

/// Adds `factor` times `values` to `sums`.
#[inline(always)]
pub(crate) fn add_multiple(sums: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

/// The sum of the products, as far as the shorter of the two goes.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Separate sums let the additions overlap.
    const SUMS: usize = 8;
    let length = a.len().min(b.len());
    let (a, b) = (a[..length].chunks_exact(SUMS), b[..length].chunks_exact(SUMS));
    let rest: f64 = a.remainder().iter().zip(b.remainder()).map(|(a, b)| a * b).sum();
    // A fold would not be inlined into a kernel.
    let mut sums = [0.0; SUMS];
    for (a, b) in a.zip(b) {
        sums = each(|i| sums[i] + a[i] * b[i]);
    }
    sums.iter().sum::<f64>() + rest
}

impl Band {
    pub fn with_capacity(rows: usize, entries: usize) -> Self {
        Self { rows: Vec::with_capacity(rows), entries: Vec::with_capacity(entries) }
    }

    #[inline]
    pub fn push_row(&mut self, first: usize, entries: impl Iterator<Item = f64>) {
        let start = self.entries.len();
        self.entries.extend(entries);
        self.rows.push((first, start..self.entries.len()));
    }

    #[inline]
    pub fn row(&self, index: usize) -> (usize, &[f64]) {
        let (first, place) = &self.rows[index];
        (*first, &self.entries[place.clone()])
    }

    pub fn row_mut(&mut self, index: usize) -> (usize, &mut [f64]) {
        let (first, place) = &self.rows[index];
        (*first, &mut self.entries[place.clone()])
    }

    /// The matrix times a vector.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let product = |index: usize| {
            let (first, entries) = self.row(index);
            entries.iter().zip(&vector[first..]).map(|(entry, value)| entry * value).sum()
        };
        (0..self.rows.len()).map(product).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_meet_their_own_columns() {
        let mut band = Band::default();
        band.push_row(0, [1.0, 2.0].into_iter());
        band.push_row(2, [3.0].into_iter());
        band.push_row(3, std::iter::empty());
        assert_eq!(band.times(&[1.0, 10.0, 100.0]), [21.0, 300.0, 0.0]);
    }
}
