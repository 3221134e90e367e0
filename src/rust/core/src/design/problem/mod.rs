//! What is asked, and the test that is optimal for given multipliers.

pub(crate) mod accuracy;
pub mod goal;
pub mod look_counts;
pub(crate) mod points;
pub mod settings;
pub mod targets;
pub mod timing;

use ndarray::Array2;

use accuracy::MET;
use goal::{Goal, Term};
use settings::Settings;
use targets::Targets;

use crate::error::Result;
use crate::evaluate::stops::Stops;
use crate::induction::{Lagrangian, Overruled};
use crate::numeric::chebyshev::Curve;
use crate::rule::schedule::{Look, Schedule};
use crate::rule::Rule;
use crate::runtime::Runtime;

/// No price falls below this share of the ESS, and no weight below this. So each
/// target and each term keeps a say, at a cost to the bound of about as much.
const FLOOR: f64 = 1e-7;

/// The share of the fixed size that the prices add up to, for errors of `1 / e` or so.
const FIRST_PRICES: f64 = 0.7;

/// The two parts of the least Lagrangian, from the test that attains it.
pub(crate) struct LeastParts {
    /// The weighted ESS.
    pub ess: f64,
    /// The chance of each decision at each point.
    pub chances: Array2<f64>,
}

/// The parts of the least Lagrangian on a schedule. A forward pass gives them more precisely than
/// the induction does.
pub(crate) fn least_parts(
    lagrangian: &Lagrangian,
    schedule: &Schedule,
    runtime: &Runtime,
) -> Result<LeastParts> {
    let rule = lagrangian.minimise(schedule, None, runtime)?.rule;
    let stops = Stops::of(&rule, &lagrangian.model, runtime)?;
    let charged = stops.charged(schedule, lagrangian.look_cost);
    let ess = charged.weighted_ess(&lagrangian.ess_at, &lagrangian.weights, runtime)?;
    let chances = stops.chances(&lagrangian.theta, lagrangian.lambda.ncols(), runtime)?;
    Ok(LeastParts { ess, chances })
}

/// A point of the dual problem.
#[derive(Clone, Debug)]
pub(crate) struct Multipliers {
    /// For each target, its multiplier times its error rate: a number of observations.
    pub prices: Vec<f64>,
    /// For each term, its weight and its place.
    pub weights: Vec<f64>,
    pub places: Vec<f64>,
}

/// What the searches need to know of a test.
pub(crate) struct Trial {
    /// Each error divided by its target.
    pub ratios: Vec<f64>,
    pub curves: Vec<Curve>,
    /// The steps of its induction, and those of induction and evaluation together.
    pub induction_steps: f64,
    pub total_steps: f64,
}

impl Trial {
    /// The test's terms, weighted as at a dual point.
    pub fn level(&self, at: &Multipliers) -> f64 {
        let terms = self.curves.iter().zip(&at.weights).zip(&at.places);
        terms.map(|((curve, weight), &place)| weight * curve.at(place)).sum()
    }

    /// The test's Lagrangian less the priced targets. The least over all tests is the
    /// dual function, and a lower bound.
    pub fn value(&self, at: &Multipliers) -> f64 {
        self.level(at)
            + self.ratios.iter().zip(&at.prices).map(|(r, price)| price * (r - 1.0)).sum::<f64>()
    }
}

/// The rule that is optimal at a dual point, with its figures.
pub(crate) struct Tried {
    pub rule: Rule,
    pub trial: Trial,
}

/// What a design is to achieve, and with what means.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub targets: &'a Targets,
    pub goal: &'a Goal,
    pub settings: &'a Settings,
    pub runtime: &'a Runtime<'a>,
}

impl<'a> Request<'a> {
    pub fn new(targets: &'a Targets, goal: &'a Goal, runtime: &'a Runtime<'a>) -> Self {
        Self { targets, goal, settings: &Settings::DEFAULT, runtime }
    }

    /// The exact objective of a test on a schedule.
    pub(crate) fn objective(&self, stops: &Stops, schedule: &Schedule) -> Result<f64> {
        let Targets { hypotheses, terms, .. } = self.targets;
        self.goal.objective(hypotheses, &stops.charged(schedule, terms.look_cost), self.runtime)
    }
}

/// A request on given looks.
pub(crate) struct Problem<'a> {
    pub targets: &'a Targets,
    pub goal: &'a Goal,
    pub settings: &'a Settings,
    pub runtime: &'a Runtime<'a>,
    pub terms: Vec<Term>,
    pub schedule: Schedule,
    /// The stages of the fixed test, which sets the scale of everything.
    pub size: u32,
    /// How the induction allows for overruled futility stops. If None, tests are priced and tried
    /// as if every stop bound, and only then do multipliers give a bound.
    pub overruled: Option<Overruled>,
    /// An objective that other looks attain. A bound above it ends the search on this problem's
    /// looks.
    pub ceiling: Option<f64>,
}

impl<'a> Problem<'a> {
    pub fn new(request: Request<'a>, schedule: Schedule, size: u32) -> Self {
        let Request { targets, goal, settings, runtime } = request;
        let terms = goal.terms(&targets.hypotheses, targets.model().size(size));
        Self {
            targets,
            goal,
            settings,
            runtime,
            terms,
            schedule,
            size,
            overruled: None,
            ceiling: None,
        }
    }

