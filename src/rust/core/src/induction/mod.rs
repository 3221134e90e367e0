//! From multipliers or thresholds to a rule.
//!
//! # The paper's recursion
//!
//! A [`Lagrangian`] prices a test by its expected sample size (ESS) and its errors:
//!
//! ```text
//! L = sum_k weights[k] ESS(ess_at[k]) + sum_ij lambda[i, j] P(accept j | theta[i])
//! ```
//!
//! Novikov (2023, section 3.1) minimises it for Bernoulli data by backward induction. A *cell*
//! `(n, s)` is a stage and the total there, and `mass(theta, n, s)` is its binomial probability.
//! The paper's symbols are on the right.
//!
//! ```text
//! stopping(n, s) = min_j sum_i lambda[i, j] mass(theta[i], n, s)              u_n(s)
//! sampling(n, s) = sum_k weights[k] mass(ess_at[k], n, s)                     g^n(s)
//! going_on(n, s) = sampling(n, s) + cost(n + 1, s) (n + 1 - s) / (n + 1)
//!                                 + cost(n + 1, s + 1) (s + 1) / (n + 1)      g^n + J U_{n+1}
//! cost(n, s)     = min(stopping(n, s), going_on(n, s))                        U_n(s)
//! ```
//!
//! At the horizon, `cost = stopping`. The optimal rule goes on where `going_on < stopping`, and
//! elsewhere accepts the `j` that attains the minimum in `stopping`.
//!
//! # The form that is computed
//!
//! The two fractions are the chances that the total was `s`, given the total one stage later. The
//! total is sufficient, so such chances are free of `theta` for every kind of data and between any
//! two stages. They are called the *bridge*. From a look `n` to the next look `m`:
//!
//! ```text
//! bridge(s | t)  = P(total at n is s | total at m is t)
//! going_on(n, s) = (size(m) - size(n)) sampling(n, s) + sum_t bridge(s | t) cost(m, t)
//! least L        = size(first) sum_k weights[k] + sum_s cost(first, s)
//! ```
//!
//! A cost for each look is added to the size of each group. Here `first` is the first look. The
//! minimum in `stopping` is over the decisions that the [`Schedule`] and the [`Windows`] allow in
//! the cell. At the horizon, those can include ending undecided.
//!
//! `look_to_look` computes this form as it stands. `quadrature` has densities for the masses,
//! and integrals for the sums over totals. `stagewise` divides by the number of paths to a cell,
//! which turns both fractions into 1, and carries `gain = stopping - cost`, which is zero wherever
//! the test stops.
//!
//! # Which engine serves which case
//!
//! [`Lagrangian::minimise`] picks among the first three. The last two are not optimal.
//!
//! | Engine | Case |
//! | --- | --- |
//! | `stagewise` | Bernoulli data, if neither schedule nor terms restrict the decisions |
//! | `look_to_look` | All other discrete data, and Bernoulli looks far enough apart to be quicker |
//! | `quadrature` | Normal totals: measurements, and two arms |
//! | `simplified` | Any data, with `sampling` in place of `going_on`: the DBC test |
//! | `msprt` | Any data, from thresholds on likelihood ratios in place of multipliers |
//!
//! `look_to_look` also takes over if there are stages between the looks, and the stagewise
//! optimum leaves the windows.

mod costs;
mod gains;
mod look_to_look;
pub mod msprt;
mod quadrature;
mod regions;
pub mod simplified;
mod stagewise;

use std::ops::Range;

use ndarray::{s, Array2, ArrayView1};

use crate::error::Result;
use crate::limits;
use crate::model::bernoulli::Pmf;
use crate::model::layer::Coverage;
use crate::model::{Discrete, Model, Totals};
use crate::rule::futility::Rejection;
use crate::rule::schedule::Schedule;
use crate::rule::windows::Windows;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// The function to minimise: the weighted expected sample size, plus the chance of each
/// decision at each of `theta` times its multiplier.
#[derive(Clone, Debug)]
pub struct Lagrangian {
    pub model: Model,
    pub theta: Vec<f64>,
    /// A row for each of `theta`, and a column for each hypothesis to accept. The multiplier of
    /// a correct decision is zero.
    pub lambda: Array2<f64>,
    /// For each of `theta`, the multiplier of ending undecided, if the last look may.
    pub undecided: Option<Vec<f64>>,
    /// The values at which the ESS counts, each with one of `weights`.
    pub ess_at: Vec<f64>,
    pub weights: Vec<f64>,
    /// What each look costs, in observations.
    pub look_cost: f64,
    /// Where each decision may be made.
    pub windows: Windows,
    /// The errors for which futility does not bind, for measurements only.
    pub overruled: Option<Overruled>,
}

/// Errors that count as if every stop for the null before the last look were overruled. A cut-off
/// that rejects the null then also meets the paths that have passed such a stop, and how many do
/// depends on the earlier looks. They are taken from an earlier test, so the result bounds nothing.
#[derive(Clone, Debug)]
pub struct Overruled {
    pub null: u8,
    /// For each of `theta`, whether its errors count as if futility were overruled.
    pub rows: Vec<bool>,
    pub cutoffs: Vec<Rejection>,
}

