//! The model, hypotheses and schedule that R describes in a problem or a test.

use std::sync::Arc;

use extendr_api::prelude::*;
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::induction::Lagrangian;
use multihypothesis_core::model::allocation::Allocation;
use multihypothesis_core::model::clock::Clock;
use multihypothesis_core::model::counts::Counts;
use multihypothesis_core::model::draws::Draws;
use multihypothesis_core::model::hypotheses::{Class, Hypotheses};
use multihypothesis_core::model::lot::Lot;
use multihypothesis_core::model::normal::Normal;
use multihypothesis_core::model::score::{Contrast, ScoreDrift};
use multihypothesis_core::model::two_rates::{Evaluation, TwoRates};
use multihypothesis_core::model::{Kind, Model};
use multihypothesis_core::rule::schedule::Schedule;
use multihypothesis_core::rule::terms::Terms;
use multihypothesis_core::rule::windows::Windows;

use crate::convert::{field, matrix, numbers, optional, r_sizes, stages, Numbers};
use crate::theta_scale::ThetaScale;

/// A `theta`: numbers, or a list of one or two for each class.
pub fn classes(theta: Robj) -> Option<Vec<Class>> {
    if let Some(points) = theta.as_real_slice() {
        return Some(Hypotheses::points(points).classes);
    }
    let class = |ends: Robj| {
        let ends = ends.as_real_slice()?;
        Some(Class { low: *ends.first()?, high: *ends.last()? })
    };
    theta.as_list()?.values().map(class).collect()
}

/// A holder's `theta`, about its `model`. Its `lattice` may list the `sizes` of the stages, and
/// cut-offs that were given, in `cut_sizes` and `cut_totals`. For two rates it may say that they
/// are evaluated exactly, in `is_exact`, or else in `is_corrected`
/// that they are not taken for normal. For two means it may have a `stretch`: a null and a factor.
pub fn hypotheses(holder: &List) -> Result<Hypotheses> {
    let classes = classes(field(holder, "theta")?)
        .ok_or_else(|| Error::Internal("no usable 'theta'".into()))?;
    let scale = ThetaScale::of(holder)?;
    let inward =
        |Class { low, high }: Class| Class { low: scale.inward(low), high: scale.inward(high) };
    let classes = classes.into_iter().map(inward).collect();
    let mut hypotheses = Hypotheses { model: Model::BERNOULLI, classes };
    let Some(model) = optional::<List>(holder, "model")? else {
        return Ok(hypotheses);
    };
    let lattice = optional::<List>(holder, "lattice")?.unwrap_or_default();
    let numbers = |name: &str| numbers(&lattice, name);
    let ends = hypotheses.sorted_ends();
    let middle = ends[0] / 2.0 + ends[ends.len() - 1] / 2.0;
    let kind = match field::<String>(&model, "name")?.as_str() {
        "lot" => Kind::Draws(Draws::Lot(Lot { items: field(&model, "n_items")? })),
        "poisson" => Kind::Counts(Counts { dispersion: 0.0 }),
        "negbin" => Kind::Counts(Counts { dispersion: field::<f64>(&model, "size")?.recip() }),
        "normal" => Kind::Normal(Normal::new(field(&model, "sd")?, middle)),
        "two_means" => {
            let sd: Vec<f64> = field(&model, "sd")?;
            let planned =
                Normal::two_means([sd[0], sd[sd.len() - 1]], field(&model, "ratio")?, middle);
            Kind::Normal(match numbers("stretch")?[..] {
                [null, factor] => planned.stretched(null, factor),
                _ => planned,
            })
        }
        "hazard_ratio" => Kind::Normal(Normal::hazard_ratio(field(&model, "ratio")?, middle)),
        "two_proportions" => {
            let null =
                null(holder).ok_or_else(|| Error::Internal("two rates need a null".into()))?;
            let range: Vec<f64> = field(&model, "control_range")?;
            let is_set = |name: &str| optional(&lattice, name).map(|flag| flag == Some(true));
            let evaluation = match (is_set("is_exact")?, is_set("is_corrected")?) {
                (true, _) => Evaluation::Exact,
                (false, true) => Evaluation::Corrected,
                (false, false) => Evaluation::Normal,
            };
            let allocation = allocation(holder)?;
            let drift = ScoreDrift {
                contrast: contrast(&model)?,
                control: field(&model, "control")?,
                ratio: allocation.ratio,
                null: hypotheses.classes[null].low,
            };
            let range = [range[0], range[1]];
            Kind::TwoRates(Arc::new(TwoRates::new(
                drift,
                null as u8 + 1,
                range,
                allocation,
                evaluation,
            )))
        }
        "bernoulli" | "rate_ratio" => Kind::Draws(Draws::Bernoulli),
        other => return Err(Error::Internal(format!("there is no model {other}"))),
    };
    let sizes = numbers("sizes")?;
    let clock = if sizes.is_empty() { Clock::WHOLE } else { Clock::listed(&sizes) };
    let cuts = numbers("cut_sizes")?.into_iter().zip(numbers("cut_totals")?);
    hypotheses.model = Model { kind, clock }.with_cuts(cuts);
    Ok(hypotheses)
}

