cost_of <- function(test, look_cost, theta = test$theta) {
  rows <- operating_characteristics(test, theta)
  rows$ess + look_cost * rows$looks
}

test_that("the expected number of looks counts each that is reached", {
  test <- as_sequential_test(data.frame(n = c(4, 10, 29), at_most = c(NA, 1, 5),
                                        at_least = c(NA, NA, 6)),
                             rates)
  expect_relative(operating_characteristics(test)$looks, 3 - pbinom(1, 10, unname(rates)))
  expect_relative(operating_characteristics(run_test(test, c(1, 0, 0, 0, 0)), 0.3)$looks, 3 - 0.7^5)
  expect_identical(operating_characteristics(run_test(test, integer(10)), 0.3)$looks, 2)
  rows <- operating_characteristics(example_test("two"))
  expect_equal(rows$looks, rows$ess)
})

test_that("every model and term has the objective of its cost, above a true bound", {
  skip_on_cran()
  cases <- list(
    list(c(0.2, 0.4), looks = 1:8 * 10),
    list(c(0.2, 0.4), n_looks = 3, binding = FALSE, min_n = 20),
    list(c(0.2, 0.4), timing = 3, interim_p = 0.01),
    list(c(0.1, 0.3), n_looks = 3, model = model_lot(90)),
    list(1:2, n_looks = 3, model = model_poisson()),
    list(1:2, looks = 1:6 * 9, model = model_negbin(2)),
    list(0:1 / 2, n_looks = 4, model = model_normal(1)),
    list(c(1, 0.5), n_looks = 3, binding = FALSE, model = model_hazard_ratio()),
    list(c(0, 0.3), looks = 1:3 * 40, model = model_two_proportions(0.2))
  )
  for (case in cases) {
    design <- function(f, ...) do.call(f, c(case[1], list(c(0.05, 0.1), ...), case[-1]))
    test <- design(design_optimal, look_cost = 4)
    expect_relative(test$certificate$objective, mean(cost_of(test, 4)), 1e-8)
    free <- design(design_optimal)
    expect_identical(design(design_optimal, look_cost = 0), free)
    expect_lte(test$certificate$objective, mean(cost_of(free, 4)) * 1.003)
    expect_lte(test$certificate$orderly_bound, test$certificate$objective)
    expect_gt(test$certificate$bound, 0.93 * test$certificate$objective)
    test <- design(design_minimax, look_cost = 4)
    grid <- nearest_values(seq(min(case[[1]]), max(case[[1]]), length.out = 41), facts_of(test))
    expect_relative(test$certificate$objective, max(cost_of(test, 4, grid)), 2e-3)
  }
})

test_that("with a look at every observation, the cost only scales the objective", {
  for (theta in list(c(0.2, 0.4), c(0.001, 0.003))) {
    objective <- function(...) design_optimal(theta, 0.1, ...)$certificate$objective
    expect_relative(objective(look_cost = 3), 4 * objective(), 2e-3)
  }
})

test_that("the bounds and proofs hold against enumeration", {
  skip_on_cran()
  withr::local_seed(96)
  for (round in 1:12) {
    theta <- runif(2, 0, 0.2) + c(0.05, 0.6)
    alpha <- runif(2, 0.08, 0.2)
    cost <- c(0.3, 1, 4)[round %% 3 + 1]
    best <- function(looks) {
      objective <- function(n, s, paths) {
        mean(vapply(theta, function(p) {
          sum((n + cost * match(n, looks)) * paths * p^s * (1 - p)^(n - s))
        }, 0))
      }
      enumerated_best(theta, alpha, list(looks, looks), objective)[["objective"]]
    }
    schedules <- if (round <= 9) {
      list(c(sort(sample(9, 2)), 11))
    } else {
      c(as.list(1:9), utils::combn(9, 2, simplify = FALSE))
    }
    arguments <- if (round <= 9) list(looks = schedules[[1]]) else list(n_looks = 2, horizon = 9)
    test <- do.call(design_optimal, c(list(theta, alpha, look_cost = cost), arguments))
    least <- min(vapply(schedules, best, 0))
    expect_relative(c(test$certificate$objective, test$certificate$orderly_bound), c(least, least),
                    1e-9)
    expect_lte(test$certificate$lower_bound, least)
  }
})

test_that("the search finds how many looks are worth their cost", {
  skip_on_cran()
  for (case in list(list(c(0.25, 0.45), 0.1), list(c(0, 0.4), 0.05, model = model_normal(1)))) {
    free <- lapply(1:6, function(n_looks) do.call(design_optimal, c(case, n_looks = n_looks)))
    for (cost in c(0.2, 3, 200, 2000)) {
      test <- do.call(design_optimal, c(case, n_looks = 6, look_cost = cost))
      cheapest <- min(vapply(free, function(test) mean(cost_of(test, cost)), 0))
      expect_lte(test$certificate$objective, 1.003 * cheapest)
    }
    expect_length(test$looks, 1)
  }
  expect_match(printed(test), "sample size plus 2000 for each look")
})

test_that("a bad cost is refused, and a replan keeps a good one", {
  for (cost in list(-1, NA, 1:2, Inf)) {
    expect_refusal(design_optimal(rates, 0.1, look_cost = cost), "look_cost")
  }
  plan <- design_optimal(rates, 0.1, looks = c(12, 24, 36), look_cost = 5)
  expect_identical(replan(plan, c(14, 25, 38), after = 0)$look_cost, 5)
})
