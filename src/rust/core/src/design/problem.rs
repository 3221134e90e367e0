//! A design problem, and the test that is optimal for given multipliers.

use super::goal::{Goal, Term};
use super::last_look::{LastLook, Tails};
use super::targets::{largest, Targets, MET, SCREEN};
use crate::error::Result;
use crate::evaluate::stops::{error_matrix, Stops};
use crate::induction::Lagrangian;
use crate::numeric::chebyshev::Curve;
use crate::rule::curtail::curtailed;
use crate::rule::schedule::Schedule;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// No price falls below this share of the ESS, and no weight below this. So each
/// target and each term keeps a say, at a cost to the bound of about as much.
const FLOOR: f64 = 1e-7;

/// Objectives closer than this share differ by rounding alone.
const SAME_OBJECTIVE: f64 = 1e-12;

/// A gain below this share of the objective comes from a look that is all but never reached.
const SLIGHT: f64 = 1e-6;

/// A point of the dual problem.
#[derive(Clone, Debug)]
pub(super) struct Multipliers {
    /// For each target, its multiplier times its error rate: a number of observations.
    pub prices: Vec<f64>,
    /// For each term, its weight and its place.
    pub weights: Vec<f64>,
    pub places: Vec<f64>,
}

/// What the searches need to know of a test.
pub(super) struct Trial {
    /// Each error divided by its target.
    pub ratios: Vec<f64>,
    pub curves: Vec<Curve>,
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

    pub fn meets_targets(&self) -> bool {
        self.ratios.iter().all(|&ratio| ratio <= MET)
    }
}

/// A rule that meets the targets.
pub(super) struct Found {
    pub rule: Rule,
    pub objective: f64,
    /// Its largest ratio of error to target.
    pub ratio: f64,
}

impl Found {
    /// Whether another test is better: in its objective, or else in its largest ratio.
    pub fn is_beaten_by(&self, objective: f64, ratio: f64) -> bool {
        let is_tied = (objective - self.objective).abs() <= SAME_OBJECTIVE * self.objective;
        if is_tied {
            ratio < self.ratio
        } else {
            objective < self.objective
        }
    }
}

pub(super) struct Problem<'a> {
    pub targets: &'a Targets,
    pub goal: &'a Goal,
    pub terms: Vec<Term>,
    pub schedule: Schedule,
    /// The size of the fixed test, which sets the scale of everything.
    size: f64,
    pub runtime: &'a Runtime<'a>,
}

impl<'a> Problem<'a> {
    pub fn new(
        targets: &'a Targets,
        goal: &'a Goal,
        schedule: Schedule,
        size: u32,
        runtime: &'a Runtime<'a>,
    ) -> Self {
        let sorted: Vec<f64> = targets.order.hypotheses.iter().map(|&i| targets.theta[i]).collect();
        let terms = goal.terms(&sorted, size);
        Self { targets, goal, terms, schedule, size: size.into(), runtime }
    }

    /// An error rate costs about `size / log(1 / alpha)` observations for each factor of e.
    pub fn first_guess(&self) -> Multipliers {
        let (targets, terms) = (&self.targets.list, self.terms.len());
        let share = 0.7 * self.size / targets.len() as f64;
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
    pub fn tidy(&self, at: &mut Multipliers, level: f64) {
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
        let lambda = self.targets.spread(prices.map(|(price, target)| price / target.alpha));
        Lagrangian { theta: self.targets.theta.clone(), lambda, ess_at, weights }
    }

    /// The rule that minimises the Lagrangian at a dual point.
    pub fn rule(&self, at: &Multipliers) -> Result<Rule> {
        Ok(self.lagrangian(at).minimise(&self.schedule, None, self.runtime)?.rule)
    }

    /// That rule, made orderly if it is not.
    pub fn orderly_rule(&self, at: &Multipliers) -> Result<Rule> {
        Ok(self.targets.order.impose_on(self.rule(at)?))
    }

    pub fn ratios(&self, stops: &Stops) -> Result<Vec<f64>> {
        let behaviours = stops.at_each(&self.targets.theta, self.runtime, Stops::behaviour)?;
        Ok(self.targets.ratios(&error_matrix(&behaviours)))
    }

    pub fn trial(&self, rule: &Rule) -> Result<Trial> {
        let stops = Stops::of(rule, self.runtime)?;
        Ok(Trial {
            ratios: self.ratios(&stops)?,
            curves: self
                .terms
                .iter()
                .map(|term| term.curve(&stops, self.runtime))
                .collect::<Result<_>>()?,
        })
    }

    /// The exact lower bound that a dual point proves for tests on a schedule.
    pub fn bound(&self, at: &Multipliers, schedule: &Schedule) -> Result<f64> {
        let lagrangian = self.lagrangian(at);
        let stops =
            Stops::of(&lagrangian.minimise(schedule, None, self.runtime)?.rule, self.runtime)?;
        let ess = stops.weighted_ess(&lagrangian.ess_at, &lagrangian.weights, self.runtime)?;
        let ratios = self.ratios(&stops)?;
        Ok(ess + ratios.iter().zip(&at.prices).map(|(r, price)| price * (r - MET)).sum::<f64>())
    }

    /// Curtails an orderly rule, and keeps it if exact evaluation shows it within the
    /// targets and the best so far.
    pub fn offer(&self, rule: Rule, best: &mut Option<Found>) -> Result<()> {
        // Curtailing could give a middle hypothesis a second interval.
        let curtailed = curtailed(&rule, &self.schedule);
        let is_orderly = self.targets.order.admits(&curtailed, self.runtime)?;
        let rule = if is_orderly { curtailed } else { rule };
        let stops = Stops::of(&rule, self.runtime)?;
        let ratio = largest(&self.ratios(&stops)?);
        if ratio <= MET {
            let objective = self.goal.objective(&self.targets.theta, &stops, self.runtime)?;
            if best.as_ref().is_none_or(|best| best.is_beaten_by(objective, ratio)) {
                *best = Some(Found { rule, objective, ratio });
            }
        }
        Ok(())
    }

    /// Moves the cut-offs of the last look in reach to where they leave the most room.
    pub fn settle_ties(&self, best: &mut Option<Found>) -> Result<()> {
        while let Some(found) = best {
            let (before, last) = Stops::of(&found.rule, self.runtime)?.split_off_last_look();
            let n = last.max_n();
            let tails = last.at_each(&self.targets.theta, self.runtime, |last, theta| {
                let (first, masses) = last.masses(theta);
                Tails::new(first, &masses)
            })?;
            let spent = self.ratios(&before)?;
            let Some((stops, _)) = LastLook::new(self.targets, n, tails, &spent).roomiest(SCREEN)
            else {
                break;
            };
            let (mut rule, objective) = (found.rule.clone(), found.objective);
            rule.truncate(n - 1);
            rule.push_stops(found.rule.stage(n), &stops);
            self.offer(rule.padded_to(&self.schedule), best)?;
            // Other cut-offs can let the test be curtailed, which gives it a new last look.
            if best.as_ref().is_some_and(|best| best.objective > objective * (1.0 - SLIGHT)) {
                break;
            }
        }
        Ok(())
    }
}
