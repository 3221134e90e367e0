//! The two forms in which R holds a test, and the way from each to the other.

use extendr_api::prelude::*;
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::evaluate::assessed::Assessed;
use multihypothesis_core::evaluate::overruled::non_binding_error;
use multihypothesis_core::limits;
use multihypothesis_core::model::hypotheses::Hypotheses;
use multihypothesis_core::model::two_rates::Evaluation;
use multihypothesis_core::model::Model;
use multihypothesis_core::rule::codec::{decode, encode};
use multihypothesis_core::rule::orderly::Order;
use multihypothesis_core::rule::reach::Scope;
use multihypothesis_core::rule::Rule;
use multihypothesis_core::runtime::Runtime;

use crate::convert::{field, integers, r_matrix, r_sizes};
use crate::host::answer;
use crate::matrix_in::read_matrix;
use crate::matrix_out::list_matrix;
use crate::problem::{hypotheses, null, terms};

/// The rule and the model of a `sequential_test`, or of those cells of a list-matrix that are in
/// scope.
pub fn read(test: &List, scope: Scope, runtime: &Runtime) -> Result<(Rule, Model)> {
    if !test.inherits("sequential_test") {
        return Ok((read_matrix(test, scope, runtime)?, Model::BERNOULLI));
    }
    let Hypotheses { model, classes } = hypotheses(test)?;
    let rule = decode(field::<Raw>(test, "rule")?.as_slice(), model.support(), runtime)?;
    let is_whole = model.size(rule.horizon()) == field::<f64>(test, "horizon")?
        && model.clock.stage_at(model.size(rule.horizon())) == rule.horizon()
        && rule.check_decisions(classes.len()).is_ok();
    is_whole.then_some((rule, model)).ok_or(Error::DamagedRule)
}

pub fn order_of(test: &List) -> Result<Order> {
    Ok(Order::of(&hypotheses(test)?))
}

/// The rule and the model of a `sequential_test` that must be orderly, made so in every cell.
pub fn read_orderly(test: &List, runtime: &Runtime) -> Result<(Rule, Model)> {
    let (rule, model) = read(test, Scope::Everything, runtime)?;
    Ok((order_of(test)?.completed(rule, runtime)?.ok_or(Error::Disorderly)?, model))
}

/// A test's rule without the stops for its `null`, up to a stage or else its last look in reach.
pub fn without_futility(
    test: &List,
    rule: &Rule,
    model: &Model,
    last: Option<u32>,
) -> Result<Rule> {
    let null = null(test).ok_or_else(|| Error::Internal("futility needs a null".into()))?;
    let last = last.unwrap_or(model.clock.stage_at(field(test, "max_n")?));
    Ok(rule.without_futility(null as u8 + 1, last.clamp(1, rule.horizon())))
}

/// The fields of a `sequential_test` that follow from its rule, and from the hypotheses of its
/// `problem`.
pub fn fields(test: &Assessed, problem: &List, runtime: &Runtime) -> Result<List> {
    let (model, classes) = (&test.model, hypotheses(problem)?.classes);
    // A test whose stops bind is of use without this figure.
    let (binds, last) = (!terms(problem)?.is_non_binding, model.clock.stage_at(test.max_n));
    let is_long = test.rule.looks().nth(limits::OVERRULED_LOOKS).is_some_and(|n| n <= last);
    let null = null(problem).filter(|_| !(binds && is_long));
    let overruled = null.map(|null| non_binding_error(test, &classes, null, runtime));
    let overruled = match overruled.transpose() {
        Err(Error::TooMuchWork { .. }) if binds => None,
        other => other?,
    };
    let two_rates = model.kind.two_rates().map(|two| {
        let (sizes, totals): (Vec<f64>, Vec<f64>) = model.family().cuts().into_iter().unzip();
        Robj::from(list!(
            lattice = list!(
                cut_sizes = sizes,
                cut_totals = totals,
                is_exact = two.evaluation == Evaluation::Exact,
                is_corrected = two.evaluation == Evaluation::Corrected
            ),
            worst_control = [test.worst_control, overruled.and_then(|(_, control)| control)]
                .into_iter()
                .collect_robj()
        ))
    });
    Ok(list!(
        non_binding_error = overruled.map(|(error, _)| error),
        two_rates = two_rates.unwrap_or_else(|| NULL.into()),
        horizon = r_sizes(model, [model.size(test.rule.horizon())]),
        errors = r_matrix(&test.errors),
        error_rate = test.error_rate.clone(),
        undecided = test.undecided.clone(),
        ess = test.ess.clone(),
        max_n = r_sizes(model, [test.max_n]),
        sizes = model.clock.sizes().map_or_else(|| NULL.into(), Robj::from),
        rule = Raw::from_bytes(&encode(&test.rule))
    ))
}

#[extendr]
fn rs_from_matrix(test: List, problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let rule = read_matrix(&test, Scope::Everything, runtime)?;
        let hypotheses = hypotheses(&problem)?;
        rule.check_decisions(hypotheses.count())?;
        let looks = integers(rule.looks(), |n| n);
        Ok(list!(
            fields = fields(&Assessed::new(rule, &hypotheses, runtime)?, &problem, runtime)?,
            looks = looks
        ))
    })
}

// The fields of a test afresh, from its rule and its model.
#[extendr]
fn rs_assess(test: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let (rule, _) = read(&test, Scope::Everything, runtime)?;
        let assessed = Assessed::new(rule, &hypotheses(&test)?, runtime)?;
        Ok(list!(fields = fields(&assessed, &test, runtime)?))
    })
}

#[extendr]
fn rs_to_matrix(test: List, integer_stages: u32, host: List) -> Robj {
    answer(&host, |runtime| {
        list_matrix(&read(&test, Scope::Everything, runtime)?.0, integer_stages)
    })
}

extendr_module! {
    mod stored;
    fn rs_from_matrix;
    fn rs_assess;
    fn rs_to_matrix;
}
