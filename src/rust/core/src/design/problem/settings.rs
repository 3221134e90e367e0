//! How hard to search. Work is counted in steps, never in time, so that results repeat. A step
//! takes about a nanosecond.

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The share of the objective that one step must gain, to be worth its time.
    pub worth_of_a_step: f64,
    /// So many steps are over before anyone waits for them.
    pub unnoticed_steps: f64,
    /// The least and the most share of the objective that may be given up to save steps.
    pub least_tolerance: f64,
    pub most_tolerance: f64,
    /// The local search ends once the objective is within this share of the bound.
    pub close_enough: f64,
    /// A gap to the bound that users would mind. It earns the searches all their steps.
    pub wide_gap: f64,
    /// The descents of the local search before branch and bound, which needs a test to beat.
    pub first_descents: u32,
    /// The local search ends after this many descents with no gain, and as many more as came before
    /// the last gain. Small problems, whose descents are quick, find their best early.
    pub patience: u32,
    /// The most steps for all the descents of one local search.
    pub descent_steps: f64,
    /// The most steps for one run of branch and bound that seeks a proof, and for one that seeks
    /// only a better test. Its steps are lanes of a vector, so the first is about a second's worth.
    pub proof_steps: f64,
    pub search_steps: f64,
    /// Stages times pairs of hypotheses that the refinement of an MSPRT or a DBC test may go
    /// through.
    pub fit_stages: f64,
    /// The most designs for one set of classes. Each about halves the distance from a peak of an
    /// error to the nearest point of the targets, so this is several times what is needed.
    pub class_rounds: u32,
    /// The most designs for two rates, if one of them meets the targets exactly. They end sooner
    /// once every error is within this share of its target.
    pub exact_rounds: u32,
    pub exact_tolerance: f64,
    /// The most steps for the local search on the exact figures of two rates.
    pub polish_steps: f64,
}

impl Settings {
    pub const DEFAULT: Self = Self {
        worth_of_a_step: 1e-12,
        unnoticed_steps: 1e8,
        least_tolerance: 1e-6,
        most_tolerance: 1e-3,
        close_enough: 2e-4,
        wide_gap: 0.02,
        first_descents: 2,
        patience: 100,
        descent_steps: 1e9,
        proof_steps: 2.4e9,
        search_steps: 3e8,
        fit_stages: 4e6,
        class_rounds: 25,
        exact_rounds: 8,
        exact_tolerance: 0.01,
        polish_steps: 2e9,
    };

    /// The settings with this share of the steps for the searches where errors jump.
    pub(crate) fn with_steps_cut(&self, share: f64) -> Self {
        Self {
            descent_steps: share * self.descent_steps,
            proof_steps: share * self.proof_steps,
            search_steps: share * self.search_steps,
            polish_steps: share * self.polish_steps,
            ..*self
        }
    }

    /// How far an objective is above a bound, in wide gaps.
    pub(crate) fn room(&self, objective: f64, bound: f64) -> f64 {
        (objective / bound.max(f64::MIN_POSITIVE) - 1.0) / self.wide_gap
    }

    /// Whether the gap from an objective to a bound is worth solving another problem for.
    pub(crate) fn is_worth_mending(&self, objective: f64, bound: f64) -> bool {
        self.room(objective, bound) >= 0.25
    }

    /// The share of the objective that may be given up to save this many steps.
    pub(crate) fn tolerance(&self, steps: f64) -> f64 {
        (self.worth_of_a_step * (steps - self.unnoticed_steps))
            .clamp(self.least_tolerance, self.most_tolerance)
    }
}
