//! Fixed tests of two rates, from the exact distribution of the score at one look.

use super::real_test::RealTest;
use super::rescaling::rescaled;
use super::table::{Row, Table};
use crate::design::fixed_size::first_fixed_test;
use crate::design::fixed_size::last_look::LastLook;
use crate::design::problem::goal::Goal;
use crate::design::problem::points::Points;
use crate::design::problem::targets::Targets;
use crate::design::problem::Request;
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::two_rates::{model_for, ZRule};
use crate::model::clock::Clock;
use crate::model::two_rates::{Evaluation, TwoRates};
use crate::rule::thousandths::on_thousandths;
use crate::rule::{Rule, Run};

/// Errors jump with the size, so the search for the smallest goes on past this many that fail.
const PATIENCE: u32 = 12;

/// A size is tried by itself only if an exact pass takes no more steps than this.
const QUICK_PASS: f64 = 2e6;

/// A fixed test as a row of a table.
fn row_of(test: &RealTest) -> Row {
    Row::of(&test.rule, &test.stops.model, test.rule.horizon())
}

/// The test of one row, if it meets the targets.
fn checked(request: Request, row: Row) -> Result<Option<Row>> {
    let (rule, model) = Table(vec![row.clone()]).rule(request.targets, Evaluation::Exact);
    let model = model_for(&rule, &model);
    Ok(RealTest::of(rule, model, request)?.meets_targets().then_some(row))
}

/// Cut-offs that meet the targets with `size` patients, if exact figures are quick and find some.
fn exact_cutoffs(request: Request, two: &TwoRates, size: f64) -> Result<Option<Row>> {
    let Request { targets, runtime, .. } = request;
    let (open, model) = Table(vec![Row::going_on(size)]).rule(targets, Evaluation::Exact);
    let targets = targets.with_model(model.clone());
    let is_slow = ZRule::of(&open, &model, two).0.range_steps() > QUICK_PASS;
    if is_slow || two.arms(size).contains(&0) || targets.first_due() > 1 {
        return Ok(None);
    }
    let points = Points::of(&targets, size);
    let (unspent, arriving) = (
        vec![0.0; points.targets.list.len()],
        points.arriving(&open, &model, &mut points.passes(open.horizon()), runtime)?,
    );
    let Some(cutoffs) = LastLook::new(&points.targets, 1, arriving, &unspent, true).best_cutoffs()
    else {
        return Ok(None);
    };
    let mut rule = Rule::new(model.support());
    rule.push_stops(&[Run::UNDECIDED], &cutoffs.stops);
    for favours_null in [true, false] {
        let (rule, model) =
            on_thousandths(&rule, &model, |j| (j == two.null_decision) == favours_null);
        if let Some(row) = checked(request, Row::of(&rule, &model, 1))? {
            return Ok(Some(row));
        }
    }
    Ok(None)
}

/// The fixed tests for some targets.
pub(super) struct FixedTests<'a> {
    request: Request<'a>,
    two: &'a TwoRates,
    block: f64,
    pub smallest: Row,
}

impl<'a> FixedTests<'a> {
    pub fn of(request: Request<'a>, two: &'a TwoRates) -> Result<Self> {
        let Request { targets, runtime, .. } = request;
        let (whole, goal) =
            (&targets.with_clock(Clock::WHOLE), &Goal::mean_at(&targets.points[..1]));
        let design = |targets: &Targets| {
            Assessed::new(first_fixed_test(targets, 1, runtime)?.rule, &targets.hypotheses, runtime)
        };
        let near =
            rescaled(Request { targets: whole, goal, ..request }, two, design, |_| false)?.test;
        if !near.meets_targets() {
            return Err(Error::Unmet {
                horizon: near.stops.max_n(),
                proved: Proved::Nothing,
                works: None,
            });
        }
        let block = targets.model().family().block().map_or(1.0, f64::from);
        let (mut smallest, mut failures) = (row_of(&near), 0);
        let mut size = smallest.size - block;
        while failures < PATIENCE && size > 0.0 {
            match exact_cutoffs(Request { goal, ..request }, two, size)? {
                Some(row) => (smallest, failures) = (row, 0),
                None => failures += 1,
            }
            size -= block;
        }
        Ok(Self { request, two, block, smallest })
    }

    /// A test of this size, if one is found. A large one keeps the cut-offs of the smallest.
    pub fn at(&self, size: f64) -> Result<Option<Row>> {
        if size == self.smallest.size {
            return Ok(Some(self.smallest.clone()));
        }
        match exact_cutoffs(self.request, self.two, size)? {
            None if size > self.smallest.size => {
                checked(self.request, Row { size, ..self.smallest.clone() })
            }
            found => Ok(found),
        }
    }

    /// The first size beyond a horizon that has a test, if one of the next few has.
    pub fn first_after(&self, horizon: f64) -> Result<Option<f64>> {
        let first = (self.block * (horizon / self.block + 1.0).floor()).max(self.smallest.size);
        for step in 0..2 * PATIENCE {
            // The steps grow, since a large test needs a larger share more.
            let size = first
                + self.block * (f64::from(step) * (1.0 + first / self.block / 2000.0)).floor();
            if self.at(size)?.is_some() {
                return Ok(Some(size));
            }
        }
        Ok(None)
    }
}
