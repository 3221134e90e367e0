//! The kinds of data, one in each file, and hypotheses about them.
//!
//! A test sees the data at its stages only, as a running total. Every kind is a [`Family`], which
//! is all that most of the engine asks. To be summed over, it is either a sequence of yes-or-no
//! [`Draws`], whose paths can be counted, or a [`Walk`] of independent increments.

pub mod bernoulli;
pub mod clock;
pub mod counts;
pub mod draws;
pub mod hypotheses;
pub mod lot;
pub mod normal;
pub mod support;
pub mod walk;
pub mod window;

use std::ops::Range;

use clock::Clock;
use counts::Counts;
use draws::Draws;
use normal::Normal;
use support::Support;
use walk::Walk;

/// A family of distributions with one parameter, `theta`, the mean of one observation.
///
/// Totals here are *reduced*: a count as it is, and a sum of measurements less its middle value
/// and in standard deviations.
pub trait Family {
    /// The least and the most `theta`.
    fn range(&self) -> (f64, f64);

    /// `theta` on the scale on which one observation has a standard deviation of about 1.
    fn stabilised(&self, theta: f64) -> f64;

    fn unstabilised(&self, place: f64) -> f64;

    /// The Bhattacharyya distance `d`, or less: after `n` observations from one value, the other
    /// is the likelier with a chance of at most `exp(-n d)`.
    fn distance(&self, a: f64, b: f64) -> f64;

    /// The log-likelihood ratio of one value to another. It is monotone in the total.
    fn log_ratio(&self, numerator: f64, denominator: f64, size: f64, total: f64) -> f64;

    /// A bound, between two values, on the logarithm of the chance of any event that a sample of
    /// this size settles. Each value comes with that logarithm there.
    fn highest_log_chance(&self, size: f64, a: (f64, f64), b: (f64, f64)) -> f64;

    /// Totals beyond either end of this span have a chance of at most `exp(-depth)`.
    fn span(&self, size: f64, theta: f64, depth: f64) -> Range<f64>;
}

#[derive(Clone, Debug)]
pub enum Kind {
    Draws(Draws),
    Counts(Counts),
    Normal(Normal),
}

/// How a kind of data is summed over.
pub(crate) enum Sums<'a> {
    Paths(Draws),
    Walk(&'a dyn Walk),
}

/// A kind of data, and the sample size at each stage.
#[derive(Clone, Debug)]
pub struct Model {
    pub kind: Kind,
    pub clock: Clock,
}

impl Model {
    pub const BERNOULLI: Self = Self { kind: Kind::Draws(Draws::Bernoulli), clock: Clock::WHOLE };

    pub fn family(&self) -> &dyn Family {
        match &self.kind {
            Kind::Draws(Draws::Bernoulli) => &bernoulli::Bernoulli,
            Kind::Draws(Draws::Lot(lot)) => lot,
            Kind::Counts(counts) => counts,
            Kind::Normal(normal) => normal,
        }
    }

