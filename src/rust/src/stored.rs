//! The two forms in which R holds a test, and the way from each to the other.

use extendr_api::prelude::*;
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::evaluate::assessed::Assessed;
use multihypothesis_core::rule::codec::{decode, encode};
use multihypothesis_core::rule::orderly::Order;
use multihypothesis_core::rule::reach::Scope;
use multihypothesis_core::rule::Rule;
use multihypothesis_core::runtime::Runtime;

use crate::convert::{field, hypotheses, integers, r_matrix};
use crate::host::answer;
use crate::matrix_in::read_matrix;
use crate::matrix_out::list_matrix;

/// The rule of a `sequential_test`, or those cells of a list-matrix that are in scope.
pub fn rule_of(test: &List, scope: Scope, runtime: &Runtime) -> Result<Rule> {
    if !test.inherits("sequential_test") {
        return read_matrix(test, scope, runtime);
    }
    let rule = decode(field::<Raw>(test, "rule")?.as_slice(), runtime)?;
    let hypotheses = field::<Robj>(test, "theta")?.len();
    if rule.horizon() != field::<u32>(test, "horizon")? || rule.check_decisions(hypotheses).is_err()
    {
        return Err(Error::DamagedRule);
    }
    Ok(rule)
}

pub fn order_of(test: &List) -> Result<Order> {
    Ok(Order::of(&hypotheses(test)?))
}

/// The rule of a `sequential_test` that must be orderly, made so in every cell.
pub fn orderly_rule_of(test: &List, runtime: &Runtime) -> Result<Rule> {
    let rule = rule_of(test, Scope::Everything, runtime)?;
    order_of(test)?.completed(rule, runtime)?.ok_or(Error::Disorderly)
}

/// The fields of a `sequential_test` that follow from its rule.
pub fn fields(test: &Assessed) -> List {
    list!(
        horizon = test.rule.horizon() as i32,
        errors = r_matrix(&test.errors),
        error_rate = test.error_rate.clone(),
        undecided = test.undecided.clone(),
        ess = test.ess.clone(),
        max_n = test.max_n as i32,
        rule = Raw::from_bytes(&encode(&test.rule))
    )
}

#[extendr]
fn rs_from_matrix(test: List, problem: List, host: List) -> Robj {
    answer(&host, |runtime| {
        let rule = read_matrix(&test, Scope::Everything, runtime)?;
        let hypotheses = hypotheses(&problem)?;
        rule.check_decisions(hypotheses.count())?;
        let looks = integers(rule.looks(), |n| n);
        Ok(list!(fields = fields(&Assessed::new(rule, &hypotheses, runtime)?), looks = looks))
    })
}

#[extendr]
fn rs_to_matrix(test: List, integer_stages: u32, host: List) -> Robj {
    answer(&host, |runtime| {
        list_matrix(&rule_of(&test, Scope::Everything, runtime)?, integer_stages)
    })
}

extendr_module! {
    mod stored;
    fn rs_from_matrix;
    fn rs_to_matrix;
}
