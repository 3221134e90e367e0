//! Tests for two rates. The Gaussian solver knows only their normal approximation.
//!
//! `rescaling` moves its targets until the real errors are near theirs, which is all that a large
//! test needs. In a small one the errors jump, so `polish` goes on with the cut-offs and the looks
//! themselves. A `fixed` test stands behind both.

mod fixed;
mod polish;
mod real_test;
mod rescaling;
mod result;
mod table;

use fixed::FixedTests;
use polish::{round_evaluations, Candidate, Looks, Polish};
use real_test::RealTest;
use rescaling::{rescaled, Rescaled};
pub(super) use result::Design;
use table::{Row, Table};

use super::certificate::Certified;
use super::problem::goal::Goal;
use super::problem::targets::Targets;
use super::problem::Request;
use crate::error::{Error, Proved, Result};
use crate::evaluate::assessed::Assessed;
use crate::evaluate::two_rates::{model_for, ZRule};
use crate::model::two_rates::{Evaluation, TwoRates};
use crate::rule::schedule::Schedule;
use crate::rule::Effect;

/// An exact evaluation takes about this many times the steps of its pass over the range, and so
/// many more for each look.
const PASS_FACTOR: f64 = 1.5;
const LOOK_STEPS: f64 = 3e5;

/// A search that can afford fewer rounds than this leaves the test to the rescaling.
const FEWEST_ROUNDS: f64 = 2.0;

/// Looks that a search is to choose.
#[derive(Clone, Copy)]
pub(super) struct ChosenLooks {
    pub horizon: Option<f64>,
}

fn unmet(horizon: f64, works: Option<f64>) -> Error {
    // The approximation proves nothing of the real arms.
    Error::Unmet { horizon, proved: Proved::Nothing, works }
}

fn assessed(test: &RealTest, request: Request) -> Result<Assessed> {
    Assessed::from_stops(
        &test.stops,
        test.rule.clone(),
        &request.targets.hypotheses,
        request.runtime,
    )
}

/// A result of `design` whose test meets the real targets as it is, and that test with its real
/// figures.
pub(super) fn rescaled_design<T: Design>(
    request: Request,
    two: &TwoRates,
    design: impl Fn(&Targets) -> Result<T>,
) -> Result<(T, Assessed)> {
    match rescaled(request, two, design, |_| false) {
        Ok(Rescaled { found, test }) if test.meets_targets() => {
            Ok((found, assessed(&test, request)?))
        }
        Ok(Rescaled { test, .. }) => Err(unmet(test.stops.max_n(), None)),
        Err(Error::Unmet { horizon, works, .. }) => Err(unmet(horizon, works)),
        Err(other) => Err(other),
    }
}

pub(super) fn smallest_fixed(request: Request, two: &TwoRates) -> Result<Assessed> {
    let table = Table(vec![FixedTests::of(request, two)?.smallest]);
    assessed(&real_test(&table, request)?, request)
}

fn real_test(table: &Table, request: Request) -> Result<RealTest> {
    let (rule, model) = table.rule(request.targets, Evaluation::Exact);
    let model = model_for(&rule, &model);
    RealTest::of(rule, model, request)
}

/// The exact evaluations of tests like this one that the settings allow. None if they are too few.
fn evaluations(
    test: &RealTest,
    two: &TwoRates,
    looks: Option<Looks>,
    request: Request,
) -> Option<f64> {
    let (rule, model) = (&test.rule, &test.stops.model);
    let steps = PASS_FACTOR * ZRule::of(rule, model, two).0.range_steps()
        + LOOK_STEPS * f64::from(rule.horizon());
    let evaluations = request.settings.polish_steps / steps;
    (evaluations >= FEWEST_ROUNDS * round_evaluations(&Table::of(rule, model), looks))
        .then_some(evaluations)
}