    pub(crate) fn sums(&self) -> Sums<'_> {
        match &self.kind {
            Kind::Draws(draws) => Sums::Paths(*draws),
            Kind::Counts(counts) => Sums::Walk(counts),
            Kind::Normal(normal) => Sums::Walk(normal),
        }
    }

    /// Whether the tuned engines of the paper's own model apply.
    pub(crate) fn is_bernoulli(&self) -> bool {
        matches!(self.kind, Kind::Draws(Draws::Bernoulli))
    }

    pub fn support(&self) -> Support {
        match self.kind {
            Kind::Draws(_) => Support::Binary,
            Kind::Counts(_) => Support::Counts,
            Kind::Normal(_) => Support::Real,
        }
    }

    /// The number of observations, or the exposure, at a stage.
    #[inline]
    pub fn size(&self, stage: u32) -> f64 {
        self.clock.size(stage)
    }

    /// The number of items, if the data are drawn from a lot.
    pub fn items(&self) -> Option<f64> {
        match self.kind {
            Kind::Draws(Draws::Lot(lot)) => Some(lot.items),
            _ => None,
        }
    }

    /// The nearest value that `theta` can have.
    pub fn nearest(&self, theta: f64) -> f64 {
        self.items().map_or(theta, |items| (theta * items).round() / items)
    }

    /// The value at a place from 0 to 1 between two others, even on the stabilised scale.
    pub fn between(&self, low: f64, high: f64, place: f64) -> f64 {
        let family = self.family();
        let (from, to) = (family.stabilised(low), family.stabilised(high));
        family.unstabilised(from + (to - from) * place).clamp(low, high)
    }

    /// The standard errors between two values, with a sample of this size.
    pub fn deviations(&self, low: f64, high: f64, size: f64) -> f64 {
        (self.family().stabilised(high) - self.family().stabilised(low)) * size.sqrt()
    }

    /// The reduced total at which a cell starts. It is infinite past the last of endless cells.
    #[inline]
    pub(crate) fn edge(&self, size: f64, cell: u32) -> f64 {
        match &self.kind {
            Kind::Normal(normal) => normal.edge(size, cell),
            _ if cell > support::TOP => f64::INFINITY,
            _ => cell.into(),
        }
    }

    /// The log-likelihood ratio of one value to another, where a cell of stage `n` starts.
    pub(crate) fn log_ratio(&self, numerator: f64, denominator: f64, n: u32, cell: u32) -> f64 {
        let size = self.size(n);
        self.family().log_ratio(numerator, denominator, size, self.edge(size, cell))
    }

    /// A reduced total for each unit of size, in the data's own units.
    pub(crate) fn mean_of(&self, reduced: f64) -> f64 {
        match &self.kind {
            Kind::Normal(normal) => normal.unstabilised(reduced),
            _ => reduced,
        }
    }

    pub(crate) fn reduced(&self, size: f64, total: f64) -> f64 {
        match &self.kind {
            Kind::Normal(normal) => normal.reduced(size, total),
            _ => total,
        }
    }

    /// The least and the most total in some cells, in the data's own units.
    pub fn totals(&self, size: f64, cells: &Range<u32>) -> (f64, f64) {
        match &self.kind {
            Kind::Normal(normal) => {
                (normal.total_at(size, cells.start), normal.total_at(size, cells.end))
            }
            _ => (self.edge(size, cells.start), self.edge(size, cells.end) - 1.0),
        }
    }

    /// The cell that holds a total, in the data's own units. An infinite total is past the last.
    pub fn cell_of(&self, size: f64, total: f64) -> u32 {
        match &self.kind {
            _ if total == f64::INFINITY => support::TOP + 1,
            Kind::Normal(normal) => normal.cell_of(size, total),
            _ => (total as u32).min(support::TOP),
        }
    }

    /// The model with a cell starting at each of these totals, each after its sample size.
    pub fn with_cuts(&self, cuts: impl Iterator<Item = (f64, f64)>) -> Self {
        match &self.kind {
            Kind::Normal(normal) => {
                Self { kind: Kind::Normal(normal.with_cuts(cuts)), ..self.clone() }
            }
            _ => self.clone(),
        }
    }

    /// The model of what follows a sample that has passed a stage.
    pub(crate) fn after(&self, stage: u32, size: f64, horizon: u32) -> Self {
        let kind = match &self.kind {
            Kind::Draws(Draws::Lot(lot)) => Kind::Draws(Draws::Lot(lot.after(size))),
            Kind::Normal(normal) => Kind::Normal(normal.without_cuts()),
            kind => kind.clone(),
        };
        Self { kind, clock: self.clock.after(stage, size, horizon) }
    }

    /// The `theta` of what follows a sample. In a lot, it is the share among the items left.
    pub fn theta_after(&self, theta: f64, size: f64, total: f64) -> f64 {
        self.items()
            .map_or(theta, |items| ((theta * items - total) / (items - size)).clamp(0.0, 1.0))
    }
}
