# Put this file in place of the original multihypothesis.R, and scripts that
# source() it run on the package without an edit.
library(multihypothesis)
