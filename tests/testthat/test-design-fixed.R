# The least sum of error over target among the fixed tests of this size that meet the targets.
least_ratio <- function(n, theta, alpha) {
  alpha[is.na(alpha)] <- Inf
  enumerated_best(theta, alpha, rep(list(n), length(theta)), function(...) n)[["ratio"]]
}

test_that("no smaller sample has cut-offs that meet the targets", {
  problems <- list(
    list(c(0.1, 0.3), c(0.05, 0.2)),
    list(c(0.1, 0.5, 0.85), c(0.1, 0.15, 0.08)),
    list(c(0.1, 0.5, 0.85), rbind(c(NA, 0.1, 0.01), c(0.05, NA, 0.1), c(NA, 0.08, NA)))
  )
  for (problem in problems) {
    test <- do.call(design_fixed, problem)
    expect_targets_met(test)
    ratios <- vapply(seq_len(test$max_n), least_ratio, 0, problem[[1]], problem[[2]])
    expect_identical(which(is.finite(ratios)), test$max_n)
    expect_identical(unname(test$ess), rep(as.double(test$max_n), length(test$theta)))
  }
})

test_that("with observations to spare, the cut-offs have the least sum of error over target", {
  theta <- c(0.1, 0.5, 0.85)
  pairs <- rbind(c(NA, 0.3, 0.01), c(0.02, NA, 0.2), c(NA, 0.04, NA))
  for (alpha in list(c(0.01, 0.3, 0.1), pairs)) {
    test <- design_optimal(theta, alpha, looks = 45)
    expect_relative(sum(error_ratios(test$errors, alpha)), least_ratio(45, theta, alpha), 1e-9)
  }
})

test_that("the order of the hypotheses does not matter", {
  shuffled <- design_fixed(three[c(2, 3, 1)], 0.05)
  expect_identical(shuffled$errors[names(three), names(three)], example_test("fixed")$errors)
})

test_that("an error that equals its target meets it", {
  expect_identical(design_fixed(c(0.1, 0.9), 0.028)$max_n, 3L)
  for (theta in list(c(0.5, 0.8), c(0.02, 0.05), c(0.5, 0.51), three)) {
    plan <- design_fixed(theta, 0.1)
    expect_identical(design_fixed(theta, rowSums(plan$errors))$errors, plan$errors)
  }
})
