//! The kinds of data, and what the engine does differently for each.
//!
//! No match on a kind has a catch-all arm unless it asks for one kind by name. So a new kind does
//! not compile until it has answered every question here.

use std::sync::Arc;

use super::bernoulli::Bernoulli;
use super::counts::Counts;
use super::draws::Draws;
use super::family::Family;
use super::lot::Lot;
use super::normal::Normal;
use super::two_rates::{Evaluation, TwoRates};
use super::walk::Walk;
use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub enum Kind {
    Draws(Draws),
    Counts(Counts),
    Normal(Normal),
    TwoRates(Arc<TwoRates>),
}

/// The distribution of the total at a look. It decides the induction and the tails.
#[derive(Clone, Copy)]
pub enum Totals<'a> {
    Discrete(Discrete),
    Gaussian(&'a Normal),
}

/// Data whose totals are counts.
#[derive(Clone, Copy, Debug)]
pub enum Discrete {
    Draws(Draws),
    Counts(Counts),
}

/// How the forward pass sums over the data: by counting the paths of yes-or-no draws, or along a
/// walk of independent increments.
pub enum Sums {
    Paths(Draws),
    Walk(Arc<dyn Walk>),
}

/// Which solver in `design/` finds the tests.
pub enum SolverKind<'a> {
    Counts,
    Gaussian,
    TwoRates(&'a TwoRates),
}

impl Kind {
    pub fn family(&self) -> &dyn Family {
        match self {
            Self::Draws(Draws::Bernoulli) => &Bernoulli,
            Self::Draws(Draws::Lot(lot)) => lot,
            Self::Counts(counts) => counts,
            Self::Normal(normal) => normal,
            Self::TwoRates(two) => &two.normal,
        }
    }

    pub fn totals(&self) -> Totals<'_> {
        match self {
            Self::Draws(draws) => Totals::Discrete(Discrete::Draws(*draws)),
            Self::Counts(counts) => Totals::Discrete(Discrete::Counts(*counts)),
            Self::Normal(normal) => Totals::Gaussian(normal),
            Self::TwoRates(two) => Totals::Gaussian(&two.normal),
        }
    }

    pub(crate) fn sums(&self) -> Sums {
        match self {
            Self::Draws(draws) => Sums::Paths(*draws),
            Self::Counts(counts) => Sums::Walk(Arc::new(*counts)),
            Self::Normal(normal) => Sums::Walk(Arc::new(normal.clone())),
            Self::TwoRates(two) => Sums::Walk(Arc::new(two.normal.clone())),
        }
    }

    pub(crate) fn solver(&self) -> SolverKind<'_> {
        match self {
            Self::Draws(_) | Self::Counts(_) => SolverKind::Counts,
            Self::Normal(_) => SolverKind::Gaussian,
            Self::TwoRates(two) => SolverKind::TwoRates(two),
        }
    }

    /// Counts that stand in for large batches of these data while `theta` is at most `highest`,
    /// unless only the normal limit does. Rare successes come as Poisson counts.
    pub(crate) fn in_batches(&self, highest: f64) -> Option<Counts> {
        match self {
            Self::Draws(Draws::Bernoulli) => (highest < 0.01).then_some(Counts { dispersion: 0.0 }),
            Self::Counts(counts) => Some(*counts),
            Self::Draws(Draws::Lot(_)) | Self::Normal(_) | Self::TwoRates(_) => None,
        }
    }

    /// The data with a cell starting at each cut, given as `(sample size, total)`. A count is a
    /// cell already.
    pub(super) fn with_cuts(&self, cuts: impl Iterator<Item = (f64, f64)>) -> Self {
        match self {
            Self::Draws(_) | Self::Counts(_) => self.clone(),
            Self::Normal(normal) => Self::Normal(normal.with_cuts(cuts)),
            Self::TwoRates(two) => {
                let normal = two.normal.with_cuts(cuts);
                Self::TwoRates(Arc::new(TwoRates { normal, ..TwoRates::clone(two) }))
            }
        }
    }

    /// The data that follow a sample of this size. Cuts go, as they were on totals that counted the
    /// sample. A total does not tell the events of two arms, so those go on as normal data.
    pub(super) fn after(&self, size: f64) -> Self {
        match self {
            Self::Draws(Draws::Bernoulli) | Self::Counts(_) => self.clone(),
            Self::Draws(Draws::Lot(lot)) => {
                Self::Draws(Draws::Lot(Lot { items: lot.items - size }))
            }
            Self::Normal(normal) => Self::Normal(normal.without_cuts()),
            Self::TwoRates(two) => Self::Normal(two.normal.without_cuts()),
        }
    }

    /// The data as far as one running total describes them.
    pub(crate) fn as_one_total(&self) -> Self {
        match self {
            Self::Draws(_) | Self::Counts(_) | Self::Normal(_) => self.clone(),
            Self::TwoRates(two) => Self::Normal(two.normal.clone()),
        }
    }

    /// The data as counts, for code that serves counts alone. Other data there are a fault of the
    /// engine.
    pub(crate) fn discrete(&self) -> Result<Discrete> {
        match self.totals() {
            Totals::Discrete(data) => Ok(data),
            Totals::Gaussian(_) => Err(Error::Internal("these totals are no counts".into())),
        }
    }

    pub fn two_rates(&self) -> Option<&TwoRates> {
        match self {
            Self::TwoRates(two) => Some(two),
            _ => None,
        }
    }

    /// The two arms, unless their score is taken for normal.
    pub(crate) fn real_arms(&self) -> Option<&TwoRates> {
        self.two_rates().filter(|two| two.evaluation != Evaluation::Normal)
    }

    /// The same data, where two rates are evaluated in this way.
    pub(crate) fn evaluated(&self, evaluation: Evaluation) -> Self {
        self.two_rates().map_or_else(
            || self.clone(),
            |two| Self::TwoRates(Arc::new(TwoRates { evaluation, ..two.clone() })),
        )
    }
}