    pub fn request(&self) -> Request<'a> {
        let Self { targets, goal, settings, runtime, .. } = *self;
        Request { targets, goal, settings, runtime }
    }

    pub fn with_targets<'b>(&'b self, targets: &'b Targets) -> Problem<'b> {
        Problem::new(Request { targets, ..self.request() }, self.schedule.clone(), self.size)
    }

    /// Whether a bound shows that these looks are worse than the others that set the ceiling.
    pub fn is_above_ceiling(&self, bound: f64) -> bool {
        self.ceiling.is_some_and(|ceiling| bound > ceiling)
    }

    /// Refuses a schedule on which one induction would pass the work limit.
    pub fn check_work(&self, schedule: &Schedule) -> Result<()> {
        self.lagrangian(&self.first_guess()).check_work(schedule)
    }

    /// What a run costs that stops at a stage.
    pub fn cost_at(&self, stage: u32) -> f64 {
        self.targets.cost_at(&self.schedule, stage)
    }

    /// The first look of a schedule that is late enough for some hypothesis.
    pub fn first_due(&self, schedule: &Schedule) -> u32 {
        let Targets { windows, hypotheses, .. } = self.targets;
        let is_due = |&n: &u32| {
            (1..=hypotheses.count() as u8)
                .any(|j| windows.allow(&hypotheses.model, Look::last(n), j))
        };
        schedule.looks().find(is_due).unwrap_or(schedule.horizon())
    }

    /// The dual point to start from. An error rate costs about `size / log(1 / alpha)` observations
    /// for each factor of e.
    pub fn first_guess(&self) -> Multipliers {
        let (targets, terms) = (&self.targets.list, self.terms.len());
        let share = FIRST_PRICES * self.cost_at(self.size) / targets.len() as f64;
        Multipliers {
            prices: targets.iter().map(|target| share / (1.0 - target.alpha.ln())).collect(),
            weights: vec![1.0 / terms as f64; terms],
            places: vec![0.5; terms],
        }
    }

    /// The least price, for tests whose objective is about `level`.
    pub fn least_price(&self, level: f64) -> f64 {
        FLOOR * level / self.targets.list.len() as f64
    }

    /// Brings a dual point back into range after a step.
    pub fn project(&self, at: &mut Multipliers, level: f64) {
        at.prices
            .iter_mut()
            .for_each(|price| *price = price.clamp(self.least_price(level), level / FLOOR));
        at.places.iter_mut().for_each(|place| *place = place.clamp(0.0, 1.0));
        at.weights.iter_mut().for_each(|weight| *weight = weight.max(FLOOR));
        let total: f64 = at.weights.iter().sum();
        at.weights.iter_mut().for_each(|weight| *weight /= total);
    }

    pub fn lagrangian(&self, at: &Multipliers) -> Lagrangian {
        let terms = self.terms.iter().zip(&at.weights).zip(&at.places);
        let (ess_at, weights) = terms
            .flat_map(|((term, weight), &place)| {
                term.points(place).into_iter().map(move |(theta, share)| (theta, weight * share))
            })
            .unzip();
        let prices = at.prices.iter().zip(&self.targets.list);
        let (lambda, undecided) =
            self.targets.spread(prices.map(|(price, target)| price / target.alpha));
        Lagrangian {
            model: self.targets.model().clone(),
            theta: self.targets.points.clone(),
            lambda,
            undecided,
            ess_at,
            weights,
            look_cost: self.targets.terms.look_cost,
            windows: self.targets.windows.clone(),
            overruled: self.overruled.clone(),
        }
    }

    /// The rule that minimises the Lagrangian at a dual point.
    pub fn rule(&self, at: &Multipliers) -> Result<Rule> {
        Ok(self.lagrangian(at).minimise(&self.schedule, None, self.runtime)?.rule)
    }

    /// The rule at a dual point, made orderly if it is not.
    pub fn orderly_rule(&self, at: &Multipliers) -> Result<Rule> {
        Ok(self.targets.order.impose_on(self.rule(at)?))
    }

    /// The rule that minimises the Lagrangian at a dual point, and what the searches need to know
    /// of it.
    pub fn trial(&self, at: &Multipliers) -> Result<Tried> {
        let (targets, runtime) = (self.targets, self.runtime);
        let (rule, backward) = runtime.counting(|| self.rule(at))?;
        let ((ratios, curves), forward) = runtime.counting(|| {
            let stops = &targets.stops(&rule, runtime)?;
            let ratios = match self.overruled.is_none() {
                true => targets.ratios(&targets.chances(stops, runtime)?),
                false => targets.ratios_of(&rule, stops, runtime)?,
            };
            let charged = stops.charged(&self.schedule, targets.terms.look_cost);
            let curves = self.terms.iter().map(|term| term.curve(&charged, runtime));
            Ok((ratios, curves.collect::<Result<_>>()?))
        })?;
        let (induction_steps, total_steps) = (backward as f64, (backward + forward) as f64);
        Ok(Tried { rule, trial: Trial { ratios, curves, induction_steps, total_steps } })
    }

    /// The exact lower bound that a dual point proves for tests on a schedule.
    pub fn bound(&self, at: &Multipliers, schedule: &Schedule) -> Result<f64> {
        let LeastParts { ess, chances } =
            least_parts(&self.lagrangian(at), schedule, self.runtime)?;
        Ok(self.bound_of(at, ess, &self.targets.ratios(&chances)))
    }

    /// That bound, from the weighted `ess` and the `ratios` of the test that attains it.
    pub fn bound_of(&self, at: &Multipliers, ess: f64, ratios: &[f64]) -> f64 {
        let slack = self.targets.accuracy().bound_slack;
        let charges =
            ratios.iter().zip(&at.prices).map(|(r, price)| price * (r * (1.0 - slack) - MET));
        ess * (1.0 - slack) + charges.sum::<f64>()
    }
}
