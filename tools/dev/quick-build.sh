# Sourced: later builds of the engine take less time, and give the same results more slowly.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=1
