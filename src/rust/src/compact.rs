//! R vectors that hold one stage of a rule as runs, on R's own ALTREP interface.
//!
//! `data1` is a block of packed stages, shared by their vectors. `data2` is one raw byte,
//! the stage's place in the block, until R asks for a pointer. Then it is the expansion,
//! which may be edited and so is read from then on.
//! There is no serialisation method, so a saved test is made of plain vectors.

use std::ffi::{c_int, c_void};
use std::ptr::{null, null_mut};
use std::slice;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use extendr_ffi::*;
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::rule::Action;

use crate::packed::Packed;

const NA_INTEGER: c_int = c_int::MIN;

/// One row of a list-matrix in one of R's types.
pub trait Row {
    type Value: Copy;
    const TYPE: SEXPTYPE;
    const CLASS: usize;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut Self::Value;
    fn value(action: Action) -> Self::Value;
}

pub struct Continues;
pub struct IntegerAccept;
pub struct DoubleAccept;

static CLASSES: [AtomicPtr<SEXPREC>; 3] = [const { AtomicPtr::new(null_mut()) }; 3];

impl Row for Continues {
    type Value = c_int;
    const TYPE: SEXPTYPE = SEXPTYPE::LGLSXP;
    const CLASS: usize = 0;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut c_int = LOGICAL;
    fn value(action: Action) -> c_int {
        action.continues.map_or(NA_INTEGER, c_int::from)
    }
}

impl Row for IntegerAccept {
    type Value = c_int;
    const TYPE: SEXPTYPE = SEXPTYPE::INTSXP;
    const CLASS: usize = 1;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut c_int = INTEGER;
    fn value(action: Action) -> c_int {
        action.accept.map_or(NA_INTEGER, c_int::from)
    }
}

impl Row for DoubleAccept {
    type Value = f64;
    const TYPE: SEXPTYPE = SEXPTYPE::REALSXP;
    const CLASS: usize = 2;
    const DATA: unsafe extern "C" fn(SEXP) -> *mut f64 = REAL;
    fn value(action: Action) -> f64 {
        // SAFETY: R sets this constant before it loads any package.
        action.accept.map_or(unsafe { R_NaReal }, f64::from)
    }
}

fn class(index: usize) -> R_altrep_class_t {
    R_altrep_class_t { ptr: CLASSES[index].load(Relaxed) }
}

/// Refuses to go on without the classes, since R would crash on a vector that has none.
pub fn check_registered() -> Result<()> {
    if CLASSES.iter().any(|class| class.load(Relaxed).is_null()) {
        let cause = "it was built from a src/entrypoint.c that does not call \
                     register_compact_vectors(). Restore that file and reinstall";
        return Err(Error::Internal(cause.into()));
    }
    Ok(())
}

/// The stage that a `data1` and a `data2` stand for, unless that is an expansion.
///
/// # Safety
/// They must belong to a compact vector that outlives the result.
#[inline]
unsafe fn stage_in<'a>(block: SEXP, place: SEXP) -> Option<Packed<'a>> {
    (TYPEOF(place) == SEXPTYPE::RAWSXP).then(|| {
        let block = slice::from_raw_parts(INTEGER(block), XLENGTH(block) as usize);
        Packed::in_block(block, RAW(place).read())
    })
}

/// # Safety
/// `x` must be a compact vector that outlives the result.
#[inline]
unsafe fn stage_of<'a>(x: SEXP) -> Option<Packed<'a>> {
    stage_in(R_altrep_data1(x), R_altrep_data2(x))
}

/// The stage behind `x`, if it is a compact vector of row `R` that has not expanded.
///
/// # Safety
/// `x` must be an R object that outlives the result.
#[inline]
pub unsafe fn packed_stage<'a, R: Row>(x: SEXP) -> Option<Packed<'a>> {
    bool::from(R_altrep_inherits(x, class(R::CLASS))).then(|| stage_of(x))?
}

/// The stage behind both rows of a column, if they are compact vectors of the same one.
///
/// # Safety
/// Both must be R objects that outlive the result.
#[inline]
pub unsafe fn shared_stage<'a>(cont: SEXP, accept: SEXP) -> Option<Packed<'a>> {
    let is = |x: SEXP, index: usize| bool::from(R_altrep_inherits(x, class(index)));
    if !is(cont, Continues::CLASS)
        || !(is(accept, IntegerAccept::CLASS) || is(accept, DoubleAccept::CLASS))
    {
        return None;
    }
    let (block, place) = (R_altrep_data1(cont), R_altrep_data2(cont));
    (R_altrep_data1(accept) == block && R_altrep_data2(accept) == place)
        .then(|| stage_in(block, place))?
}

