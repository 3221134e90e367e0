targets <- function(alpha, theta = rates) unname(design_fixed(theta, alpha)$alpha)

test_that("names are matched without regard to case", {
  expect_identical(expect_silent(targets(c(Good = 0.2, ` POOR` = 0.05))), c(0.05, 0.2))
  expect_identical(targets(c(A = 0.2, a = 0.05), c(a = 0.1, A = 0.3)), c(0.05, 0.2))
  pairs <- matrix(c(NA, 0.05, 0.2, NA), 2, dimnames = list(c("GOOD", "POOR"), c("Good", "Poor")))
  expect_identical(targets(pairs), matrix(c(NA, 0.2, 0.05, NA), 2))
  test <- design_optimal(rates, lambda = c(Good = 9, Poor = 50), weights = c(GOOD = 0, POOR = 1))
  expect_identical(test$certificate$weights, c(1, 0))
  expect_identical(test$certificate$lambda[["poor", "good"]], 50)
})

test_that("names that mean nothing give a warning, and a contradiction an error", {
  for (alpha in list(c(null = 0.05, other = 0.2), c(Poor = 0.05, great = 0.2))) {
    expect_identical(expect_caution(targets(alpha), "alpha", "ignored", "poor"), c(0.05, 0.2))
  }
  expect_caution(targets(c(alpha = 0.05)), "alpha", "ignored")
  expect_caution(design_optimal(rates, lambda = c(beta = 9, alpha = 50)), "lambda", "ignored")
  expect_refusal(targets(c(Good = 0.2, bad = 0.05)), "alpha")
})

test_that("alpha, beta and power have their usual meaning", {
  usual <- list(
    c(beta = 0.2, alpha = 0.05), c(alpha = 0.05, power = 0.8), c(Power = 0.8, 0.05),
    c(power = 0.8, poor = 0.05)
  )
  for (alpha in usual) {
    expect_identical(expect_silent(targets(alpha)), c(0.05, 0.2))
  }
  expect_identical(targets(c(alpha = 0.2, beta = 0.05), c(beta = 0.1, alpha = 0.3)), c(0.05, 0.2))
  expect_caution(targets(c(power = 0.8, size = 0.05)), "alpha", "ignored", "size")
  expect_refusal(targets(c(beta = 0.2, power = 0.8)), "alpha")
})

test_that("a target above a half is questioned once, when it is given", {
  test <- expect_caution(design_fixed(rates, c(0.05, 0.8)), "alpha", "suspect", "power of 0.8")
  expect_silent(summary(test))
})

test_that("errors hint at what was meant", {
  expect_error(design_optimal(c(10, 30), 0.05), "percentages")
  expect_error(design_optimal(rates, c(5, 20)), "percentages")
  expect_error(design_optimal(rates, 0.05, looks = 3), "holds sample sizes")
  expect_error(design_optimal(rates, 0.05, looks = c(0.5, 1)), "holds sample sizes")
})
