//! How the patients of a study are shared between its two arms.

#[derive(Clone, Debug)]
pub struct Allocation {
    /// Treated patients for each control.
    pub ratio: f64,
    /// Rising sample sizes whose arms are not in the `ratio`, each with its controls.
    pub listed: Vec<(f64, f64)>,
}

impl Allocation {
    /// The patients in the control arm at a sample size.
    pub fn controls(&self, size: f64) -> f64 {
        match self.listed.binary_search_by(|(listed, _)| listed.total_cmp(&size)) {
            Ok(place) => self.listed[place].1,
            Err(_) => (size / (1.0 + self.ratio)).round_ties_even(),
        }
    }
}

/// The fewest patients that two arms share in a ratio, or 1 if that takes more than a dozen.
pub(super) fn block(ratio: f64) -> u32 {
    let is_whole = |controls: f64| (controls - controls.round()).abs() < 1e-9;
    (2..=12).find(|&size| is_whole(f64::from(size) / (1.0 + ratio))).unwrap_or(1)
}
