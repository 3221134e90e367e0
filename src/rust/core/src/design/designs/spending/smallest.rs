//! The smallest plan that spends its errors by given functions, at given fractions of its size.

use ndarray::Array2;

use super::curves::Curves;
use super::function::Function;
use super::size_search::{crossing, first_guess, least_up_to, Tried};
use super::{spend, Begun, NewLooks, Spent};
use crate::design::designs::classes::over_whole_classes;
use crate::design::problem::points::Points;
use crate::design::problem::settings::Settings;
use crate::design::problem::targets::Targets;
use crate::design::problem::timing::Timing;
use crate::error::{Error, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::two_rates::model_for;
use crate::model::two_rates::Evaluation;
use crate::model::Model;
use crate::rule::schedule::Schedule;
use crate::rule::{Acceptance, Rule, Run};
use crate::runtime::Runtime;

/// A designed plan, with its looks.
pub struct Designed {
    pub test: Assessed,
    pub schedule: Schedule,
}

/// The model for a test with these looks. Two rates get the `evaluation`, or else the best that can
/// be afforded.
pub(super) fn model_at(
    schedule: &Schedule,
    model: &Model,
    evaluation: Option<Evaluation>,
) -> Model {
    match (model.kind.two_rates(), evaluation) {
        (None, _) => model.clone(),
        (_, Some(evaluation)) => model.with_kind(model.kind.evaluated(evaluation)),
        (_, None) => {
            // A stage is a look only if it has some stop.
            let (mut open, stop) =
                (Rule::new(model.support()), [Acceptance { cells: 0..1, accept: 1 }]);
            schedule.looks().for_each(|_| open.push_stops(&[Run::UNDECIDED], &stop));
            model_for(&open, model)
        }
    }
}

/// The plan on a schedule. It spends the null's targets, and its other errors are what follows.
fn plan_on(
    schedule: Schedule,
    targets: &Targets,
    functions: &[Option<Function>],
    runtime: &Runtime,
) -> Result<Option<Tried<(Spent, Schedule)>>> {
    let sizes: Vec<f64> = schedule.looks().map(|n| targets.model().size(n)).collect();
    let max_n = sizes[sizes.len() - 1];
    let points = Points::of(targets, max_n);
    let curves = Curves::of_functions(functions, &points.targets, max_n);
    let begun = Begun {
        rule: Rule::new(targets.model().support()),
        spent: Array2::zeros((points.targets.points.len(), targets.count() + 1)),
        granted: f64::INFINITY,
    };
    let protected: Vec<bool> =
        (0..targets.count()).map(|j| Some(j) == targets.terms.null).collect();
    let looks = NewLooks { schedule: &schedule, spent_as: &sizes, protected: &protected };
    let spent = match spend(&curves, &points, begun, looks, targets, runtime) {
        Err(Error::Unmet { .. }) => return Ok(None),
        spent => spent?,
    };
    let others = targets.list.iter().zip(&spent.ratios).filter(|(t, _)| !protected[t.truth]);
    let worst = others.max_by(|a, b| a.1.total_cmp(b.1));
    let (error, beta) = worst.map_or((0.0, 0.5), |(t, ratio)| (ratio * t.alpha, t.alpha));
    Ok(Some(Tried { plan: (spent, schedule), error, beta }))
}

fn at_the_points(
    targets: &Targets,
    timing: &Timing,
    functions: &[Option<Function>],
    runtime: &Runtime,
) -> Result<Designed> {
    let plan = |units: u32, evaluation: Option<Evaluation>| {
        let Some((targets, schedule)) = timing.lay_out(units, targets) else {
            return Ok(None);
        };
        let targets = targets.with_model(model_at(&schedule, targets.model(), evaluation));
        plan_on(schedule, &targets, functions, runtime)
    };
    let mut guess = first_guess(targets, timing, runtime)?;
    if targets.model().kind.two_rates().is_some() {
        // The normal approximation is quick, and comes within a few per cent.
        guess =
            crossing(guess, timing, &|units| plan(units, Some(Evaluation::Normal)), runtime)?.units;
    }
    let planner = &|units: u32| plan(units, None);
    let found = crossing(guess, timing, planner, runtime)?;
    let (Spent { rule, model, .. }, schedule) =
        least_up_to(found, targets, timing, planner, runtime)?;
    Ok(Designed {
        test: Assessed::new(rule, &targets.with_model(model).hypotheses, runtime)?,
        schedule,
    })
}

/// The smallest plan that is found to meet the targets, with a function for some of the hypotheses.
pub fn smallest_spending_plan(
    targets: &Targets,
    timing: &Timing,
    functions: &[Option<Function>],
    runtime: &Runtime,
) -> Result<Designed> {
    let design = |targets: &Targets| at_the_points(targets, timing, functions, runtime);
    over_whole_classes(targets, design, |found| &found.test, &Settings::DEFAULT, runtime)
}