/// # Safety
/// `block` must be an integer vector of a packed block, and `place` a raw vector that
/// holds a place in it. [`check_registered`] must have passed. R may collect
/// unprotected objects or jump.
#[inline]
pub unsafe fn compact_vector<R: Row>(block: SEXP, place: SEXP) -> SEXP {
    R_new_altrep(class(R::CLASS), block, place)
}

// R calls the methods below on its own thread, with a vector of the matching class.

unsafe extern "C" fn length(x: SEXP) -> R_xlen_t {
    stage_of(x).map_or_else(|| XLENGTH(R_altrep_data2(x)), |stage| stage.len() as R_xlen_t)
}

unsafe extern "C" fn element<R: Row>(x: SEXP, index: R_xlen_t) -> R::Value {
    match stage_of(x) {
        Some(stage) => R::value(stage.run_at(index as usize).0),
        None => R::DATA(R_altrep_data2(x)).offset(index).read(),
    }
}

unsafe extern "C" fn region<R: Row>(
    x: SEXP,
    from: R_xlen_t,
    count: R_xlen_t,
    buffer: *mut R::Value,
) -> R_xlen_t {
    let (from, to) = (from as usize, length(x).min(from + count).max(from) as usize);
    let Some(stage) = stage_of(x) else {
        buffer.copy_from(R::DATA(R_altrep_data2(x)).add(from), to - from);
        return (to - from) as R_xlen_t;
    };
    let mut s = from;
    while s < to {
        let (action, end) = stage.run_at(s);
        let value = R::value(action);
        (s..end.min(to)).for_each(|s| buffer.add(s - from).write(value));
        s = end;
    }
    (to - from) as R_xlen_t
}

unsafe extern "C" fn pointer<R: Row>(x: SEXP, _writable: Rboolean) -> *mut c_void {
    if stage_of(x).is_some() {
        Rf_protect(x);
        let expansion = Rf_allocVector(R::TYPE, length(x));
        region::<R>(x, 0, length(x), R::DATA(expansion));
        R_set_altrep_data2(x, expansion);
        Rf_unprotect(1);
    }
    R::DATA(R_altrep_data2(x)).cast()
}

unsafe extern "C" fn pointer_if_expanded<R: Row>(x: SEXP) -> *const c_void {
    match stage_of(x) {
        Some(_) => null(),
        None => R::DATA(R_altrep_data2(x)).cast(),
    }
}

/// A null pointer asks R to copy the expansion.
unsafe extern "C" fn duplicate<R: Row>(x: SEXP, _deep: Rboolean) -> SEXP {
    match stage_of(x) {
        Some(_) => compact_vector::<R>(R_altrep_data1(x), R_altrep_data2(x)),
        None => null_mut(),
    }
}

unsafe fn register<R: Row>(class: R_altrep_class_t) -> R_altrep_class_t {
    CLASSES[R::CLASS].store(class.ptr, Relaxed);
    R_set_altrep_Length_method(class, Some(length));
    R_set_altrep_Duplicate_method(class, Some(duplicate::<R>));
    R_set_altvec_Dataptr_method(class, Some(pointer::<R>));
    R_set_altvec_Dataptr_or_null_method(class, Some(pointer_if_expanded::<R>));
    class
}

/// # Safety
/// R must be loading the package's library, which `dll` describes.
#[no_mangle]
pub unsafe extern "C" fn register_compact_vectors(dll: *mut DllInfo) {
    let package = c"multihypothesis".as_ptr();

    let class = register::<Continues>(R_make_altlogical_class(c"cont".as_ptr(), package, dll));
    R_set_altlogical_Elt_method(class, Some(element::<Continues>));
    R_set_altlogical_Get_region_method(class, Some(region::<Continues>));

    let class = R_make_altinteger_class(c"integer_accept".as_ptr(), package, dll);
    R_set_altinteger_Elt_method(register::<IntegerAccept>(class), Some(element::<IntegerAccept>));
    R_set_altinteger_Get_region_method(class, Some(region::<IntegerAccept>));

    let class = R_make_altreal_class(c"double_accept".as_ptr(), package, dll);
    R_set_altreal_Elt_method(register::<DoubleAccept>(class), Some(element::<DoubleAccept>));
    R_set_altreal_Get_region_method(class, Some(region::<DoubleAccept>));
}