/// The best test that is found from the results of `design`, on their looks unless those are
/// `chosen`.
pub(super) fn optimal(
    request: Request,
    two: &TwoRates,
    chosen: Option<ChosenLooks>,
    design: impl Fn(&Targets) -> Result<Certified>,
) -> Result<Certified> {
    let block = request.targets.model().family().block().map_or(1.0, f64::from);
    let looks =
        chosen.map(|chosen| Looks { block, limit: chosen.horizon.unwrap_or(f64::INFINITY) });
    let takes_over = |test: &RealTest| evaluations(test, two, looks, request).is_some();
    let Rescaled { mut found, mut test } = match rescaled(request, two, design, takes_over) {
        Err(Error::Unmet { horizon, .. }) => {
            return Err(unmet(horizon, FixedTests::of(request, two)?.first_after(horizon)?))
        }
        rescaled => rescaled?,
    };
    let start = Table::of(&test.rule, &test.stops.model);
    let budget = evaluations(&test, two, looks, request);
    // The points of the certificate stand for the goal, which spares a minimax test its peaks.
    let goal = &Goal::Weighted {
        ess_at: found.proof.ess_at.clone(),
        weights: found.proof.weights.clone(),
    };
    let polished = |table: Table, schedule: &Schedule| -> Result<Option<RealTest>> {
        let Some(budget) = budget else {
            return Ok(None);
        };
        let mut polish = Polish::new(Request { goal, ..request }, schedule, looks, budget);
        let best = polish.evaluate(table)?.map(|start| polish.run(start)).transpose()?;
        best.map(|Candidate { table, .. }| real_test(&table, request)).transpose()
    };
    test = polished(start.clone(), &found.schedule)?
        .filter(|better| better.beats(&test))
        .unwrap_or(test);

    let last = chosen
        .and_then(|chosen| chosen.horizon)
        .unwrap_or(test.stops.model.size(test.rule.horizon()));
    let is_kept = found.schedule.kept_stage(1).is_some();
    if !is_kept && (!test.meets_targets() || budget.is_some()) {
        let fixed = FixedTests::of(request, two)?;
        if let Some(table) = fixed_table(&fixed, &start, chosen, &found.schedule, request.targets)?
        {
            let plain = real_test(&table, request)?;
            if plain.meets_targets() && plain.beats(&test) {
                test = plain;
                let wide = with_far_stops(&start, &table);
                match polished(wide, &found.schedule)?.filter(|better| better.beats(&test)) {
                    Some(better) => test = better,
                    None if chosen.is_some() => found.schedule = Schedule::Looks(vec![1]),
                    None => {}
                }
            }
        }
        if !test.meets_targets() {
            return Err(unmet(last, fixed.first_after(last)?));
        }
    }
    match test.meets_targets() {
        true => found.for_real_arms(assessed(&test, request)?, &test.stops, request),
        false => Err(unmet(last, None)),
    }
}

/// The shortest fixed test among the looks of a table, as a table on those looks. Where the looks
/// are `chosen`, it is the smallest of all.
fn fixed_table(
    fixed: &FixedTests,
    looks: &Table,
    chosen: Option<ChosenLooks>,
    schedule: &Schedule,
    targets: &Targets,
) -> Result<Option<Table>> {
    if let Some(ChosenLooks { horizon, .. }) = chosen {
        let fits = horizon.is_none_or(|last| fixed.smallest.size <= last);
        let row = if fits {
            Some(fixed.smallest.clone())
        } else {
            horizon.map(|last| fixed.at(last)).transpose()?.flatten()
        };
        return Ok(row.map(|row| Table(vec![row])));
    }
    for (stage, look) in
        (1..).zip(&looks.0).filter(|(_, look)| look.size >= 0.8 * fixed.smallest.size)
    {
        if let Some(row) =
            targets.can_end_at(schedule, stage).then(|| fixed.at(look.size)).transpose()?.flatten()
        {
            let on_look = |other: &Row| match other.size < look.size {
                true => Row::going_on(other.size),
                false => Row { size: other.size, ..row.clone() },
            };
            return Ok(Some(Table(looks.0.iter().map(on_look).collect())));
        }
    }
    Ok(None)
}

/// The last look of a `fixed` test after the interim looks of another `table`. Those keep their
/// outer stops only, moved so far out that they cost next to nothing.
fn with_far_stops(table: &Table, fixed: &Table) -> Table {
    const FURTHER: f64 = 1.0;
    let last = fixed.0[fixed.0.len() - 1].clone();
    let far = |row: &Row| {
        let going_on = |part: &usize| row.effects[*part] == Effect::Continue;
        let parts = 0..row.effects.len();
        let (Some(first), Some(last)) = (parts.clone().find(going_on), parts.rev().find(going_on))
        else {
            return Row::going_on(row.size);
        };
        let below = row.cutoffs[..first].iter().map(|z| z - FURTHER);
        let cutoffs = below.chain(row.cutoffs[last..].iter().map(|z| z + FURTHER)).collect();
        Row {
            size: row.size,
            cutoffs,
            effects: [&row.effects[..first], &row.effects[last..]].concat(),
        }
    };
    Table(table.0[..table.0.len() - 1].iter().map(far).chain([last]).collect())
}
