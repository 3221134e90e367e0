random_own_looks <- function(k, horizon) {
  lapply(seq_len(k), function(j) c(sort(sample(horizon - 1, sample(0:4, 1))), horizon))
}

test_that("multipliers give the optimal test for each hypothesis's looks", {
  withr::local_seed(15)
  for (problem in replicate(20, random_lagrangian(), simplify = FALSE)) {
    looks <- random_own_looks(length(problem$theta), sample(10:200, 1))
    test <- do.call(design_optimal, c(problem, list(looks = looks)))
    proof <- test$certificate
    expect_relative(proof$objective + sum(proof$lambda * test$errors), direct_least(test))
    expect_looks_kept(test)
  }
})

test_that("targets give a test that keeps to them, with a bound that recomputes", {
  skip_on_cran()
  withr::local_seed(16)
  for (round in 1:10) {
    theta <- random_hypotheses(2 + round %% 2)
    alpha <- runif(length(theta), 0.04, 0.15)
    looks <- random_own_looks(length(theta), design_fixed(theta, alpha)$max_n * 2L + 5L)
    test <- (if (round %% 3 == 0) design_minimax else design_optimal)(theta, alpha, looks = looks)
    expect_targets_met(test)
    expect_looks_kept(test)
    expect_curtailed(test)
    expect_bound_recomputes(test)
  }
})

test_that("the looks are kept by hypothesis, and as their union", {
  looks <- list(Good = 29, poor = c(10, 29))
  test <- design_optimal(rates, c(0.05, 0.2), ess_at = 0.1, looks = looks)
  expect_identical(test$accept_at, list(poor = c(10L, 29L), good = 29L))
  expect_identical(test$looks, c(10L, 29L))
  expect_within(test$ess[["poor"]], 15.01, 0.005)
  expect_match(summarised(test), 'not reject poor" after 10, 29 .*"Reject poor" after 29')
  same <- design_optimal(rates, 0.1, looks = list(c(15, 30), c(15, 30)))
  expect_identical(same, design_optimal(rates, 0.1, looks = c(15, 30)))
})

test_that("stopping for harm alone, and a minimum before a pass, work throughout", {
  tests <- list(
    design_optimal(c(safe = 0.1, toxic = 0.3), c(0.1, 0.2), looks = list(safe = 30, toxic = 2:30)),
    design_optimal(c(pass = 0.5, fail = 0.6), 0.05, looks = list(pass = 200:400, fail = 1:400))
  )
  for (test in tests) {
    expect_targets_met(test)
    expect_looks_kept(test)
    expect_curtailed(test)
    expect_bound_recomputes(test)
    earliest <- test$accept_at[[1]][1]
    runs <- simulate(test, 2000, seed = 1)
    expect_gte(min(runs$n[runs$decision == 1]), earliest)
    expect_lt(min(runs$n[runs$decision == 2]), earliest)
    expect_identical(run_test(test, integer(400))$n, earliest)
    expect_output(print(summary(test)), "Probability of each decision")
    if (requireNamespace("ggplot2", quietly = TRUE)) {
      expect_rule_drawn(drawn_data(plot(test, max_n = Inf, tilt = 0)), test)
    }
  }
})

test_that("a horizon that is too short names one that works", {
  looks <- list(poor = c(5, 10), good = 10)
  error <- expect_refusal(design_optimal(rates, 0.1, looks = looks), "looks", "unmet")
  expect_targets_met(design_optimal(rates, 0.1, looks = lapply(looks, c, error$horizon)))
})

test_that("bad lists are refused", {
  bad <- list(
    list(29), list(10, 29), list(poor = 29, great = 29), list(poor = 29, 29), list(29, NULL),
    list(poor = 29, Poor = 29), list(c(20, 10, 29), 29), list("29", 29), list(list(29), 29)
  )
  for (looks in bad) {
    expect_refusal(design_optimal(rates, 0.2, looks = looks), "looks")
  }
  expect_refusal(design_optimal(rates, 0.2, horizon = 30, looks = list(29, 29)), "horizon")
  expect_refusal(design_msprt(rates, 0.2, looks = list(c(10, 29), 29)), "looks")
})
