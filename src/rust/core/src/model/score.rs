//! The score statistic that compares two arms with yes-or-no outcomes. `theta` is the treated rate
//! less the control rate. Pairs hold the control arm first.
//!
//! Farrington, C. P. and Manning, G. (1990). Test statistics and sample size formulae for
//! comparative binomial trials with null hypothesis of non-zero risk difference or non-unity
//! relative risk. *Statistics in Medicine*, 9(12), 1447-1454.

use std::f64::consts::PI;

use crate::numeric::solve::root_between;

/// A z this close to a cut-off is on it.
pub(crate) const TIE: f64 = 1e-10;

/// A difference of rates is found to this.
const PRECISION: f64 = 1e-15;

/// The rates that are likeliest, given the observed ones, among those that differ by `null`.
fn restricted(rates: [f64; 2], sizes: [f64; 2], null: f64) -> [f64; 2] {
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

/// The z statistic of some observed rates against a difference, and 0 where it has no variance. It
/// rises with the treated rate, and falls with the difference. With `fitted` the likeliest rates
/// that differ by `null`,
///
/// ```text
/// z = (rates[1] - rates[0] - null) / sqrt(sum over arms of fitted (1 - fitted) / size)
/// ```
pub fn score(rates: [f64; 2], sizes: [f64; 2], null: f64) -> f64 {
    let fitted = restricted(rates, sizes, null);
    let variance: f64 =
        fitted.iter().zip(sizes).map(|(rate, size)| rate * (1.0 - rate) / size).sum();
    if variance > 0.0 {
        (rates[1] - rates[0] - null) / variance.sqrt()
    } else {
        0.0
    }
}

/// The difference against which some observed rates have a z statistic.
pub fn null_with_score(rates: [f64; 2], sizes: [f64; 2], z: f64) -> f64 {
    let observed = rates[1] - rates[0];
    // The statistic is infinite at a difference of 1 in size, unless that was observed.
    let end = -z.signum() * (1.0 - 1e-9);
    let excess = |null: f64| score(rates, sizes, null).atan() - z.atan();
    match excess(end) * z.signum() > 0.0 {
        true => root_between((observed, -z.atan()), (end, excess(end)), PRECISION, excess),
        false => -z.signum(),
    }
}

/// The rates of both arms, from the control rate and the difference.
pub fn rates(control: f64, theta: f64) -> [f64; 2] {
    [control, (control + theta).clamp(0.0, 1.0)]
}

/// How the score's mean follows the true difference, in a large sample with the planned arms.
#[derive(Clone, Copy, Debug)]
pub struct ScoreDrift {
    pub control: f64,
    /// Treated patients for each control.
    pub ratio: f64,
    /// The difference under the null.
    pub null: f64,
}

/// An end of the differences that are possible, and the drift there.
#[derive(Clone, Copy)]
struct End {
    theta: f64,
    drift: f64,
}

impl ScoreDrift {
    fn drift_within(&self, theta: f64) -> f64 {
        let shares = [1.0, self.ratio].map(|share| share / (1.0 + self.ratio));
        // Rounding must not move the z scale off the totals.
        f64::from(theta != self.null) * score(rates(self.control, theta), shares, self.null)
    }

    /// The least and the most difference, each with its drift.
    fn ends(&self) -> [End; 2] {
        [-self.control, 1.0 - self.control]
            .map(|theta| End { theta, drift: self.drift_within(theta) })
    }

    /// The mean of the z statistic over the root of the sample size, in a large sample. Past the
    /// differences that are possible it goes on in a straight line, so that every z has a
    /// difference.
    pub fn drift(&self, theta: f64) -> f64 {
        let within = theta.clamp(-self.control, 1.0 - self.control);
        if within == theta {
            return self.drift_within(theta);
        }
        let [low, high] = self.ends();
        self.drift_within(within) + (theta - within) * (high.drift - low.drift)
    }

    /// The difference that has a drift.
    pub fn difference(&self, drift: f64) -> f64 {
        let [low, high] = self.ends();
        let beyond = |end: End| end.theta + (drift - end.drift) / (high.drift - low.drift);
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
    use super::*;

    #[test]
    fn the_restricted_rates_have_the_highest_likelihood() {
        for (rates, null) in [([0.8, 0.7], -0.15), ([0.0, 0.0], 0.1), ([0.1, 1.0], -0.4)] {
            let sizes = [30.0, 50.0];
            let term = |count: f64, rate: f64| if count > 0.0 { count * rate.ln() } else { 0.0 };
            let likelihood = |fitted: [f64; 2]| -> f64 {
                let of_arm = |arm: usize| {
                    term(rates[arm], fitted[arm]) + term(1.0 - rates[arm], 1.0 - fitted[arm])
                };
                sizes[0] * of_arm(0) + sizes[1] * of_arm(1)
            };
            let best = likelihood(restricted(rates, sizes, null));
            let others = (0..=1000).map(|i| f64::from(i) / 1000.0).map(|p| [p, p + null]);
            let others = others.filter(|pair| (0.0..=1.0).contains(&pair[1]));
            assert!(others.map(likelihood).all(|other| other <= best + 1e-9));
        }
    }

    #[test]
    fn the_score_rises_with_the_treated_events() {
        for null in [-0.6, -0.05, 0.0, 0.2] {
            for (n, m) in [(1, 1), (7, 21), (40, 20)] {
                for control in (0..=n).map(|events| f64::from(events) / f64::from(n)) {
                    let z = |events: u32| {
                        score(
                            [control, f64::from(events) / f64::from(m)],
                            [n.into(), m.into()],
                            null,
                        )
                    };
                    assert!((0..=m).map(z).is_sorted(), "{null} {n} {m} {control}");
                }
            }
        }
    }

    #[test]
    fn both_inverses_lead_back() {
        let arms = ScoreDrift { control: 0.2, ratio: 2.0, null: -0.1 };
        for theta in [-0.5, -0.2, -0.1, 0.0, 0.3, 0.8, 2.0] {
            assert!((arms.difference(arms.drift(theta)) - theta).abs() < 1e-13);
        }
        for (rates, z) in [([0.0, 0.0], 1.96), ([0.3, 0.5], -2.5), ([1.0, 0.9], 0.3)] {
            let null = null_with_score(rates, [20.0, 10.0], z);
            assert!((score(rates, [20.0, 10.0], null) - z).abs() < 1e-6);
        }
        assert_eq!(null_with_score([0.0, 1.0], [5.0, 5.0], -1.0), 1.0);
    }
}
