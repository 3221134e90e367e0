//! The p-values of two rates, tied to the verdict.
//!
//! Against the null, the p-value is not the normal one, but that of the two binomials at the worst
//! control rate, as the rule's own error is. So it agrees with the verdict. The p-values against
//! other values follow it, and with them the interval:
//!
//! ```text
//! p(theta) = Phi(Phi^-1(normal p(theta)) + shift * max(0, 1 - distance from the null / reach)).
//! ```

use super::range::worst_rates;
use crate::error::Result;
use crate::model::two_rates::TwoRates;
use crate::model::{Family, Model};
use crate::numeric::special::{normal_between, normal_score};
use crate::rule::Rule;
use crate::runtime::Runtime;

/// Chances below this are lost among those that the exact sums leave out.
const LEAST_CHANCE: f64 = 1e-11;

/// The shift fades over this many standard errors, or more if the p-values would lose their order.
const LEAST_REACH: f64 = 3.0;

pub(crate) struct Anchor {
    null: f64,
    p_value: f64,
    shift: f64,
    /// On the stabilised scale.
    reach: f64,
}

impl Anchor {
    /// For a stop at this `size`, and a rule in which the stops that are as far out make the
    /// decision `extreme`. Those have this `normal` chance under the null. None if that is no
    /// evidence against it.
    pub fn of(
        marked: &Rule,
        extreme: u8,
        model: &Model,
        two: &TwoRates,
        size: f64,
        normal: f64,
        runtime: &Runtime,
    ) -> Result<Option<Self>> {
        if normal == 0.0 || normal >= 0.5 {
            return Ok(None);
        }
        // A z on a cut-off counts as extreme, whichever decision is the null's in the real rule.
        let two = &TwoRates { null_decision: 0, ..two.clone() };
        let worst = worst_rates(marked, model, two, two.null, &[|j: u8| j == extreme], runtime)?[0];
        let p_value = worst.error.max(normal.min(LEAST_CHANCE));
        let shift = normal_score(p_value, 1.0 - p_value) - normal_score(normal, 1.0 - normal);
        let reach = (2.0 * shift.abs()).max(LEAST_REACH) / size.sqrt();
        Ok(Some(Self { null: two.null, p_value, shift, reach }))
    }

    /// The p-value against `theta`, from the `normal` one.
    pub fn moved(&self, normal: f64, theta: f64, family: &dyn Family) -> f64 {
        let distance = (family.stabilised(theta) - family.stabilised(self.null)).abs();
        let shift = self.shift * (1.0 - distance / self.reach);
        match distance {
            0.0 => self.p_value,
            _ if distance >= self.reach => normal,
            _ => normal_between(f64::NEG_INFINITY, normal_score(normal, 1.0 - normal) + shift),
        }
    }
}
