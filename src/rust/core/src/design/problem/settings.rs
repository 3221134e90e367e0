//! How hard to search. Work is counted in steps, never in time, so that results repeat. A step
//! takes about a nanosecond.

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// A horizon is enough if twice as much lowers the Lagrangian by less than this share.
    pub horizon_tolerance: f64,
    /// The ascent of the bound ends when it could rise by less than this share.
    pub bound_tolerance: f64,
    /// The share of the bound that one step of that ascent must gain, to be worth its time.
    pub worth_of_a_step: f64,
    /// The local search ends once the objective is within this share of the bound.
    pub close_enough: f64,
    /// A gap to the bound that users would mind. It earns the searches all their steps.
    pub wide_gap: f64,
    /// The descents of the local search before branch and bound, which needs a test to beat.
    pub first_descents: u32,
    /// It ends after this many descents with no gain, and as many more as came before the last
    /// gain. Small problems, whose descents are quick, find their best early.
    pub patience: u32,
    /// The most steps for all its descents.
    pub descent_steps: f64,
    /// The most steps for one run of branch and bound. Its steps are lanes of a vector, so this
    /// is about a second's worth.
    pub proof_steps: f64,
    /// Stages times pairs of hypotheses that the refinement of an MSPRT may go through.
    pub msprt_stages: f64,
    /// The most designs for one set of classes. Each about halves the distance from a peak of an
    /// error to the nearest point of the targets, so this is several times what is needed.
    pub class_rounds: u32,
    /// The designs for two rates, if one of them meets the targets exactly. They end sooner once every
    /// error is within this share of its target.
    pub exact_rounds: u32,
    pub exact_tolerance: f64,
}

impl Settings {
    pub const DEFAULT: Self = Self {
        horizon_tolerance: 1e-6,
        bound_tolerance: 1e-6,
        worth_of_a_step: 1e-12,
        close_enough: 2e-4,
        wide_gap: 0.02,
        first_descents: 4,
        patience: 100,
        descent_steps: 2e9,
        proof_steps: 4e9,
        msprt_stages: 4e6,
        class_rounds: 25,
        exact_rounds: 8,
        exact_tolerance: 0.01,
    };
}
