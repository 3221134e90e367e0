//! The paper's list-matrix: two rows, `cont` and `accept`, and a column for each stage.

use std::slice;

use extendr_api::prelude::*;
use extendr_ffi::{
    Rf_allocMatrix, Rf_isFactor, Rf_protect, Rf_unprotect, INTEGER, REAL, SET_VECTOR_ELT, SEXP,
    SEXPTYPE, TYPEOF, VECTOR_ELT, XLENGTH,
};
use multihypothesis_core::{push_run, Action, Error, Result, Rule, Runtime, Scope};

use crate::compact::{compact_vector, packed_runs};
use crate::compact::{Continues, DoubleAccept, IntegerAccept, Packed, Row};
use crate::host::guarded;

/// The list-matrix of a rule, with its decisions in the type of `Accept`.
pub fn write<Accept: Row>(rule: &Rule) -> Result<Robj> {
    let mut matrix = std::ptr::null_mut();
    // SAFETY: each new object is protected, or stored in one that is, before the next
    // is made. `R_new_altrep` protects its arguments. A jump is held by `guarded`.
    guarded(|| unsafe {
        matrix = Rf_protect(Rf_allocMatrix(SEXPTYPE::VECSXP, 2, rule.horizon() as i32));
        for (column, n) in (0..).zip(1..=rule.horizon()) {
            let runs = packed_runs(n, rule.stage(n));
            SET_VECTOR_ELT(matrix, 2 * column, compact_vector::<Continues>(runs));
            SET_VECTOR_ELT(matrix, 2 * column + 1, compact_vector::<Accept>(runs));
        }
        Rf_unprotect(1);
    })?;
    // SAFETY: nothing has been allocated since the matrix was last protected.
    let mut matrix = unsafe { Robj::from_sexp(matrix) };
    matrix
        .set_attrib("dimnames", list!(["cont", "accept"], NULL))
        .map_err(|error| Error::Internal(error.to_string()))?;
    Ok(matrix)
}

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
            SEXPTYPE::LGLSXP => match Packed::behind::<Continues>(x) {
                Some(runs) => fits(&runs).then_some(Self::Continues(runs)),
                None => integers(),
            },
            SEXPTYPE::INTSXP => match Packed::behind::<IntegerAccept>(x) {
                Some(runs) => fits(&runs).then_some(Self::Accept(runs)),
                None => integers(),
            },
            SEXPTYPE::REALSXP => match Packed::behind::<DoubleAccept>(x) {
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

/// The rule in a list with two elements for each stage.
pub fn read(matrix: &List, scope: Scope, runtime: &Runtime) -> Result<Rule> {
    let count = matrix.len();
    let mut rows = Vec::with_capacity(count);
    // SAFETY: `matrix` keeps its elements alive, and no R code runs that could edit
    // them in place while it does. A jump is held by `guarded`.
    guarded(|| unsafe {
        let row = |index: usize| Cells::of(VECTOR_ELT(matrix.get(), index as isize), index / 2 + 2);
        while let Some(cells) = (rows.len() < count).then(|| row(rows.len())).flatten() {
            rows.push(cells);
        }
    })?;
    if rows.len() < count {
        let stage = rows.len() as u32 / 2 + 1;
        return Err(Error::MalformedStage { stage });
    }
    Rule::read(count as u32 / 2, scope, runtime, |n, cells, runs| {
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
