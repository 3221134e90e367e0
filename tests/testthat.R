library(testthat)
library(multihypothesis)

test_check("multihypothesis")
