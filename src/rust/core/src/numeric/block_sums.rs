//! The sum of any stretch of many numbers that are not negative. It is quicker to set up than sums
//! from each end, and slower to ask.

const BLOCK: usize = 128;

pub(crate) struct BlockSums {
    values: Vec<f64>,
    blocks: Vec<f64>,
}

fn sum(values: &[f64]) -> f64 {
    super::band::dot(values, &[1.0; 2 * BLOCK][..values.len()])
}

impl BlockSums {
    pub fn new(values: Vec<f64>) -> Self {
        Self { blocks: values.chunks(BLOCK).map(sum).collect(), values }
    }

    /// The sum of the values at `from..to`.
    pub fn between(&self, from: usize, to: usize) -> f64 {
        let (first, end) = (from.div_ceil(BLOCK), to / BLOCK);
        if first >= end {
            return sum(&self.values[from..to]);
        }
        sum(&self.values[from..first * BLOCK])
            + self.blocks[first..end].iter().sum::<f64>()
            + sum(&self.values[end * BLOCK..to])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_stretch_has_its_plain_sum() {
        let values: Vec<f64> = (0..700).map(f64::from).collect();
        let sums = BlockSums::new(values.clone());
        for (from, to) in (0..=700).step_by(7).flat_map(|a| (a..=700).map(move |b| (a, b))) {
            assert_eq!(sums.between(from, to), values[from..to].iter().sum::<f64>());
        }
    }
}
