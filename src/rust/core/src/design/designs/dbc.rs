//! The DBC test for given multipliers, and for error targets.

use super::fit::{assessed, fitted, given_or_ample, Fitted, Levelled};
use crate::design::problem::targets::Target;
use crate::design::problem::Request;
use crate::error::Result;
use crate::evaluate::assessed::Assessed;
use crate::induction::simplified::simplified_on;
use crate::induction::Lagrangian;
use crate::model::hypotheses::Hypotheses;
use crate::rule::schedule::Schedule;
use crate::rule::Rule;
use crate::runtime::Runtime;

/// The DBC test of a Lagrangian's multipliers and weights.
pub fn dbc(
    hypotheses: &Hypotheses,
    lagrangian: &Lagrangian,
    schedule: Option<&Schedule>,
    runtime: &Runtime,
) -> Result<Assessed> {
    let largest = lagrangian.lambda.fold(1.0, |a: f64, &b| a.max(b));
    let schedule = given_or_ample(schedule, hypotheses, largest.ln())?;
    assessed(simplified_on(lagrangian, &schedule, runtime)?, hypotheses, runtime)
}

struct Multipliers;

impl Levelled for Multipliers {
    type Parameters = Lagrangian;

    /// A multiplier far below the weight of any observation has no say.
    const LEAST: f64 = -12.0;

    fn parameters(levels: &[f64], Request { targets, goal, .. }: Request) -> Lagrangian {
        let multiplier = |target: &Target| {
            let limit = targets.limits.iter().position(|limit| limit.has_limit_of(target));
            limit.map_or(0.0, |limit| levels[limit].clamp(Self::LEAST, f64::MAX.ln() / 2.0).exp())
        };
        let (mut lambda, undecided) = targets.spread(targets.list.iter().map(multiplier));
        let terms = goal.terms(&targets.hypotheses, 1.0);
        let (ess_at, weights): (Vec<f64>, Vec<f64>) =
            terms.iter().flat_map(|term| term.points(0.5)).unzip();
        for (mut row, &theta) in lambda.rows_mut().into_iter().zip(&targets.points) {
            let own = ess_at.iter().zip(&weights).filter(|(&at, _)| at == theta);
            let weight: f64 = own.map(|(_, weight)| weight).sum();
            let ranked = &targets.order.hypotheses;
            let rank = ranked.partition_point(|&j| targets.hypotheses.classes[j].high < theta);
            // Only the part beyond the point's own weight holds a stop back. And an error costs no
            // less than a nearer one on its side, or the rule would accept distant hypotheses on
            // islands.
            for side in [
                ranked[..rank].iter().rev().collect::<Vec<_>>(),
                ranked[rank + 1..].iter().collect(),
            ] {
                let mut nearer = 0.0;
                for &j in side {
                    nearer = (row[j] + weight).max(nearer);
                    row[j] = nearer;
                }
            }
        }
        Lagrangian {
            model: targets.model().clone(),
            theta: targets.points.clone(),
            lambda,
            undecided,
            ess_at,
            weights,
            look_cost: 0.0,
            windows: targets.windows.clone(),
            overruled: None,
        }
    }

    fn rule(lagrangian: &Lagrangian, request: Request, schedule: &Schedule) -> Result<Rule> {
        let Request { targets, runtime, .. } = request;
        let rule = simplified_on(lagrangian, schedule, runtime)?;
        Ok(match targets.order.admits(&rule, runtime)? {
            true => rule,
            false => targets.confine(targets.order.impose_on(rule.padded_to(schedule)), schedule),
        })
    }
}

/// The DBC test of least weighted ESS that was found to meet the targets, and its multipliers.
pub fn fitted_dbc(request: Request, schedule: Option<&Schedule>) -> Result<Fitted<Lagrangian>> {
    fitted::<Multipliers>(request, schedule)
}
