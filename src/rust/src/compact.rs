//! R vectors that hold one stage of a rule as runs, on R's own ALTREP interface.
//!
//! `data1` is an integer vector, shared by the two rows of a stage: the length, then
//! the start and the packed action of each run. `data2` is `NULL` until R asks for a
//! pointer, and then the expansion, which may be edited and so is read from then on.
//! There is no serialisation method, so a saved test is made of plain vectors.

use std::ffi::{c_int, c_void};
use std::ptr::{null, null_mut};
use std::slice;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use extendr_ffi::*;
use multihypothesis_core::{Action, Run};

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

fn pack(action: Action) -> c_int {
    action.continues.map_or(0, |flag| c_int::from(flag) + 1)
        | action.accept.map_or(0, |j| c_int::from(j) + 1) << 2
}

fn unpack(code: c_int) -> Action {
    Action {
        continues: (code & 3 != 0).then_some(code & 3 == 2),
        accept: (code >> 2 != 0).then(|| ((code >> 2) - 1) as u8),
    }
}

/// The contents of a `data1`.
#[derive(Clone, Copy)]
pub struct Packed<'a>(&'a [c_int]);

impl Packed<'_> {
    /// # Safety
    /// `x` must be a compact vector that outlives the result.
    unsafe fn of(x: SEXP) -> Self {
        let runs = R_altrep_data1(x);
        Self(slice::from_raw_parts(INTEGER(runs), XLENGTH(runs) as usize))
    }

    /// The runs of `x`, if it is a compact vector of row `R` that has not expanded.
    ///
    /// # Safety
    /// `x` must be an R object that outlives the result.
    pub unsafe fn behind<R: Row>(x: SEXP) -> Option<Self> {
        let compact = bool::from(R_altrep_inherits(x, class(R::CLASS)));
        (compact && R_altrep_data2(x) == R_NilValue).then(|| Self::of(x))
    }

    pub fn len(self) -> usize {
        self.0[0] as usize
    }

    /// The action of cell `s`, and the end of its run.
    #[inline]
    pub fn run_at(self, s: usize) -> (Action, usize) {
        let (mut low, mut high) = (0, self.0.len() / 2);
        while high - low > 1 {
            let middle = (low + high) / 2;
            if self.0[1 + 2 * middle] as usize <= s {
                low = middle;
            } else {
                high = middle;
            }
        }
        let end = self.0.get(3 + 2 * low).map_or(self.len(), |&s| s as usize);
        (unpack(self.0[2 + 2 * low]), end)
    }
}

/// A new `data1` for stage `n`.
///
/// # Safety
/// It allocates, so R may collect unprotected objects or jump.
#[inline]
pub unsafe fn packed_runs(n: u32, runs: &[Run]) -> SEXP {
    let packed = Rf_allocVector(SEXPTYPE::INTSXP, 1 + 2 * runs.len() as R_xlen_t);
    let data = INTEGER(packed);
    data.write(n as c_int + 1);
    for (index, run) in runs.iter().enumerate() {
        data.add(1 + 2 * index).write(run.start as c_int);
        data.add(2 + 2 * index).write(pack(run.action));
    }
    packed
}

/// # Safety
/// `packed` must come from [`packed_runs`]. R may collect unprotected objects or jump.
#[inline]
pub unsafe fn compact_vector<R: Row>(packed: SEXP) -> SEXP {
    R_new_altrep(class(R::CLASS), packed, R_NilValue)
}

// R calls the methods below on its own thread, with a vector of the matching class.

unsafe extern "C" fn length(x: SEXP) -> R_xlen_t {
    Packed::of(x).len() as R_xlen_t
}

unsafe extern "C" fn element<R: Row>(x: SEXP, index: R_xlen_t) -> R::Value {
    match Packed::behind::<R>(x) {
        Some(runs) => R::value(runs.run_at(index as usize).0),
        None => R::DATA(R_altrep_data2(x)).offset(index).read(),
    }
}

/// R asks for a region only while [`pointer_if_expanded`] gives none.
unsafe extern "C" fn region<R: Row>(
    x: SEXP,
    from: R_xlen_t,
    count: R_xlen_t,
    buffer: *mut R::Value,
) -> R_xlen_t {
    let runs = Packed::of(x);
    let (from, to) = (from as usize, runs.len().min((from + count) as usize));
    let mut s = from;
    while s < to {
        let (action, end) = runs.run_at(s);
        let value = R::value(action);
        (s..end.min(to)).for_each(|s| buffer.add(s - from).write(value));
        s = end;
    }
    to.saturating_sub(from) as R_xlen_t
}

unsafe extern "C" fn pointer<R: Row>(x: SEXP, _writable: Rboolean) -> *mut c_void {
    if R_altrep_data2(x) == R_NilValue {
        Rf_protect(x);
        let expansion = Rf_allocVector(R::TYPE, length(x));
        region::<R>(x, 0, length(x), R::DATA(expansion));
        R_set_altrep_data2(x, expansion);
        Rf_unprotect(1);
    }
    R::DATA(R_altrep_data2(x)).cast()
}

unsafe extern "C" fn pointer_if_expanded<R: Row>(x: SEXP) -> *const c_void {
    match Packed::behind::<R>(x) {
        Some(_) => null(),
        None => R::DATA(R_altrep_data2(x)).cast(),
    }
}

/// A null pointer asks R to copy the expansion.
unsafe extern "C" fn duplicate<R: Row>(x: SEXP, _deep: Rboolean) -> SEXP {
    match Packed::behind::<R>(x) {
        Some(_) => compact_vector::<R>(R_altrep_data1(x)),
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
