//! The score statistic that compares two arms with yes-or-no outcomes. Pairs hold the control arm
//! first.
//!
//! Farrington, C. P. and Manning, G. (1990). Test statistics and sample size formulae for
//! comparative binomial trials with null hypothesis of non-zero risk difference or non-unity
//! relative risk. *Statistics in Medicine*, 9(12), 1447-1454.

use std::f64::consts::PI;

use crate::numeric::solve::root_between;

/// A z this close to a cut-off is on it.
pub(crate) const TIE: f64 = 1e-10;

/// A difference of rates, or the logarithm of their ratio, is found to this.
const PRECISION: f64 = 1e-15;

/// A ratio whose logarithm is further from 0 counts as 0 or as infinite.
const FURTHEST_LOG: f64 = 40.0;

/// What `theta` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contrast {
    /// The treated rate less the control rate.
    Difference,
    /// The treated rate over the control rate.
    Ratio,
}

/// The rates that are likeliest, given the observed ones, among those that differ by `null`.
fn restricted_to_difference(rates: [f64; 2], sizes: [f64; 2], null: f64) -> [f64; 2] {
    let ([control, treated], odds) = (rates, sizes[0] / sizes[1]);
    let a = 1.0 + odds;
    if null == 0.0 {
        return [(treated + odds * control) / a; 2];
    }
    // The treated rate is the middle root of x^3 + b x^2 + c x + d.
    let b = -(a + treated + odds * control + null * (odds + 2.0)) / a;
    let c = (null * (null + 2.0 * treated + a) + treated + odds * control) / a;
    let d = -treated * null * (1.0 + null) / a;
    let (u, v) =
        ((b * b / 9.0 - c / 3.0).max(0.0).sqrt(), b.powi(3) / 27.0 - b * c / 6.0 + d / 2.0);
    let angle = (PI + (v / u.powi(3).max(f64::MIN_POSITIVE)).clamp(-1.0, 1.0).acos()) / 3.0;
    let treated = (2.0 * u * angle.cos() - b / 3.0).clamp(null.max(0.0), 1.0 + null.min(0.0));
    [treated - null, treated]
}

/// The rates that are likeliest, given the observed ones, among those whose ratio is `null`.
fn restricted_to_ratio(rates: [f64; 2], sizes: [f64; 2], null: f64) -> [f64; 2] {
    // The control rate is the lesser root of a x^2 - b x + c.
    let events = [0, 1].map(|arm| rates[arm] * sizes[arm]);
    let (a, c) = (null * (sizes[0] + sizes[1]), events[0] + events[1]);
    let b = null * (sizes[1] + events[0]) + sizes[0] + events[1];
    let control = (2.0 * c / (b + (b * b - 4.0 * a * c).max(0.0).sqrt())).min(1.0);
    [control, (null * control).min(1.0)]
}

/// The score against no effect, which is the same for both contrasts and takes one division.
#[inline]
pub(super) fn pooled_score(events: [f64; 2], sizes: [f64; 2]) -> f64 {
    let (all, patients) = (events[0] + events[1], sizes[0] + sizes[1]);
    let variance = sizes[0] * sizes[1] * all * (patients - all);
    match variance {
        0.0 => 0.0,
        _ => (events[1] * sizes[0] - events[0] * sizes[1]) * (patients / variance).sqrt(),
    }
}

impl Contrast {
    #[inline]
    pub(super) fn is_no_effect(self, theta: f64) -> bool {
        theta == if self == Self::Ratio { 1.0 } else { 0.0 }
    }

    /// The rates of both arms, from the control rate and `theta`.
    pub fn rates(self, control: f64, theta: f64) -> [f64; 2] {
        let treated = match self {
            Self::Difference => control + theta,
            Self::Ratio => control * theta,
        };
        [control, treated.clamp(0.0, 1.0)]
    }

    /// The least and the most `theta` that is possible at a control rate.
    fn range(self, control: f64) -> [f64; 2] {
        match self {
            Self::Difference => [-control, 1.0 - control],
            Self::Ratio => [0.0, control.recip()],
        }
    }

