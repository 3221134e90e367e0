spend <- function(...) replan(..., method = "spending")

# The null's chance of each error by each of some sample sizes, joined by straight lines.
null_curve <- function(test, n, decisions = seq_along(test$theta)) {
  stops <- direct_null_stops(if (test$binding) test else without_futility(test))
  stops <- stops[stops$decision %in% decisions, ]
  looks <- c(0, unique(boundaries(test)$n))
  approx(looks, vapply(looks, function(n) sum(stops$probability[stops$n <= n]), 0), n, rule = 2)$y
}

expect_spends_within <- function(plan, looks) {
  test <- spend(plan, looks)
  interim <- looks[looks < test$max_n]
  for (j in seq_along(plan$theta)) {
    testthat::expect_true(all(null_curve(test, interim, j) <= null_curve(plan, interim, j) + 1e-7))
  }
  target <- plan$alpha[[plan$null]] %||% null_curve(plan, plan$max_n)
  testthat::expect_lte(null_curve(test, max(looks)), target + 1e-7)
  own <- if (test$binding) test$error_rate[[test$null]] else test$non_binding_error
  testthat::expect_lte(own, target * (1 + 1e-11))
  test
}

test_that("the null keeps its curve and its target, and no cut-off depends on a later look", {
  skip_on_cran()
  withr::local_seed(51)
  for (name in c("bernoulli", model_names)) {
    for (round in 1:4) {
      problem <- protocol_problem(name, 2 + (round > 2))
      plan <- do.call(design_optimal, c(problem, binding = round %% 2 == 1))
      last <- min(round(plan$max_n * c(0.85, 1.2, 1, 1.1)[round]), 59 + 1e3 * (name != "lot"))
      looks <- c(sort(sample(min(last, plan$max_n) - 1, sample(3, 1))), last)
      test <- expect_spends_within(plan, looks)
      other <- spend(plan, c(looks[-length(looks)], last + 1))
      early <- function(x) subset(boundaries(x), n < min(last, test$max_n))
      expect_equal(early(other), early(test), tolerance = 1e-12)
      expect_identical(spend(plan, unique(boundaries(plan)$n)), plan)
    }
  }
})

test_that("measurements spend each curve, and the last look the target, in full", {
  plan <- design_optimal(c(low = -1, null = 0, high = 1), c(0.1, 0.05, 0.1), looks = c(8, 12, 17),
                         model = model_normal(1))
  test <- spend(plan, c(9.5, 13, 19))
  chances <- function(x, theta, decision, n) {
    rows <- summary(x)$stopping
    rows <- rows[rows$theta == theta, ]
    approx(c(0, rows$n), cumsum(c(0, rows[[paste0("accept_", decision)]])), n)$y
  }
  for (guard in list(list(0, "low"), list(0, "high"), list(-1, "null"), list(1, "null"))) {
    expect_relative(chances(test, guard[[1]], guard[[2]], c(9.5, 13)),
                    chances(plan, guard[[1]], guard[[2]], c(9.5, 13)), 1e-5)
  }
  expect_relative(unname(test$errors[2, -2]), c(0.025, 0.025), 1e-5)
  expect_lt(max(test$error_rate[-2]), 0.1)
  expect_match(printed(test), "Error rate Planned")
})

test_that("counts are as ready to stop as their curves allow", {
  plan <- design_optimal(c(0.2, 0.4), c(0.05, 0.1), looks = c(20, 40, 60))
  first <- summary(plan)$stopping
  first <- first[first$n == 20, ]
  for (n in 8:19) {
    expect_identical(
      unlist(boundaries(spend(plan, c(n, 60)), "wide")[1, 3:4], use.names = FALSE),
      c(rev(which(pbinom(0:n, n, 0.4) <= first$accept_H1[2] * n / 20))[1] - 1L,
        which(pbinom(0:n - 1, n, 0.2, FALSE) <= first$accept_H2[1] * n / 20)[1] - 1L)
    )
  }
})

test_that("Simon's designs keep their futility stop, and gain none for efficacy", {
  skip_on_cran()
  for (row in simon_designs()[seq(1, 102, 6)]) {
    table <- as.data.frame(row[c("r1", "n1", "r", "n")])
    plan <- as_sequential_test(table, c(row$theta1, row$theta2))
    for (first in c(row$n1, min(row$n1 + 2, row$n - 1))) {
      rule <- boundaries(expect_spends_within(plan, c(first, row$n + 3)), "wide")
      expect_gte(rule$H1_at_most[1], row$r1)
      expect_identical(rule$H2_at_least[1], NA_integer_)
    }
  }
})

test_that("a look past the horizon is the last, and `after` names looks that came as planned", {
  test <- expect_caution(spend(simon_plan(), c(12, 31, 40)), "looks", "ignored")
  expect_identical(test$looks, c(12L, 31L))
  expect_identical(spend(simon_plan(), 33, after = 10), spend(simon_plan(), c(10, 33)))
  expect_refusal(spend(simon_plan(), list(9, 29)), "looks")
  expect_refusal(replan(simon_plan(), 30, method = "alpha"), "method")
  expect_match(summarised(replan(simon_plan(), 33, after = 10, protect = 1)), "optimised afresh")
})

test_that("the last look keeps the targets in `protect`, or says that it cannot", {
  plan <- model_example("normal")
  expect_relative(spend(plan, c(6, 9), protect = "b")$error_rate[["b"]], 0.1, 1e-5)
  short <- spend(plan, c(6, 9))
  expect_gt(short$error_rate[["b"]], 0.1)
  expect_identical(short$replanned$raised, "b")
  expect_refusal(spend(plan, c(6, 9), protect = 1:2), "protect", "unmet")
  expect_lte(max(spend(plan, c(6, 20), protect = 1:2)$error_rate), 0.1)
  expect_refusal(spend(example_test("four"), c(20, 50)), "theta")
  expect_lte(spend(example_test("four"), c(20, 50), protect = 3)$error_rate[[3]], 0.15)
})

test_that("a plan that may end undecided still may", {
  plan <- design_optimal(c(0, 1), 0.05, looks = c(4, 8), undecided = 0.2, model = model_normal(1))
  test <- spend(plan, c(4.5, 8.2))
  expect_relative(unname(test$error_rate), c(0.05, 0.05), 1e-5)
  expect_gt(min(test$undecided), 0.05)
})

test_that("a spent cut-off never rejects the null on data from its other side", {
  for (sign in c(1, -1)) {
    plan <- design_optimal(sign * c(null = -2, b = 28), c(0.2, 0.01), n_looks = c(3, 2),
                           model = model_two_means(8, 1.5))
    at <- function(z) monitor_test(plan, data.frame(n = c(6, 9), z = sign * c(2.5, z)), TRUE)
    expect_identical(vapply(c(-3, -0.01, 0.01), function(z) at(z)$decision, 0L), c(1L, 1L, 2L))
  }
  plan <- design_optimal(c(0.3, 0.9), c(0.4, 0.001), looks = c(4, 8))
  for (looks in list(c(7, 8), c(3, 7, 40), c(5, 6, 7, 60))) {
    stops <- boundaries(replan(plan, looks, method = "spending"))
    rejects <- stops[stops$action == "accept H2", ]
    expect_gte(min(rejects$from / rejects$n), 0.3)
  }
})
