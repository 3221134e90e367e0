//! The rule in a list-matrix, which may be compact, edited, reloaded or home-made.

use std::slice;

use extendr_api::prelude::*;
use extendr_ffi::{Rf_isFactor, INTEGER, REAL, SEXP, SEXPTYPE, TYPEOF, VECTOR_ELT, XLENGTH};
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::model::support::Support;
use multihypothesis_core::rule::reach::{check_gaps, read_rule, Scope};
use multihypothesis_core::rule::{push_run, Action, Rule};
use multihypothesis_core::runtime::Runtime;

use crate::compact::{packed_stage, shared_stage, Continues, DoubleAccept, IntegerAccept};
use crate::host::guarded;
use crate::packed::Packed;

/// One row of one stage, read as whole numbers.
enum Cells<'a> {
    Continues(Packed<'a>),
    Accept(Packed<'a>),
    Integer(&'a [i32]),
    Double(&'a [f64]),
}

impl Cells<'_> {
    /// None unless `x` holds `length` logical values or numbers.
    ///
    /// # Safety
    /// `x` must outlive the result. Another class's vector may expand, and R may jump.
    #[inline]
    unsafe fn of(x: SEXP, length: usize) -> Option<Self> {
        let fits = |runs: &Packed| runs.len() == length;
        let plain = || XLENGTH(x) as usize == length && !bool::from(Rf_isFactor(x));
        let integers = || plain().then(|| Self::Integer(slice::from_raw_parts(INTEGER(x), length)));
        match TYPEOF(x) {
            SEXPTYPE::LGLSXP => match packed_stage::<Continues>(x) {
                Some(runs) => fits(&runs).then_some(Self::Continues(runs)),
                None => integers(),
            },
            SEXPTYPE::INTSXP => match packed_stage::<IntegerAccept>(x) {
                Some(runs) => fits(&runs).then_some(Self::Accept(runs)),
                None => integers(),
            },
            SEXPTYPE::REALSXP => match packed_stage::<DoubleAccept>(x) {
                Some(runs) => fits(&runs).then_some(Self::Accept(runs)),
                None => plain().then(|| Self::Double(slice::from_raw_parts(REAL(x), length))),
            },
            _ => None,
        }
    }

    /// The value of cell `s`, if it is a small whole number, and where its run ends.
    /// The search for the end goes no further than `limit`.
    #[inline]
    fn run_at(&self, s: usize, limit: usize) -> (Option<u8>, usize) {
        fn end<T>(cells: &[T], s: usize, same: impl Fn(&T) -> bool) -> usize {
            s + cells[s..].iter().take_while(|cell| same(cell)).count()
        }
        match *self {
            Self::Continues(runs) => {
                let (action, end) = runs.run_at(s);
                (action.continues.map(u8::from), end.min(limit))
            }
            Self::Accept(runs) => {
                let (action, end) = runs.run_at(s);
                (action.accept, end.min(limit))
            }
            Self::Integer(cells) => {
                let value = cells[s];
                let end = end(&cells[..limit], s, |&cell| cell == value);
                (value.try_into().ok(), end)
            }
            Self::Double(cells) => {
                let value = cells[s];
                let end = end(&cells[..limit], s, |cell| cell.to_bits() == value.to_bits());
                (Some(value as u8).filter(|&j| f64::from(j) == value), end)
            }
        }
    }
}

/// The rule, if every stage is still as the package made it.
fn untouched_rule(matrix: &List, runtime: &Runtime) -> Result<Option<Rule>> {
    let horizon = matrix.len() / 2;
    let mut rule = Rule::with_capacity(Support::Binary, horizon as u32, 8);
    for n in 1..horizon + 1 {
        // SAFETY: the indices are within `matrix`, which keeps its elements alive.
        let stage = unsafe {
            let row = |back: isize| VECTOR_ELT(matrix.get(), 2 * n as isize - back);
            shared_stage(row(2), row(1))
        };
        match stage.filter(|stage| stage.len() == n + 1) {
            Some(stage) => rule.push_runs(stage.runs()),
            None => return Ok(None),
        }
    }
    check_gaps(&rule, runtime).map(|()| Some(rule))
}

/// Both rows of every stage, in order.
fn rows(matrix: &List) -> Result<Vec<Cells<'_>>> {
    let count = matrix.len();
    let mut rows = Vec::with_capacity(count);
    // SAFETY: `matrix` keeps its elements alive, and R does not edit an object in place
    // while a call holds it. A jump is held by `guarded`.
    guarded(|| unsafe {
        let row = |index: usize| Cells::of(VECTOR_ELT(matrix.get(), index as isize), index / 2 + 2);
        while let Some(cells) = (rows.len() < count).then(|| row(rows.len())).flatten() {
            rows.push(cells);
        }
    })?;
    if rows.len() < count {
        return Err(Error::MalformedStage { stage: rows.len() as u32 / 2 + 1 });
    }
    Ok(rows)
}

/// The rule in a list with two elements for each stage.
pub fn read_matrix(matrix: &List, scope: Scope, runtime: &Runtime) -> Result<Rule> {
    if let Some(rule) = untouched_rule(matrix, runtime)? {
        return Ok(rule);
    }
    let rows = rows(matrix)?;
    read_rule(Support::Binary, rows.len() as u32 / 2, scope, runtime, |n, cells, runs| {
        let (cont, accept) = (&rows[2 * n as usize - 2], &rows[2 * n as usize - 1]);
        let (mut s, limit) = (cells.start as usize, cells.end as usize);
        while s < limit {
            let (flag, flag_end) = cont.run_at(s, limit);
            let continues = flag.filter(|&flag| flag <= 1).map(|flag| flag == 1);
            while s < flag_end {
                let (accept, end) = accept.run_at(s, flag_end);
                push_run(runs, s as u32, Action { continues, accept });
                s = end;
            }
        }
        runtime.spend(cells.len())
    })
}