pub struct Optimum {
    pub rule: Rule,
    /// The least Lagrangian, as if the schedule kept no stages. It is a difference of numbers
    /// as large as the multipliers, so a forward pass is more precise when they are huge.
    pub value: f64,
    /// The cells whose gain was computed.
    pub visited: u64,
}

/// A decision that a look allows in some cells, with its multipliers.
struct Decision<'a> {
    /// The hypothesis counted from 1, or 0 to end undecided.
    accept: u8,
    cells: Range<u32>,
    multipliers: ArrayView1<'a, f64>,
}

/// About the steps that one stage takes the stagewise engine, however few cells it has.
const STAGE_STEPS: f64 = 400.0;

impl Lagrangian {
    /// The priced errors of a test, from the chances of its decisions at each of `theta`, from
    /// none upwards.
    pub fn charge_on(&self, chances: &Array2<f64>) -> f64 {
        let undecided = self.undecided.iter().flatten().zip(chances.column(0));
        (&chances.slice(s![.., 1..]) * &self.lambda).sum()
            + undecided.map(|(a, b)| a * b).sum::<f64>()
    }

    /// Whether the stagewise engine can serve, on a schedule that restricts no decision.
    fn suits_stagewise(&self) -> bool {
        self.model.is_bernoulli() && !self.windows.have_terms()
    }

    /// About the steps of an induction. Where the stagewise engine is sure to keep within the work
    /// limit, only those at the edges between decisions are counted.
    pub fn work(&self, schedule: &Schedule) -> f64 {
        let is_restricted = matches!(schedule, Schedule::Restricted { .. });
        match self.model.kind.totals() {
            Totals::Gaussian(normal) => quadrature::work(self, normal, schedule),
            Totals::Discrete(_) if self.suits_stagewise() && !is_restricted => {
                stagewise::work(self, schedule)
            }
            Totals::Discrete(data) => look_to_look::work(self, data, schedule),
        }
    }

    /// Refuses a problem whose induction would pass the work limit.
    pub fn check_work(&self, schedule: &Schedule) -> Result<()> {
        limits::check_work(self.work(schedule))
    }

    /// What the engines that go from look to look must cover.
    fn coverage(&self) -> Coverage {
        /// What is left out is this share of an observation's worth of the Lagrangian.
        const NEGLIGIBLE: f64 = 1e-13;
        let points = self.theta.iter().chain(&self.ess_at).copied();
        Coverage::new(points, NEGLIGIBLE / self.lambda.fold(1.0, |a: f64, &b| a.max(b)))
    }

    /// The decisions that a look allows, the one that wins a tie last.
    fn decisions(&self, schedule: &Schedule, n: u32) -> Vec<Decision<'_>> {
        let undecided = self.undecided.as_deref().filter(|_| n == schedule.horizon());
        let all = undecided.map(|column| (0, column.into())).into_iter();
        let decision = |(accept, multipliers)| {
            let cells = self.windows.cells(&self.model, schedule.look(n), accept);
            (!cells.is_empty()).then_some(Decision { accept, cells, multipliers })
        };
        all.chain((1..).zip(self.lambda.columns())).filter_map(decision).collect()
    }

    /// The optimal rule among those that stop only as the schedule and the windows allow. Ties
    /// between decisions go to the last. For Bernoulli data on a schedule that restricts no
    /// decision, a `pmf` settles them instead, and gives the very rule of the paper's script in
    /// every cell.
    pub fn minimise(
        &self,
        schedule: &Schedule,
        pmf: Option<Pmf>,
        runtime: &Runtime,
    ) -> Result<Optimum> {
        match self.model.kind.totals() {
            Totals::Gaussian(normal) => {
                quadrature::minimise(self, normal, schedule, quadrature::Foresight::Whole, runtime)
            }
            Totals::Discrete(data) => self.minimise_counts(data, schedule, pmf, runtime),
        }
    }

    fn minimise_counts(
        &self,
        data: Discrete,
        schedule: &Schedule,
        pmf: Option<Pmf>,
        runtime: &Runtime,
    ) -> Result<Optimum> {
        let skips_stages = match schedule {
            _ if !self.suits_stagewise() => true,
            Schedule::EveryStage { .. } => false,
            Schedule::Looks(_) => {
                pmf.is_none()
                    && look_to_look::work(self, data, schedule)
                        < STAGE_STEPS * f64::from(schedule.horizon())
            }
            Schedule::Restricted { .. } => true,
        };
        if skips_stages {
            return look_to_look::minimise(self, data, schedule, runtime);
        }
        let has_gaps = schedule.looks().count() <= (schedule.horizon() - schedule.first()) as usize;
        if !has_gaps || !self.windows.follow_data() {
            return stagewise::minimise(self, schedule, pmf, runtime);
        }
        // The stagewise engine counts on a later stop never costing more than an earlier one, which
        // between looks a window can upset. Mostly the optimum keeps within the windows anyway.
        let open = Self { windows: Windows::OPEN, ..self.clone() };
        let optimum = stagewise::minimise(&open, schedule, pmf, runtime)?;
        match self.windows.admit(&self.model, &optimum.rule, schedule, runtime)? {
            true => Ok(optimum),
            false => look_to_look::minimise(self, data, schedule, runtime),
        }
    }
}
