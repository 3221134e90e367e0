//! The sample size at each stage.

use std::sync::Arc;

/// Sizes within this share of each other are the same. Exposures are sums of decimal fractions.
pub const SAME_SIZE: f64 = 1e-10;

/// Stage `n` comes after `n` observations, unless the sizes are listed. They then need not be
/// whole.
#[derive(Clone, Debug)]
pub struct Clock(Option<Arc<[f64]>>);

impl Clock {
    pub const WHOLE: Self = Self(None);

    /// Rising sizes, at least one. Later stages follow at their mean spacing.
    pub fn listed(sizes: &[f64]) -> Self {
        Self(Some(sizes.into()))
    }

    pub fn sizes(&self) -> Option<&[f64]> {
        self.0.as_deref()
    }

    #[inline]
    pub fn size(&self, stage: u32) -> f64 {
        match (self.sizes(), stage as usize) {
            (None, _) | (_, 0) => stage.into(),
            (Some(sizes), n) if n <= sizes.len() => sizes[n - 1],
            (Some(sizes), n) => sizes[sizes.len() - 1] * n as f64 / sizes.len() as f64,
        }
    }

    /// The last listed or whole stage that a sample of this size has reached.
    pub fn stage_at(&self, size: f64) -> u32 {
        let size = size * (1.0 + SAME_SIZE);
        self.sizes()
            .map_or(size as u32, |sizes| sizes.partition_point(|&listed| listed <= size) as u32)
    }

    /// The clock that starts at `size`, which has reached `stage` but not the `horizon`.
    pub fn after(&self, stage: u32, size: f64, horizon: u32) -> Self {
        if self.0.is_none() && size == f64::from(stage) {
            return Self::WHOLE;
        }
        Self(Some((stage + 1..=horizon).map(|n| self.size(n) - size).collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_of_fractions_reaches_its_look() {
        let clock = Clock::listed(&[0.3, 0.8, 1.5]);
        assert_eq!([0.2, 0.7 + 0.1, 1.0].map(|size| clock.stage_at(size)), [0, 2, 2]);
        assert_eq!([0, 2, 4].map(|stage| clock.size(stage)), [0.0, 0.8, 2.0]);
    }
}
