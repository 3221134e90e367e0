#!/bin/sh
# Usage: check.sh [options of R CMD check] <tarball>
# Runs R CMD check as CRAN does, and fails on any error or warning.
set -eu

# The checks that need the internet are left out, and the manual uses fonts that every
# LaTeX has.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false R_RD4PDF=times,hyper
R CMD check --as-cran "$@"
! grep -E '^Status:.*(ERROR|WARNING)' multihypothesis.Rcheck/00check.log