    /// The least and the most control rate at which a `theta` is possible.
    pub(super) fn controls(self, theta: f64) -> [f64; 2] {
        match self {
            Self::Difference => [-theta, 1.0 - theta],
            Self::Ratio => [0.0, theta.recip()],
        }
    }

    /// The z statistic of some observed rates against a `null`, and 0 where it has no variance. It
    /// rises with the treated rate, and falls with the null. With `fitted` the likeliest rates
    /// under the null, and `v = fitted (1 - fitted) / size` in each arm,
    ///
    /// ```text
    /// z = (rates[1] - rates[0] - null) / sqrt(v[0] + v[1])        for a difference,
    /// z = (rates[1] - null rates[0]) / sqrt(null^2 v[0] + v[1])   for a ratio.
    /// ```
    pub fn score(self, rates: [f64; 2], sizes: [f64; 2], null: f64) -> f64 {
        let (fitted, excess, weight) = match self {
            Self::Difference => {
                (restricted_to_difference(rates, sizes, null), rates[1] - rates[0] - null, 1.0)
            }
            Self::Ratio => {
                (restricted_to_ratio(rates, sizes, null), rates[1] - null * rates[0], null * null)
            }
        };
        let [control, treated] = [0, 1].map(|arm| fitted[arm] * (1.0 - fitted[arm]) / sizes[arm]);
        let variance = weight * control + treated;
        if variance > 0.0 {
            excess / variance.sqrt()
        } else {
            0.0
        }
    }

    /// The null against which some observed rates have a z statistic, or else the end of the range.
    pub fn null_with_score(self, rates: [f64; 2], sizes: [f64; 2], z: f64) -> f64 {
        let (null_at, reach): (fn(f64) -> f64, f64) = match self {
            // The statistic is infinite at a difference of 1 in size, unless that was observed.
            Self::Difference => (|place| place, 1.0 - 1e-9),
            Self::Ratio => (f64::exp, FURTHEST_LOG),
        };
        let observed = match self {
            Self::Difference => rates[1] - rates[0],
            Self::Ratio if rates == [0.0; 2] => 0.0,
            Self::Ratio => (rates[1] / rates[0]).ln().clamp(-reach, reach),
        };
        let excess = |place: f64| self.score(rates, sizes, null_at(place)).atan() - z.atan();
        let end = -z.signum() * reach;
        match (excess(end) * z.signum() > 0.0, self) {
            (true, _) => {
                null_at(root_between((observed, -z.atan()), (end, excess(end)), PRECISION, excess))
            }
            (false, Self::Difference) => -z.signum(),
            (false, Self::Ratio) => (end * f64::INFINITY).exp(),
        }
    }
}

/// How the score's mean follows `theta`, in a large sample with the planned arms.
#[derive(Clone, Copy, Debug)]
pub struct ScoreDrift {
    pub contrast: Contrast,
    pub control: f64,
    /// Treated patients for each control.
    pub ratio: f64,
    pub null: f64,
}

/// An end of the values that are possible, and the drift there.
#[derive(Clone, Copy)]
struct End {
    theta: f64,
    drift: f64,
}

impl ScoreDrift {
    fn drift_within(&self, theta: f64) -> f64 {
        let shares = [1.0, self.ratio].map(|share| share / (1.0 + self.ratio));
        let rates = self.contrast.rates(self.control, theta);
        // Rounding must not move the z scale off the totals.
        f64::from(theta != self.null) * self.contrast.score(rates, shares, self.null)
    }

    /// The two ends, and the slope of the line between them.
    fn ends(&self) -> ([End; 2], f64) {
        let end = |theta: f64| End { theta, drift: self.drift_within(theta) };
        let [low, high] = self.contrast.range(self.control).map(end);
        ([low, high], (high.drift - low.drift) / (high.theta - low.theta))
    }

