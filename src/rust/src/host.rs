//! What the engine borrows from R: interrupts, progress and the binomial distribution.

use std::ffi::{c_int, c_void};
use std::panic::{catch_unwind, AssertUnwindSafe};

use extendr_api::prelude::*;
use extendr_ffi::{R_BaseEnv, R_NilValue, Rf_protect, Rf_unprotect, SEXP};
use multihypothesis_core::error::{Error, Result};
use multihypothesis_core::limits;
use multihypothesis_core::model::clock::SAME_SIZE;
use multihypothesis_core::runtime::{Runtime, Task};

use crate::convert::field;
use crate::failure::describe;

// The lint objects to the opaque type behind `SEXP`, which is only ever pointed to.
#[allow(improper_ctypes)]
extern "C" {
    fn call_holding_jumps(call: extern "C" fn(*mut c_void) -> SEXP, data: *mut c_void) -> c_int;
    fn resume_held_jump() -> !;
    fn R_CheckUserInterrupt();
    fn Rf_dbinom(x: f64, n: f64, p: f64, log: c_int) -> f64;
    fn Rf_rbinom(n: f64, p: f64) -> f64;
    fn Rf_eval(call: SEXP, environment: SEXP) -> SEXP;
    fn Rf_lang2(function: SEXP, argument: SEXP) -> SEXP;
}

/// Runs code from which R may jump out. The code must own nothing that needs
/// dropping. A jump becomes [`Error::Interrupted`], and R then resumes it.
pub fn guarded(mut call: impl FnMut()) -> Result<()> {
    extern "C" fn trampoline(data: *mut c_void) -> SEXP {
        // SAFETY: `data` is the reference made below, which outlives this call.
        unsafe {
            (*data.cast::<&mut dyn FnMut()>())();
            R_NilValue
        }
    }
    let mut call: &mut dyn FnMut() = &mut call;
    // SAFETY: this is R's thread, and a jump skips only frames that own nothing.
    match unsafe { call_holding_jumps(trampoline, (&raw mut call).cast()) } {
        0 => Err(Error::Interrupted),
        _ => Ok(()),
    }
}

/// Lets R see a pending interrupt, and tells `progress` what a search is doing.
fn poll(progress: &Robj, task: Option<Task>) -> Result<()> {
    // SAFETY: a jump is held by `guarded`.
    guarded(|| unsafe { R_CheckUserInterrupt() })?;
    let Some(task) = task else {
        return Ok(());
    };
    let task = Robj::from(format!("{task:?}"));
    // SAFETY: both objects outlive the call, and a jump is held by `guarded`.
    guarded(|| unsafe {
        Rf_eval(Rf_protect(Rf_lang2(progress.get(), task.get())), R_BaseEnv);
        Rf_unprotect(1);
    })
}

/// The value of a computation on the host's runtime, or its failure as a value:
/// extendr would use an error's text as a `printf` format.
pub fn answer<T: Into<Robj>>(host: &List, compute: impl FnOnce(&Runtime) -> Result<T>) -> Robj {
    let outcome = || {
        let progress: Robj = field(host, "progress")?;
        let poll = |task: Option<Task>| poll(&progress, task).is_ok();
        let runtime = Runtime::new(field(host, "threads")?, &poll);
        if std::env::var_os("MULTIHYPOTHESIS_TIMERS").is_none() {
            return compute(&runtime);
        }
        let (value, times) = runtime.timing(|| compute(&runtime));
        for (task, time) in times {
            reprintln!("{task:?}: {time:.1?}");
        }
        value
    };
    catch_unwind(AssertUnwindSafe(outcome))
        .unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied());
            Err(Error::Internal(text.unwrap_or("no reason given").into()))
        })
        .map_or_else(describe, T::into)
}

/// R's `dbinom()`.
pub fn pmf(successes: u32, trials: u32, theta: f64) -> f64 {
    // SAFETY: with whole counts and a probability it neither warns nor allocates.
    unsafe { Rf_dbinom(successes.into(), trials.into(), theta, 0) }
}

/// Lends `compute` draws of R's `rbinom(1, 1, theta)`, then saves the generator's state.
pub fn with_draws<T>(
    theta: f64,
    compute: impl FnOnce(&dyn Fn() -> bool) -> Result<T>,
) -> Result<T> {
    // SAFETY: a jump, from a damaged `.Random.seed`, is held by `guarded`.
    guarded(|| unsafe { extendr_ffi::GetRNGstate() })?;
    // SAFETY: the state is loaded, and for a probability the draw does not warn.
    let value = compute(&|| unsafe { Rf_rbinom(1.0, theta) } == 1.0)?;
    // SAFETY: a jump is held by `guarded`.
    guarded(|| unsafe { extendr_ffi::PutRNGstate() })?;
    Ok(value)
}

#[extendr]
fn rs_resume_jump() {
    // SAFETY: R calls this straight after a routine that held a jump. With no
    // arguments, the frames that are skipped own nothing.
    unsafe { resume_held_jump() }
}

#[extendr]
fn rs_limits() -> List {
    list!(
        same_size = SAME_SIZE,
        horizon = limits::HORIZON,
        two_arms = limits::TWO_ARMS,
        hypotheses = limits::HYPOTHESES,
        rule_size = limits::RULE_SIZE,
        work = limits::WORK
    )
}

extendr_module! {
    mod host;
    fn rs_resume_jump;
    fn rs_limits;
}
