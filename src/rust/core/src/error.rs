//! Why a computation gave no result. The caller words the message.

pub type Result<T> = std::result::Result<T, Error>;

/// What is known of targets for which no test was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proved {
    Nothing,
    NoOrderlyTest,
    /// Not even a randomised test meets the targets.
    NoTest,
}

/// The limit that a test would have to pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Excess {
    /// The limit on the sample size.
    Size(f64),
    /// The limit on counts, which they reach at about this total.
    Total(f64),
    /// The limit on counts, in the first unit of size and however far apart the hypotheses are.
    FirstUnit,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// The caller's poll asked to stop.
    Interrupted,
    /// A stage of a test made elsewhere has the wrong type or number of cells.
    MalformedStage { stage: u32 },
    /// A rule accepts a hypothesis beyond those that the caller knows.
    UnknownDecision { highest: u8 },
    /// A cell that sampling can reach has no usable action.
    MissingCell { stage: u32, successes: u32 },
    /// A table says nothing of a total that sampling can reach.
    Uncovered { size: f64, total: f64 },
    /// The request makes sense for an orderly rule only.
    Disorderly,
    /// The bytes are not an encoded rule.
    DamagedRule,
    /// An MSPRT's thresholds let two hypotheses win in this cell.
    TwoWinners { size: f64, total: f64 },
    /// Both probabilities of a likelihood ratio are zero.
    UndefinedRatio { successes: u32 },
    /// One pass would take about this many steps, more than [`crate::limits::WORK`].
    TooMuchWork { steps: f64 },
    /// The problem needs a longer test than the limits allow.
    TooLong(Excess),
    /// Counts at the horizon are too large or too widely spread. Up to this size they are not.
    TooWide { longest: f64 },
    /// No test within the horizon was found that meets the targets.
    Unmet {
        horizon: f64,
        proved: Proved,
        /// A longer horizon with which the same search succeeds.
        works: Option<f64>,
    },
    /// The outcome depends on the unknown order within a batch, counted from 0.
    AmbiguousBatch {
        batch: usize,
        /// The first sample size at which some order stops.
        size: f64,
        /// The decision, if every order comes to the same one.
        decision: Option<u8>,
    },
    /// A fault of the engine or of its caller, not of the user.
    Internal(String),
}

impl std::fmt::Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Debug::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
