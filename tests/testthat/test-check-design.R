test_that("named values are matched to the hypotheses", {
  alpha <- c(high = 0.1, low = 0.02, mid = 0.05)
  expect_identical(design_fixed(three, alpha)$alpha, alpha[names(three)])
  pairs <- matrix(1:9 / 100, 3, dimnames = list(names(alpha), names(alpha)))
  expect_identical(design_fixed(three, pairs)$alpha[["low", "high"]], pairs[["low", "high"]])
  test <- design_optimal(three, lambda = 50, weights = alpha, horizon = 9)
  expect_equal(test$certificate$weights, c(2, 5, 10) / 17)
  weights <- function(...) design_optimal(lambda = 50, horizon = 9, ...)$certificate$weights
  expect_identical(weights(c(0.1, 0.3), weights = c(H2 = 1, H1 = 0)), c(0, 1))
  expect_identical(weights(three, ess_at = c(0.3, 0.7), weights = c(high = 1, low = 0)), c(0, 1))
  expect_refusal(weights(c(a = 0.1, b = 0.3), weights = c(b = 1, c = 0)), "weights")
  expect_named(design_fixed(c(0.2, b = 0.8), 0.1)$ess, c("H1", "b"))
})

test_that("a product that just misses a whole number is taken for it", {
  test <- design_optimal(three, lambda = 50, looks = seq(0.1, 1, 0.1) * 100)
  expect_identical(test$looks, 1:10 * 10L)
  expect_identical(ncol(MSPRT(1.1 * 100, 1:3, three)), 110L)
  expect_error(design_fixed(c(0.5, 1 + 3e-16), 0.1), "1.0000000000000002")
})

test_that("bad arguments are refused by name", {
  expect_refusal(design_optimal(0.5, 0.05), "theta")
  expect_refusal(design_optimal(c(0.5, 0.5), 0.05), "theta")
  expect_refusal(design_optimal(c(a = 0.2, a = 0.5), 0.05), "theta")
  expect_refusal(design_optimal(three), "alpha")
  expect_refusal(design_optimal(three, 0.05, 100), "alpha")
  for (alpha in list(0, 1, NA_real_, c(0.1, 0.1), matrix(NA_real_, 3, 3), c(low = 0.1), "0.05")) {
    expect_refusal(design_minimax(three, alpha), "alpha")
  }
  expect_refusal(design_fixed(three), "alpha")
  expect_refusal(design_optimal(three, lambda = -1), "lambda")
  expect_refusal(design_msprt(three, log_threshold = Inf), "log_threshold")
  expect_refusal(design_msprt(three, log_threshold = -3), "log_threshold")
  expect_refusal(design_optimal(three, 0.05, ess_at = 2), "ess_at")
  expect_refusal(design_optimal(three, 0.05, weights = 1:2), "weights")
  expect_refusal(design_optimal(three, 0.05, weights = c(0, 0, 0)), "weights")
  expect_refusal(design_optimal(three, 0.05, horizon = 0), "horizon")
  expect_refusal(design_optimal(three, 0.05, horizon = 90, looks = c(50, 100)), "horizon")
  for (looks in list(numeric(), c(50, 50), c(100, 50), c(0, 100), 99.5)) {
    expect_refusal(design_optimal(three, 0.05, looks = looks), "looks")
  }
})
