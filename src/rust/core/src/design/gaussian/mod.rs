pub(crate) mod looks;
pub(crate) mod overruling;
pub(crate) mod stand_in;
