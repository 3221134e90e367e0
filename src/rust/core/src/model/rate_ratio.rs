//! Events in two arms, whose rates have the ratio `theta`.
//!
//! Given the events in both arms, each is the treated arm's by itself, with the chance
//!
//! ```text
//! share = exposure * theta / (1 + exposure * theta).
//! ```
//!
//! So these are Bernoulli data, on another scale.

#[derive(Clone, Copy, Debug)]
pub struct RateRatio {
    /// The treated arm's exposure over the control's.
    pub exposure: f64,
}

impl RateRatio {
    pub fn share(self, theta: f64) -> f64 {
        let odds = self.exposure * theta;
        if odds.is_infinite() {
            1.0
        } else {
            odds / (1.0 + odds)
        }
    }

    /// It is infinite from a share of 1 on, which the edge of a cell can pass.
    pub fn theta(self, share: f64) -> f64 {
        share / (1.0 - share).max(0.0) / self.exposure
    }
}
