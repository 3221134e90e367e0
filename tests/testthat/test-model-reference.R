test_that("known least Lagrangians are found from their multipliers", {
  least <- function(theta, lambda, looks, model) {
    attained_lagrangian(design_optimal(theta, lambda = lambda, looks = looks, model = model))
  }
  expect_within(c(
    least(exp(c(-0.2, 0, 0.2)), c(180, 350, 180), 1:10 * 40, model_poisson()),
    least(c(8, 10), 100, 1:6 * 5, model_poisson()),
    least(c(2, 4), 40, 1:6 * 2, model_negbin(4.6))
  ), c(210.3448826, 24.0984974, 12.0935862), 1e-7)
  expect_within(least(c(-0.2, 0, 0.2), 1800, 1:10 * 40, model_normal(1)), 422.16167, 5e-6)
})

test_that("the Kiefer-Weiss tests for counts come from their multipliers and from their errors", {
  for (row in fixture_rows("kiefer-weiss-counts.csv")) {
    model <- if (row$model == "poisson") model_poisson() else model_negbin(row$size)
    theta <- c(row$theta1, row$theta2)
    test <- design_optimal(theta, lambda = c(row$lambda1, row$lambda2), ess_at = row$ess_at,
                           horizon = row$horizon, model = model)
    found <- c(test$error_rate, test$certificate$objective, summary(test)$max_ess)
    expected <- unlist(row[c("error1", "error2", "ess", "max_ess", "lagrangian")])
    expect_relative(unname(c(found, attained_lagrangian(test))), unname(expected), 1e-7)
    minimax <- design_minimax(theta, unname(expected[1:2]), model = model)
    expect_lt(minimax$certificate$objective, 1.005 * row$max_ess)
  }
})

test_that("two lots, a pest plan and a life test are close to their known bounds", {
  tests <- list(
    design_optimal(c(0.01, 0.08), 0.05, horizon = 60, model = model_lot(100)),
    design_optimal(c(0.1, 0.25), c(0.05, 0.1), horizon = 60, model = model_lot(200)),
    design_minimax(c(8, 10), 0.1, horizon = 150, model = model_negbin(4.729458)),
    design_optimal(c(0.5, 1), c(0.128345, 0.128162), looks = 1:250 * 20.6 / 250,
                   model = model_poisson())
  )
  bounds <- c(26.756, 22.947, 29.83, 8.726)
  expect_gt(min(vapply(tests, function(test) test$certificate$lower_bound, 0) / bounds), 0.999)
  expect_relative(vapply(tests, function(test) test$certificate$objective, 0), bounds, 0.02)
  expect_identical(design_fixed(c(0.01, 0.08), 0.05, model_lot(100))$max_n, 46L)
})

test_that("the optimal normal designs are found, with bounds as close", {
  for (row in fixture_rows("normal-optimal.csv")) {
    fixed <- 10 * row$n_looks / row$inflation
    theta <- c(0, (qnorm(1 - row$alpha1) + qnorm(1 - row$alpha2)) / sqrt(fixed))
    proof <- design_optimal(
      theta, c(row$alpha1, row$alpha2), ess_at = if (row$ess_at == "both") theta else mean(theta),
      looks = 10 * seq_len(row$n_looks), model = model_normal(1)
    )$certificate
    best <- row$best_percent * fixed / 100
    expect_relative(c(proof$objective, proof$lower_bound), c(best, best), 1e-5)
    expect_lte(proof$lower_bound, best)
  }
  largest <- function(mean) {
    design_minimax(c(-mean, mean), 0.05, model = model_normal(1))$certificate$objective
  }
  expect_relative(c(largest(0.5), largest(0.25)), c(7.94689, 31.00262), 1e-5)
})

test_that("small effects and close counts are designed with a look at every observation", {
  skip_on_cran()
  tests <- list(
    design_optimal(c(0, 0.15), 0.05, model = model_normal(1)),
    design_optimal(c(900, 909), 0.05, model = model_poisson()),
    design_optimal(c(0.02, 0.03), 0.05, model = model_poisson())
  )
  for (test in tests) {
    expect_within(test$error_rate, c(0.04975, 0.04975), 0.00025)
    expect_lt(test$certificate$objective, 1.002 * test$certificate$lower_bound)
    # Wald's bound on the mean ESS of any test.
    distance <- if (test$model$name == "normal") 0.15 else 2 * diff(sqrt(test$theta))
    expect_within(test$certificate$objective / (0.9 * log(19) / (distance^2 / 2)), 1.04, 0.04)
  }
})

test_that("spending designs, typed as tables, have their known errors and sizes", {
  designs <- read.csv(test_path("fixtures", "normal-spending.csv"))
  for (rows in split(designs, designs$design)) {
    table <- data.frame(n = rows$n, at_most = rows$z_lower * sqrt(rows$n),
                        at_least = rows$z_upper * sqrt(rows$n))
    test <- as_sequential_test(table, c(0, rows$delta[1]), model_normal(1))
    expected <- unlist(rows[1, c("error1", "error2", "ess1", "ess2")], use.names = FALSE)
    expect_within(unname(c(test$error_rate, test$ess)), expected, 1e-8)
  }
})

test_that("a huge lot is like Bernoulli data, and a huge size like Poisson counts", {
  figures <- function(theta, model) {
    test <- design_optimal(theta, 0.05, looks = c(20, 40, 70), model = model)
    unname(c(test$error_rate, test$ess, test$certificate$lower_bound))
  }
  expect_relative(figures(1:2 / 5, model_lot(1e9)), figures(1:2 / 5, model_bernoulli()), 1e-6)
  expect_relative(figures(2:3 / 2, model_negbin(1e12)), figures(2:3 / 2, model_poisson()), 1e-6)
})

test_that("normal results are free of location and scale", {
  figures <- function(shift, scale) {
    test <- design_minimax(shift + scale * c(0, 0.5, 1.1), 0.05, looks = c(25, 50, 80),
                           model = model_normal(scale))
    rows <- boundaries(test)
    cuts <- (rows$to - rows$n * shift) / scale
    unname(c(test$error_rate, test$ess, cuts[is.finite(cuts)]))
  }
  expect_relative(figures(1e6, 250), figures(0, 1), 1e-6)
  expect_relative(figures(-3e-8, 1e-9), figures(0, 1), 1e-6)
})

test_that("small probabilities keep their digits", {
  # Nothing stops at the first look, so each chance is one tail of the final total.
  tail <- function(model, theta, at, cut) {
    table <- data.frame(n = c(3, 8), at_most = c(NA, cut - (model$name != "normal")),
                        at_least = c(NA, cut))
    test <- suppressWarnings(as_sequential_test(table, theta, model),
                             classes = "multihypothesis_warning")
    operating_characteristics(test, at)$accept_H2
  }
  expect_relative(tail(model_normal(1), 0:1, -3, 4), pnorm(28 / sqrt(8), lower.tail = FALSE), 1e-8)
  expect_relative(tail(model_poisson(), 1:2, 0.01, 12), ppois(11, 0.08, FALSE), 1e-12)
  expect_relative(tail(model_poisson(), 1:2 * 1e4, 1e4, 83000), ppois(82999, 8e4, FALSE), 1e-11)
  expect_relative(tail(model_negbin(0.05), c(2, 9), 0.5, 600),
                  pnbinom(599, 0.4, mu = 4, lower.tail = FALSE), 1e-12)
})
