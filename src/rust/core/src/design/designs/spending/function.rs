//! Spending functions: the part of an error `alpha` that may be spent by a time `t` from 0 to 1.
//!
//! Hwang, I. K., Shih, W. J. and DeCani, J. S. (1990). Group sequential designs using a family of
//! type I error probability spending functions. *Statistics in Medicine*, 9(12), 1439-1445.
//!
//! Kim, K. and DeMets, D. L. (1987). Design and analysis of group sequential tests based on the
//! type I error spending rate function. *Biometrika*, 74(1), 149-154.

use std::f64::consts::E;

use crate::numeric::special::{normal_between, normal_upper_quantile};

#[derive(Clone, Copy, Debug)]
pub enum Function {
    /// `2 - 2 Phi(Phi^-1(1 - alpha / 2) / sqrt(t))`
    ObrienFleming,
    /// `alpha ln(1 + (e - 1) t)`
    Pocock,
    /// `alpha (1 - exp(-gamma t)) / (1 - exp(-gamma))`, after Hwang, Shih and DeCani.
    Gamma(f64),
    /// `alpha t^rho`, after Kim and DeMets.
    Rho(f64),
}

impl Function {
    pub fn spent(self, alpha: f64, t: f64) -> f64 {
        match self {
            _ if t >= 1.0 => alpha,
            Self::ObrienFleming => {
                2.0 * normal_between(normal_upper_quantile(alpha / 2.0) / t.sqrt(), f64::INFINITY)
            }
            Self::Pocock => alpha * ((E - 1.0) * t).ln_1p(),
            Self::Gamma(gamma) if gamma.abs() < f64::EPSILON => alpha * t,
            Self::Gamma(gamma) => alpha * (-gamma * t).exp_m1() / (-gamma).exp_m1(),
            Self::Rho(rho) => alpha * t.powf(rho),
        }
    }
}
