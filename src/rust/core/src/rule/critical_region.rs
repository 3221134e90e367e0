//! The totals of a look that are rare under some value of `theta`, as a p-value measures that.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use crate::model::look_distribution::LookDistribution;
use crate::model::Model;
use crate::numeric::solve::bisect;

/// The highest or the lowest totals, as far as their chance at a fixed size is within a level.
///
/// ```text
/// above:  the totals t with P(total >= t | theta) <= level
/// below:  the totals t with P(total <= t | theta) <= level
/// ```
#[derive(Clone, Copy, Debug)]
pub(crate) struct CriticalRegion {
    pub theta: f64,
    pub is_above: bool,
    pub level: f64,
}

/// A region at one sample size. Numbers are held as their bits, so that they can be hashed.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Key {
    is_above: bool,
    size: u64,
    theta: u64,
    level: u64,
}

/// The ends of the regions that have been found. Each takes a sum over the likely totals.
#[derive(Clone, Debug, Default)]
pub(super) struct KnownRegions(Arc<Mutex<HashMap<Key, u32>>>);

impl KnownRegions {
    /// The cells of stage `n` in a region.
    pub fn cells(&self, model: &Model, n: u32, region: CriticalRegion) -> Range<u32> {
        /// A p-value that is its limit but for rounding is within it.
        const WITHIN: f64 = 1.0 + 1e-12;
        let (CriticalRegion { theta, is_above, level }, end) = (region, model.support().top(n) + 1);
        let find = || {
            let (distribution, end) =
                (LookDistribution::at_only_look(model, n, theta, 1e-17 * level), end.into());
            let is_rare = |from: u64, to: u64| distribution.between(from, to, 0) <= level * WITHIN;
            match is_above {
                true => bisect(0, end, |cut| is_rare(cut, end)) as u32,
                false => bisect(1, end + 1, |cut| !is_rare(0, cut)) as u32 - 1,
            }
        };
        let key = Key {
            is_above,
            size: model.size(n).to_bits(),
            theta: theta.to_bits(),
            level: level.to_bits(),
        };
        let cut =
            *self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert_with(find);
        if is_above {
            cut..end
        } else {
            0..cut
        }
    }
}
