test_that("on random problems the targets hold and the bound is true", {
  skip_on_cran()
  withr::local_seed(6)
  for (round in 1:16) {
    k <- 2 + round %% 3
    theta <- random_hypotheses(k)
    alpha <- if (round %% 5 == 0) matrix(runif(k^2, 0.02, 0.08), k) else runif(k, 0.02, 0.15)
    fixed <- design_fixed(theta, alpha)
    looks <- if (round %% 4 < 2) unique(ceiling(fixed$max_n * c(0.4, 0.7, 1, 1.5, 2)))
    args <- list(theta = theta, alpha = alpha, horizon = 2 * fixed$max_n, looks = looks)

    minimax <- round %% 2 == 0
    test <- do.call(if (minimax) design_minimax else design_optimal, args)
    msprt <- do.call(design_msprt, args)
    for (design in list(test, msprt, fixed)) {
      expect_targets_met(design)
    }
    expect_bound_recomputes(test)
    expect_curtailed(test)

    objective <- function(test) {
      if (minimax) summary(test)$max_ess else mean(direct_ess(as.matrix(test), theta))
    }
    expect_relative(test$certificate$objective, objective(test))
    expect_lte(test$certificate$lower_bound, min(objective(msprt), objective(test), fixed$max_n))
    expect_true(all(direct_stops(as.matrix(test), 0.5)$n %in% (looks %||% 1:test$horizon)))
  }
})

test_that("the bound covers the whole of a horizon that is longer than needed", {
  test <- design_optimal(c(0.2, 0.6), 0.1, horizon = 300)
  expect_identical(test$horizon, 300L)
  expect_bound_recomputes(test)
})

test_that("a free pair has no multiplier", {
  test <- example_test("pairs")
  expect_identical(test$certificate$lambda[["high", "low"]], 0)
  expect_targets_met(test)
  expect_bound_recomputes(test)
})

test_that("the status says why the search ended", {
  status <- function(test) test$certificate$status
  distance <- function(test) with(test$certificate, objective / orderly_bound - 1)
  expect_identical(status(example_test("batches")), "proved")
  expect_identical(distance(example_test("batches")), 0)
  close <- design_optimal(c(0.3, 0.35), 0.05)
  expect_identical(status(close), "close")
  expect_lt(distance(close), 5e-4)
  curtailed <- design_optimal(c(0.1, 0.3), c(0.05, 0.2), ess_at = 0.1, horizon = 29)
  expect_identical(status(curtailed), "budget")
  expect_gt(distance(curtailed), 1e-3)
})
