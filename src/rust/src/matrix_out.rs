//! A rule as the paper's list-matrix: rows `cont` and `accept`, a column for each stage.

use extendr_api::prelude::*;
use extendr_ffi::{
    Rf_allocMatrix, Rf_allocVector, Rf_protect, Rf_unprotect, INTEGER, RAW, SET_VECTOR_ELT,
    SEXPTYPE, VECTOR_ELT,
};
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::rule::Rule;

use crate::compact::{check_registered, compact_vector, Continues, DoubleAccept, IntegerAccept};
use crate::host::guarded;
use crate::packed::{pack, BLOCK};

/// Decisions are integers in the first `integer_stages`, and doubles after them.
pub fn list_matrix(rule: &Rule, integer_stages: u32) -> Result<Robj> {
    check_registered()?;
    let (horizon, mut packed, mut matrix) = (rule.horizon(), Vec::new(), std::ptr::null_mut());
    // SAFETY: each new object is protected, or stored in one that is, before the next is
    // made, and is written within its length. A jump is held by `guarded`.
    guarded(|| unsafe {
        matrix = Rf_protect(Rf_allocMatrix(SEXPTYPE::VECSXP, 2, horizon as i32));
        let places = Rf_protect(Rf_allocVector(SEXPTYPE::VECSXP, BLOCK.into()));
        for place in 0..BLOCK {
            let byte = SET_VECTOR_ELT(places, place.into(), Rf_allocVector(SEXPTYPE::RAWSXP, 1));
            RAW(byte).write(place);
        }
        for first in (1..=horizon).step_by(BLOCK.into()) {
            let stages = first..=horizon.min(first + u32::from(BLOCK) - 1);
            pack(rule, stages.clone(), &mut packed);
            let block = Rf_protect(Rf_allocVector(SEXPTYPE::INTSXP, packed.len() as isize));
            INTEGER(block).copy_from(packed.as_ptr(), packed.len());
            for n in stages {
                let (place, index) = (VECTOR_ELT(places, (n - first) as isize), 2 * n as isize);
                SET_VECTOR_ELT(matrix, index - 2, compact_vector::<Continues>(block, place));
                let accept = if n <= integer_stages {
                    compact_vector::<IntegerAccept>(block, place)
                } else {
                    compact_vector::<DoubleAccept>(block, place)
                };
                SET_VECTOR_ELT(matrix, index - 1, accept);
            }
            Rf_unprotect(1);
        }
        Rf_unprotect(2);
    })?;
    // SAFETY: the matrix is alive, and `from_sexp` protects it before it allocates.
    let mut matrix = unsafe { Robj::from_sexp(matrix) };
    matrix
        .set_attrib("dimnames", list!(["cont", "accept"], NULL))
        .map_err(|error| Error::Internal(error.to_string()))?;
    Ok(matrix)
}
