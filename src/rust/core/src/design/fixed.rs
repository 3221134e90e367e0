//! Fixed-size tests, which give each hypothesis an interval of successes, in order.

use super::last_look::{LastLook, Tails};
use super::targets::{Targets, SCREEN};
use crate::error::{Error, Result};
use crate::evaluate::assessed::Assessed;
use crate::limits;
use crate::model::bernoulli::binomial_window;
use crate::rule::{Rule, Run};
use crate::runtime::Runtime;

impl Targets {
    /// The only look of a test of `n` observations. `unspent` has a zero for each target.
    fn only_look<'a>(
        &'a self,
        n: u32,
        unspent: &'a [f64],
        runtime: &Runtime,
    ) -> Result<LastLook<'a>> {
        let mut tails = Vec::new();
        for &theta in &self.theta {
            let (first, masses) = binomial_window(n, theta, self.negligible());
            runtime.spend(20 * masses.len() + 500 * self.list.len())?;
            tails.push(Tails::new(first, &masses));
        }
        Ok(LastLook::new(self, n, tails, unspent))
    }

    /// Whether intervals that may split a cell meet the targets with `n` observations.
    fn fit_when_randomised(&self, n: u32, runtime: &Runtime) -> Result<bool> {
        let unspent = vec![0.0; self.list.len()];
        Ok(self.only_look(n, &unspent, runtime)?.admits_a_randomised_test(SCREEN))
    }

    /// The test of exactly `n` observations, if one meets the targets.
    pub(super) fn fixed_test(&self, n: u32, runtime: &Runtime) -> Result<Option<Assessed>> {
        let unspent = vec![0.0; self.list.len()];
        let Some((stops, _)) = self.only_look(n, &unspent, runtime)?.roomiest(SCREEN) else {
            return Ok(None);
        };
        let mut rule = Rule::with_capacity(n, 1);
        rule.sample_until(n);
        rule.push_stops(&[Run::UNDECIDED], &stops);
        let test = Assessed::new(rule, &self.theta, runtime)?;
        Ok(self.are_met_by(&test).then_some(test))
    }

    /// Whether it is proved that no test of at most `n` observations meets the targets.
    /// With a target for each hypothesis, randomised intervals do as well as any test
    /// (Karlin and Rubin 1956); with targets for pairs they need not.
    pub(super) fn are_impossible_within(&self, n: u32, runtime: &Runtime) -> Result<bool> {
        Ok(!self.are_per_pair() && !self.fit_when_randomised(n, runtime)?)
    }

    /// The smallest fixed-size test of at least `from` observations.
    pub fn smallest_fixed_test(&self, from: u32, runtime: &Runtime) -> Result<Assessed> {
        let longest = limits::longest_horizon(self.theta.len());
        // Whole cells can fit at one size and fail at the next, so sizes are tried in
        // turn, from the first at which split cells fit.
        let (mut short, mut enough) = (from - 1, longest + 1);
        while enough - short > 1 {
            let n = (2 * short + 64).min(short + (enough - short) / 2);
            *(if self.fit_when_randomised(n, runtime)? { &mut enough } else { &mut short }) = n;
        }
        for n in enough..=longest {
            if let Some(test) = self.fixed_test(n, runtime)? {
                return Ok(test);
            }
        }
        Err(Error::TooLong { longest })
    }
}
