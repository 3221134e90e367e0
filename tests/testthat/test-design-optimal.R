test_that("multipliers give the test of OptTest()", {
  test <- design_optimal(three, lambda = c(90, 130, 90), weights = c(1, 1, 2), horizon = 150)
  expect_identical(as.matrix(test), OptTest(150, c(90, 130, 90), three, c(1, 1, 2) / 4, three))
  expect_equal(test$certificate$objective, sum(c(1, 1, 2) / 4 * test$ess))
  expect_identical(gap(test), 0)
})

test_that("a test with looks is optimal for that schedule", {
  withr::local_seed(7)
  for (problem in replicate(20, random_lagrangian(), simplify = FALSE)) {
    looks <- sort(sample(120, sample(6, 1)))
    test <- do.call(design_optimal, c(problem, list(looks = looks)))
    proof <- test$certificate
    expect_relative(proof$objective + sum(proof$lambda * test$errors), direct_least(test))
  }
})

test_that("the default horizon is enough", {
  test <- design_optimal(c(0.2, 0.35), c(0.02, 0.1))
  longer <- design_optimal(c(0.2, 0.35), c(0.02, 0.1), horizon = 5 * test$horizon)
  expect_relative(test$certificate$lower_bound, longer$certificate$lower_bound, 1e-5)

  lagrangian <- function(test) test$certificate$objective + 200 * sum(test$errors)
  test <- design_optimal(three, lambda = 200)
  longer <- design_optimal(three, lambda = 200, horizon = 5 * test$horizon)
  expect_relative(lagrangian(test), lagrangian(longer), 1e-5)
})

test_that("the default horizon sees past a stretch in which stopping at once is best", {
  lagrangian <- function(test) test$certificate$objective + sum(c(1e3, 1e10) * test$errors)
  test <- design_optimal(c(0.1, 0.3), lambda = c(1e3, 1e10))
  longer <- design_optimal(c(0.1, 0.3), lambda = c(1e3, 1e10), horizon = 3000)
  expect_relative(lagrangian(test), lagrangian(longer), 1e-5)
})

test_that("lopsided targets keep their bound at a long horizon", {
  test <- design_optimal(c(0.4, 0.6), c(0.9, 1e-6), horizon = 1500) |>
    expect_caution("alpha", "suspect")
  expect_gt(test$certificate$lower_bound, 7.86)
  expect_bound_recomputes(test)
})

test_that("a horizon that is too much work is not said to work", {
  error <- expect_refusal(design_minimax(c(0.5, 0.501), 0.05, horizon = 1000), "horizon", "unmet")
  expect_identical(error$horizon, NA_integer_)
  expect_refusal(design_minimax(c(0.5, 0.501), 0.05), "theta", "limit")
})

test_that("a single look gives a fixed-size test", {
  test <- design_optimal(c(0.3, 0.5), 0.05, looks = 100)
  expect_targets_met(test)
  expect_bound_recomputes(test)
  expect_identical(c(test$certificate$objective, test$max_n), c(100, 100))
})

test_that("the same call gives the same test, and leaves R's generator alone", {
  withr::local_seed(1)
  state <- .Random.seed
  expect_identical(design_minimax(three, kw_alpha), example_test("minimax"))
  expect_identical(.Random.seed, state)
})

test_that("ten hypotheses and tiny errors are within reach", {
  skip_on_cran()
  ten <- design_optimal(c(0.02, 0.08, 0.17, 0.29, 0.42, 0.56, 0.7, 0.82, 0.92, 0.98), 0.1)
  strict <- list(design_optimal(c(0.2, 0.5, 0.8), 1e-12), design_minimax(c(0.2, 0.7), 1e-12))
  for (test in c(list(ten), strict)) {
    expect_targets_met(test)
    expect_lt(gap(test), 0.005)
  }
})

