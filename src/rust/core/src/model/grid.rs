//! The values of a parameter that can take only some, as the share in a lot can.

/// The multiples of `1 / steps` from 0 to 1. A search among them bisects, where another would call
/// a solver.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub steps: f64,
}

impl Grid {
    /// The position of the nearest value.
    pub fn index(self, theta: f64) -> u64 {
        (theta * self.steps).round() as u64
    }

    pub fn at(self, index: u64) -> f64 {
        index as f64 / self.steps
    }

    pub fn nearest(self, theta: f64) -> f64 {
        (theta * self.steps).round() / self.steps
    }

    /// The nearest value at or below, and that at or above.
    pub fn around(self, theta: f64) -> [f64; 2] {
        [(theta * self.steps).floor() / self.steps, (theta * self.steps).ceil() / self.steps]
    }
}