/// The `effect` of a model of two proportions.
pub fn contrast(model: &List) -> Result<Contrast> {
    Ok(match optional::<String>(model, "effect")?.as_deref() {
        Some("ratio") => Contrast::Ratio,
        _ => Contrast::Difference,
    })
}

/// The `ratio` of a holder's `model`. Its `lattice` may list the `controls` at some `arm_sizes`.
pub fn allocation(holder: &List) -> Result<Allocation> {
    let lattice = optional::<List>(holder, "lattice")?.unwrap_or_default();
    let listed = numbers(&lattice, "arm_sizes")?.into_iter().zip(numbers(&lattice, "controls")?);
    Ok(Allocation { ratio: field(&field(holder, "model")?, "ratio")?, listed: listed.collect() })
}

/// A holder's `null`, counted from 0. It may have none, or NA.
pub fn null(holder: &List) -> Option<usize> {
    let position = field::<Numbers>(holder, "null").ok()?.0.first().copied()?;
    (position >= 1.0).then(|| position as usize - 1)
}

/// A holder's `min_n`, `interim_p`, `binding` and `look_cost`.
pub fn terms(holder: &List) -> Result<Terms> {
    Ok(Terms {
        null: null(holder),
        min_n: numbers(holder, "min_n")?,
        interim_p: numbers(holder, "interim_p")?,
        is_non_binding: optional(holder, "binding")? == Some(false),
        look_cost: optional(holder, "look_cost")?.unwrap_or(0.0),
    })
}

/// The rows of `lambda` are for a problem's `error_at`, or else its `theta`.
pub fn lagrangian(problem: &List, model: &Model) -> Result<Lagrangian> {
    let theta: Vec<f64> =
        optional(problem, "error_at")?.map_or_else(|| field(problem, "theta"), Ok)?;
    let scale = ThetaScale::of(problem)?;
    let theta = scale.all_inward(&theta);
    Ok(Lagrangian {
        model: model.clone(),
        lambda: matrix(field(problem, "lambda")?, theta.len())?,
        undecided: None,
        look_cost: terms(problem)?.look_cost,
        windows: Windows::OPEN,
        overruled: None,
        ess_at: scale.all_inward(&field::<Vec<f64>>(problem, "ess_at")?),
        weights: field(problem, "weights")?,
        theta,
    })
}

/// A schedule, if the totals at its horizon are within the limits.
fn checked(schedule: Schedule, hypotheses: &Hypotheses) -> Result<Schedule> {
    if schedule.horizon() > hypotheses.longest() {
        return Err(hypotheses.too_wide());
    }
    Ok(schedule)
}

/// The schedule in a problem's `accept_at`, `looks` or `horizon`; none if the engine is to choose.
pub fn schedule(problem: &List, hypotheses: &Hypotheses) -> Result<Option<Schedule>> {
    let model = &hypotheses.model;
    let schedule = if let Some(lists) = optional::<List>(problem, "accept_at")? {
        let each: Result<Vec<Vec<u32>>> =
            lists.values().map(|looks| stages(model, looks)).collect();
        Some(Schedule::per_hypothesis(&each?))
    } else if let Some(looks) = optional(problem, "looks")? {
        Some(Schedule::Looks(stages(model, looks)?))
    } else {
        optional(problem, "horizon")?.map(|horizon| Schedule::EveryStage { horizon })
    };
    schedule.map(|schedule| checked(schedule, hypotheses)).transpose()
}

/// For each hypothesis, the looks at which it may be accepted; NULL if every stage is one.
pub fn accept_at(schedule: &Schedule, model: &Model, hypotheses: usize) -> Robj {
    if matches!(schedule, Schedule::EveryStage { .. }) {
        return NULL.into();
    }
    let looks_of = |j: usize| {
        let looks = schedule.looks().filter(|&n| schedule.allowed(n).contains(j as u8));
        r_sizes(model, looks.map(|n| model.size(n)))
    };
    List::from_values((1..hypotheses + 1).map(looks_of)).into()
}

/// The looks of a `sequential_test`, whose rule ends at this stage.
pub fn looks_of(test: &List, model: &Model, horizon: u32) -> Result<Schedule> {
    Ok(match optional(test, "looks")? {
        Some(looks) => Schedule::Looks(stages(model, looks)?),
        None => Schedule::EveryStage { horizon },
    })
}
