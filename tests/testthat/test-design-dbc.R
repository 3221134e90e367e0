# Whether the simplified rule stops at each total, and for which hypothesis.
direct_dbc <- function(test, density, n, totals) {
  masses <- function(theta) outer(totals, theta, function(total, theta) density(total, n, theta))
  costs <- masses(unname(test$theta)) %*% test$lambda
  stops <- apply(costs, 1, min) <= masses(test$ess_at) %*% test$weights | n == test$horizon
  ifelse(stops, paste("accept", colnames(costs)[max.col(-costs, "first")]), "continue")[, 1]
}

test_that("given multipliers, it is the rule of DBCTest()", {
  withr::local_seed(95)
  for (k in 2:5) {
    theta <- sample(seq(0.1, 0.9, length.out = k) + runif(k, -0.03, 0.03))
    lambda <- matrix(runif(k^2, 5, 90), k)
    ess_at <- runif(2, 0.2, 0.8)
    test <- design_dbc(theta, lambda = lambda, ess_at = ess_at, weights = c(1, 3), horizon = 150)
    expect_equal(as.matrix(test), DBCTest(150, lambda, theta, c(0.25, 0.75), ess_at))
  }
})

test_that("it is that rule for other data too, and at given looks", {
  cases <- list(
    list(c(0.2, 0.4, 0.7), model_bernoulli(), dbinom),
    list(c(1, 2, 3.5), model_poisson(), function(total, n, theta) dpois(total, n * theta)),
    list(c(0.1, 0.3, 0.6), model_lot(60),
         function(total, n, p) dhyper(total, 60 * p, 60 - 60 * p, n)),
    list(c(0, 0.7, 1.5), model_normal(1), function(total, n, mean) dnorm(total, n * mean, sqrt(n)))
  )
  for (case in cases) {
    test <- design_dbc(case[[1]], lambda = c(11, 23, 7), weights = 3:1, looks = c(5, 11, 19, 30),
                       model = case[[2]])
    rows <- boundaries(test)
    inset <- if (case[[2]]$name == "normal") 1e-4 else 0
    for (i in seq_len(nrow(rows))) {
      ends <- c(rows$from[i] + inset, rows$to[i] - inset)
      ends <- ends[is.finite(ends) & ends <= rows$n[i] * max(case[[1]]) + 3]
      expect_true(all(direct_dbc(test, case[[3]], rows$n[i], c(ends, ends)) == rows$action[i]))
    }
  }
})

test_that("a fit meets its targets, and is near the optimum", {
  skip_on_cran()
  cases <- list(
    list(c(0.3, 0.4, 0.5), 0.05), list(1:5 / 6, c(0.01, 0.1, 0.05, 0.1, 0.02)), list(1:8 / 9, 0.05),
    list(c(0.3, 0.4, 0.5), c(0.005, 0.09, 0.07), weights = c(1, 1, 98)),
    list(c(0.3, 0.5), c(0.05, 0.1), ess_at = 0.4), list(c(0.2, 0.4, 0.6), matrix(0.03, 3, 3)),
    list(1:3, 0.05, model = model_poisson()), list(0:2 / 2, 0.05, model = model_normal(1)),
    list(c(1, 0.7), c(0.025, 0.1), looks = 1:4 * 100, model = model_hazard_ratio())
  )
  for (case in cases) {
    test <- do.call(design_dbc, case)
    expect_lte(largest_ratio(test$errors, test$alpha), 1 + 1e-12)
    expect_lte(compare_tests(do.call(design_optimal, case), test)$relative[2], 1.03)
    again <- do.call(design_dbc, c(case[-2], list(lambda = test$lambda)))
    expect_relative(again$ess, test$ess, 1e-4)
  }
})

test_that("classes, free pairs and two proportions are fitted too", {
  skip_on_cran()
  expect_targets_met(design_dbc(c(0.1, 0.4, 0.8), matrix(c(NA, 0.1), 3, 4)[, 1:3], horizon = 60))
  classes <- design_dbc(list(c(0, 0.1), c(0.35, 0.45), c(0.8, 1)), 0.1)
  expect_true(all(classes$error_rate <= 0.1))
  rates <- design_dbc(c(0, 0.3), c(0.025, 0.1), looks = 1:3 * 46,
                      model = model_two_proportions(0.2))
  expect_lte(direct_worst_error(rates), 0.025)
  expect_refusal(design_dbc(c(0.2, 0.4)), "alpha")
  expect_refusal(design_dbc(c(0.2, 0.4), 0.05, n_looks = 2), "n_looks")
  expect_refusal(design_dbc(c(0.2, 0.4), 0.05, horizon = 10), "horizon", "unmet")
})

test_that("printing names the points and weights of an objective", {
  phrase <- function(...) printed(design_dbc(c(0.2, 0.6), lambda = 20, ...))
  expect_match(phrase(), "sample size \\(mean over the hypotheses\\)")
  expect_match(phrase(weights = c(3, 1)), "75% at 0.2, 25% at 0.6")
  expect_match(phrase(ess_at = 2:9 / 10), "mean over 8 points from 0.2 to 0.9")
})
