//! The chance of any interval of counts at one look.

/// The probabilities of the cells at one point, summed from each end so that small
/// tails are precise.
pub(crate) struct TailSums {
    first: u64,
    below: Vec<f64>,
    above: Vec<f64>,
}

impl TailSums {
    /// The sums of the probabilities of the cells from `first` on. Other cells have none.
    pub fn new(first: u32, masses: &[f64]) -> Self {
        let (mut below, mut above) = (vec![0.0; masses.len() + 1], vec![0.0; masses.len() + 1]);
        for (i, j) in (0..masses.len()).zip((0..masses.len()).rev()) {
            below[i + 1] = below[i] + masses[i];
            above[j] = above[j + 1] + masses[j];
        }
        Self { first: first.into(), below, above }
    }

    pub fn cells(&self) -> usize {
        self.below.len() - 1
    }

    /// The cell after the last that has a probability.
    pub fn end(&self) -> u64 {
        self.first + self.below.len() as u64 - 1
    }

    /// The probability of the cells `from..to`.
    #[inline]
    pub fn between(&self, from: u64, to: u64) -> f64 {
        let place = |cut: u64| (cut.saturating_sub(self.first) as usize).min(self.below.len() - 1);
        let (from, to) = (place(from), place(to));
        if self.below[to] < self.above[from] {
            self.below[to] - self.below[from]
        } else {
            self.above[from] - self.above[to]
        }
    }

    /// The probability between two cuts, which are counted in `2^-bits` of a cell.
    pub fn between_parts(&self, from: u64, to: u64, bits: u32) -> f64 {
        let at = |sums: &[f64], cut: u64| {
            let cut = cut.saturating_sub(self.first << bits);
            let sum = |cell: u64| sums[(cell as usize).min(sums.len() - 1)];
            let share = (cut - (cut >> bits << bits)) as f64 / (1_u64 << bits) as f64;
            sum(cut >> bits) * (1.0 - share) + sum((cut >> bits) + 1) * share
        };
        match (at(&self.below, to), at(&self.above, from)) {
            (below, above) if below < above => below - at(&self.below, from),
            (_, above) => above - at(&self.above, to),
        }
    }
}
