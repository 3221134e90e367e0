test_that("given thresholds follow MSPRT() until the horizon, and then decide", {
  test <- design_msprt(three, log_threshold = c(3, 2, 2.5), horizon = 60)
  expect_equal(as.matrix(test)[, 1:59], MSPRT(60, c(3, 2, 2.5), three)[, 1:59])
  expect_identical(PAccept(test, three, 0), c(0, 0, 0))
})

test_that("in a matrix of thresholds the row is the rival and the column the winner", {
  # Each success adds log(3) to the ratio of 0.75 to 0.25.
  thresholds <- rbind(c(NA, 4.5 * log(3)), c(1.5 * log(3), NA))
  test <- design_msprt(c(0.25, 0.75), log_threshold = thresholds)
  expect_identical(ESS(test, c(0, 1)), c(2, 5))
  expect_lt(prob_to_stop_after(test, 0.25, test$horizon - 1), 1e-6)
})

test_that("a generous horizon does not change the fit", {
  fit <- function(...) design_msprt(c(0.05, 0.2, 0.4), c(0.1, 0.1, 0.05), ...)$log_threshold
  expect_identical(fit(horizon = 20000), fit())
})

test_that("fitted thresholds reproduce their test", {
  test <- design_msprt(three, kw_alpha, looks = seq(10, 200, 10))
  expect_targets_met(test)
  again <- design_msprt(three, log_threshold = test$log_threshold, looks = test$looks)
  expect_identical(as.matrix(again), as.matrix(test))
})

test_that("a ratio that equals its threshold is not above it", {
  # The ratio is 9 after a lead of two, so the test waits for a lead of three.
  test <- design_msprt(c(0.25, 0.75), log_threshold = log(9), horizon = 400)
  expect_relative(unname(rowSums(test$errors)), c(1, 1) / 28)
})

test_that("the decisions at the horizon are in order, whatever the thresholds", {
  theta <- c(0.2, 0.6, 0.7)
  thresholds <- rbind(c(NA, 30, 0), c(0, NA, 12), c(30, 0, NA))
  test <- design_msprt(theta, log_threshold = thresholds, looks = 20)
  expect_true(direct_orderly(as.matrix(test), theta))
})
