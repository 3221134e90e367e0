//! Tests of the engine as a whole. They live in the crate, so that it is compiled only once for
//! testing.

mod interrupts;
mod properties;
