test_that("pmf() is dbinom()", {
  expect_identical(pmf(40, c(p = 0.3)), dbinom(0:40, 40, 0.3))
  expect_identical(pmf(0, 1), 1)
})

test_that("llRatio() is right where the probabilities underflow", {
  expect_identical(llRatio(40, 0.3, 0.5), log(dbinom(0:40, 40, 0.3) / dbinom(0:40, 40, 0.5)))
  s <- 0:5000
  expect_relative(llRatio(5000, 0.3, 0.5), s * log(0.6) + (5000 - s) * log(1.4), 1e-9)
  expect_identical(llRatio(2, 0, 0.5), c(log(4), -Inf, -Inf))
})

test_that("the shim attaches the package", {
  shim <- parse(system.file("multihypothesis.R", package = "multihypothesis"), keep.source = FALSE)
  expect_identical(shim, expression(library(multihypothesis)))
})
