//! The R binding: conversions, compact vectors, R's generator and interrupts.
//!
//! R checks every argument before it calls a routine here. Each that can fail takes a
//! `host` last, and returns its value or a failure for R to word.

use extendr_api::prelude::*;

mod calendar;
mod compact;
mod convert;
mod design;
mod dropin;
mod evaluate;
mod failure;
mod host;
mod matrix_in;
mod matrix_out;
mod packed;
mod problem;
mod replan;
mod running;
mod scales;
mod spending;
mod stored;
mod tables;
mod theta_scale;
mod values;

extendr_module! {
    mod multihypothesis;
    use calendar;
    use design;
    use dropin;
    use evaluate;
    use host;
    use replan;
    use running;
    use scales;
    use spending;
    use stored;
    use tables;
    use values;
}