    /// The mean of the z statistic over the root of the sample size, in a large sample. Past the
    /// values that are possible it goes on in a straight line, so that every z has a `theta`.
    pub fn drift(&self, theta: f64) -> f64 {
        let [least, most] = self.contrast.range(self.control);
        let within = theta.clamp(least, most);
        if within == theta {
            return self.drift_within(theta);
        }
        self.drift_within(within) + (theta - within) * self.ends().1
    }

    /// The `theta` that has a drift.
    pub fn theta(&self, drift: f64) -> f64 {
        let ([low, high], slope) = self.ends();
        let beyond = |end: End| end.theta + (drift - end.drift) / slope;
        if drift < low.drift || drift.is_nan() {
            return beyond(low);
        } else if drift > high.drift {
            return beyond(high);
        }
        let excess = |theta: f64| self.drift_within(theta) - drift;
        root_between(
            (low.theta, low.drift - drift),
            (high.theta, high.drift - drift),
            PRECISION,
            excess,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::Contrast::{Difference, Ratio};
    use super::*;

    #[test]
    fn the_restricted_rates_have_the_highest_likelihood() {
        let sizes = [30.0, 50.0];
        for rates in [[0.8, 0.7], [0.0, 0.0], [0.1, 1.0]] {
            let term = |count: f64, rate: f64| if count > 0.0 { count * rate.ln() } else { 0.0 };
            let likelihood = |fitted: [f64; 2]| -> f64 {
                let of_arm = |arm: usize| {
                    term(rates[arm], fitted[arm]) + term(1.0 - rates[arm], 1.0 - fitted[arm])
                };
                sizes[0] * of_arm(0) + sizes[1] * of_arm(1)
            };
            let nulls = [(Difference, -0.4), (Difference, 0.1), (Ratio, 0.7), (Ratio, 2.5)];
            for (contrast, null) in nulls {
                let best = likelihood(match contrast {
                    Difference => restricted_to_difference(rates, sizes, null),
                    Ratio => restricted_to_ratio(rates, sizes, null),
                });
                let [least, most] = contrast.controls(null);
                let controls = (0..=1000).map(|i| f64::from(i) / 1000.0);
                let others = controls.filter(|control| (least..=most).contains(control));
                let mut others = others.map(|control| likelihood(contrast.rates(control, null)));
                assert!(others.all(|other| other <= best + 1e-9));
            }
        }
    }

    #[test]
    fn the_score_rises_with_the_treated_events() {
        let differences = [-0.6, -0.05, 0.0, 0.2].map(|null| (Difference, null));
        for (contrast, null) in
            differences.into_iter().chain([0.3, 1.0, 1.5].map(|null| (Ratio, null)))
        {
            for (n, m) in [(1, 1), (7, 21), (40, 20)] {
                for control in (0..=n).map(|events| f64::from(events) / f64::from(n)) {
                    let z = |events: u32| {
                        let rates = [control, f64::from(events) / f64::from(m)];
                        contrast.score(rates, [n.into(), m.into()], null)
                    };
                    assert!((0..=m).map(z).is_sorted(), "{null} {n} {m} {control}");
                }
            }
        }
    }

    #[test]
    fn both_inverses_lead_back() {
        for (contrast, null) in [(Difference, -0.1), (Ratio, 0.8)] {
            let arms = ScoreDrift { contrast, control: 0.2, ratio: 2.0, null };
            for theta in [-0.5, -0.2, -0.1, 0.0, 0.3, 0.8, 2.0, 7.0] {
                assert!((arms.theta(arms.drift(theta)) - theta).abs() < 1e-13);
            }
            for (rates, z) in [([0.0, 0.1], 1.96), ([0.3, 0.5], -2.5), ([1.0, 0.9], 0.3)] {
                let null = contrast.null_with_score(rates, [20.0, 10.0], z);
                assert!((contrast.score(rates, [20.0, 10.0], null) - z).abs() < 1e-6);
            }
        }
        assert_eq!(Difference.null_with_score([0.0, 1.0], [5.0, 5.0], -1.0), 1.0);
        assert_eq!(Ratio.null_with_score([0.0, 0.4], [5.0, 5.0], -1.0), f64::INFINITY);
    }
}