test_that("a rare event is designed, stored, drawn and run at a horizon of a million", {
  skip_on_cran()
  test <- design_optimal(c(5e-5, 1e-4), alpha = c(0.05, 0.1), horizon = 1e6)
  expect_true(all(rowSums(test$errors) <= c(0.05, 0.1)))
  expect_lt(gap(test), 0.01)
  expect_lt(length(serialize(test, NULL)), 1e5)
  expect_output(print(test), "1,000,000")
  expect_identical(run_test(test, integer(1e5))$decision, 1L)
  expect_refusal(as.matrix(test), "x", "limit")
  skip_if_not_installed("ggplot2")
  chart <- drawn_data(plot(test))
  expect_lt(nrow(chart$layers$GeomRect), 5000)
  rule <- boundaries(test, "wide")
  rule <- rule[rule$n < 2e5 & rule$until >= 2e5, ]
  totals <- c(rule$H1_at_most - 1, mean(c(rule$H1_at_most, rule$H2_at_least)), rule$H2_at_least + 1)
  expect_identical(mapply(action_at, list(chart), 2e5, totals),
                   c("Do not reject H1", "Continue", "Reject H1"))
})

test_that("targets out of reach name a horizon that works", {
  for (design in list(design_optimal, design_minimax, design_msprt)) {
    error <- expect_refusal(design(c(0.5, 0.55), 0.05, horizon = 400), "horizon", "unmet")
    expect_true(error$proved)
    expect_lte(max(design(c(0.5, 0.55), 0.05, horizon = error$horizon)$errors), 0.05)

    error <- expect_refusal(design(three, matrix(0.01, 3, 3), looks = c(10, 20)), "looks", "unmet")
    expect_targets_met(design(three, matrix(0.01, 3, 3), looks = c(10, 20, error$horizon)))
  }
})

test_that("targets that only a randomised test meets are impossible for orderly tests alone", {
  # One observation and a coin give errors of 0.4 under both; no plain test does.
  error <- expect_refusal(design_optimal(c(0.1, 0.5), 0.4, horizon = 1), "horizon", "unmet")
  expect_true(error$proved)
  expect_match(conditionMessage(error), "orderly")
})

test_that("a very small test is at least curtailed", {
  # Two observations are needed, but a first success already settles the matter.
  test <- design_optimal(c(0.09, 0.78), 0.2)
  expect_lte(test$certificate$objective, mean(2 - c(0.09, 0.78)) + 1e-12)
})

test_that("among equally fast tests, the one with the least sum of error over target is returned", {
  test <- design_optimal(c(0.1, 0.3), c(0.05, 0.2), looks = c(15, 45))
  sum_of_ratios <- function(cut) {
    going_on <- function(p) sum(dbinom(3:4, 15, p) * pbinom(cut - 3:4, 30, p))
    accepts_low <- pbinom(2, 15, c(0.1, 0.3)) + c(going_on(0.1), going_on(0.3))
    (1 - accepts_low[1]) / 0.05 + accepts_low[2] / 0.2
  }
  least <- min(vapply(4:14, sum_of_ratios, 0))
  expect_relative(sum(error_ratios(test$errors, test$alpha)), least)
})

test_that("a long test uses an error that the optimum of the dual leaves unused", {
  # That optimum lies between a test that hardly errs under 0.2, and one that stops at once.
  test <- design_optimal(c(0.2, 0.25), c(0.01, 0.1), ess_at = 0.12)
  expect_targets_met(test)
  expect_lt(test$certificate$objective, 43.7)
})

test_that("a plan that allows no defective is known to be the best, however long it is", {
  # It stops at the first defective, or after the fewest items that meet the second target.
  for (theta in list(c(0, 0.0005), c(1, 0.9995))) {
    test <- design_optimal(theta, c(0.05, 0.1))
    expect_equal(test$max_n, ceiling(log(0.1) / log(0.9995)))
    expect_lt(test$certificate$objective, 1.001 * test$certificate$orderly_bound)
  }
  test <- design_optimal(c(0, 7) / 10000, c(0.1, 0.05), model = model_lot(10000))
  expect_equal(test$max_n, match(TRUE, dhyper(0, 7, 9993, 1:10000) <= 0.05))
  expect_lt(test$certificate$objective, 1.001 * test$certificate$orderly_bound)
})
