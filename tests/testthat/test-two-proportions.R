expect_exact <- function(test) {
  chances <- direct_two_rates(test)
  for (control in c(test$model$control, 0.45)) {
    theta <- unname(test$theta[abs(test$theta + control - 0.5) <= 0.5])
    found <- operating_characteristics(test, theta, control)
    columns <- c("ess", paste0("accept_", names(sort(test$theta))))
    direct <- t(vapply(theta, chances, numeric(length(columns)), control = control))
    testthat::expect_equal(unname(as.matrix(found[columns])), direct, tolerance = 1e-10)
  }
  worst <- c(test$error_rate[[test$null]], test$non_binding_error)
  grid <- c(direct_worst_error(test, FALSE), direct_worst_error(test, TRUE))
  testthat::expect_true(all(worst >= grid - 1e-11 & worst <= grid * 1.002))
}

reference_plan <- function(row) {
  table <- lapply(row[c("n_control", "n_treated", "efficacy", "futility")], numbers_in)
  as_sequential_test(as.data.frame(table), c(null = row$margin, better = row$effect),
                     model_two_proportions(row$control, row$ratio), binding = FALSE)
}

test_that("plans from elsewhere get their exact figures, and printing shows where they err most", {
  for (row in fixture_rows("two-rates.csv")) {
    plan <- reference_plan(row)
    expect_relative(c(plan$errors[[1, 2]], 1 - plan$error_rate[[2]], mean(plan$ess)),
                    c(row$error_followed, row$power, row$mean_ess), 1e-6)
    expect_relative(plan$non_binding_error, row$worst_error, 3e-4)
    reached <- paste("is reached at", signif(plan$worst_control[["non_binding_error"]], 3))
    expect_match(printed(plan), paste0(reached, ".* this plan 0.025, which .* passes by"))
  }
})

test_that("a design holds its targets at every control rate, and beats those plans", {
  skip_on_cran()
  for (row in fixture_rows("two-rates.csv")) {
    test <- design_optimal(c(null = row$margin, better = row$effect), c(row$alpha, row$beta),
                           n_looks = row$n_looks, binding = FALSE,
                           model = model_two_proportions(row$control, row$ratio))
    expect_true(test$exact)
    expect_lte(test$non_binding_error, row$alpha)
    expect_lte(test$error_rate[["better"]], row$beta)
    expect_lt(mean(test$ess), 0.99 * row$mean_ess)
    table <- boundaries(test, "wide")
    expect_identical(table$n_treated, row$ratio * table$n_control)
    cutoffs <- 1000 * c(table$null_at_most, table$better_at_least)
    expect_within(cutoffs, round(cutoffs), 1e-9)
    if (test$max_n < 300 && row$margin == 0) {
      expect_lte(direct_worst_error(test, points = 41), row$alpha)
    }
  }
})

test_that("the exact figures agree with full enumeration", {
  withr::local_seed(71)
  for (round in 1:6) {
    null <- c(0, -0.15, 0.1)[round %% 3 + 1]
    theta <- c(null = null, a = null + (-1)^round * 0.3, b = null - (-1)^round * 0.25)
    table <- data.frame(n_control = cumsum(sample(2:6, 3)), n_treated = cumsum(sample(2:8, 3)),
                        efficacy = c(2.6, 2.3, 2), futility = c(0, 0.5, NA))
    model <- model_two_proportions(runif(1, 0.46, 0.55), control_range = c(0.2, 0.8))
    expect_exact(suppressWarnings(as_sequential_test(table, theta[1:(2 + (round > 4))], model)))
  }
  expect_exact(arms_example("rates"))
  expect_exact(arms_example("sides"))
})

test_that("they agree with a simulation of two real arms", {
  withr::local_seed(72)
  test <- arms_example("rates")
  table <- boundaries(test, "wide")
  runs <- 1e5
  events <- function(n, p) {
    vapply(diff(c(0, n)), rbinom, numeric(runs), n = runs, p) %*% upper.tri(diag(length(n)), TRUE)
  }
  n <- matrix(table$n_control, runs, nrow(table), TRUE)
  control <- events(table$n_control, 0.2) / n
  treated <- events(table$n_treated, 0.55) / n
  pooled <- (control + treated) / 2
  z <- ifelse(pooled %in% 0:1, 0, (treated - control) / sqrt(pooled * (1 - pooled) * 2 / n))
  wins <- t(matrix(z, runs)) >= table$better_at_least
  first <- max.col(t(wins | t(matrix(z, runs)) <= table$null_at_most), "first")
  own <- simulate(test, runs, theta = 0.35)
  power <- 1 - test$error_rate[["better"]]
  expect_within(c(mean(wins[cbind(first, 1:runs)]), mean(own$decision == 2)), rep(power, 2), 0.004)
  expect_relative(c(mean(table$n[first]), mean(own$n)), rep(test$ess[["better"]], 2), 0.005)
})

test_that("every kind of design meets its targets exactly", {
  skip_on_cran()
  theta <- c(worse = -0.35, null = 0)
  model <- model_two_proportions(0.6, ratio = 1.5)
  tests <- list(
    design_fixed(theta, 0.05, model), design_msprt(theta, 0.05, looks = 1:4 * 35, model = model),
    design_minimax(theta, 0.05, looks = c(40, 75, 120), model = model),
    design_optimal(theta, 0.05, n_looks = 2:1, horizon = "shortest", model = model),
    design_optimal(theta, 0.05, n_looks = 3, min_n = 50, interim_p = 0.001, model = model)
  )
  tests <- c(tests, list(replan(tests[[3]], c(80, 125), after = 40)))
  for (test in tests) {
    expect_lte(direct_worst_error(test, points = 41), 0.05)
    expect_gte(direct_two_rates(test)(0.6, -0.35)[2], 0.95)
  }
  rows <- boundaries(tests[[5]], "protocol")
  expect_lte(max(rows$p_value[rows$decision == "accept worse" & rows$n < max(rows$n)]), 0.001)
  short <- function() design_optimal(theta, 0.05, looks = c(20, 40), model = model)
  expect_false(expect_refusal(short(), "looks", "unmet")$proved)
})

test_that("the null keeps its target at the arms' real sizes", {
  skip_on_cran()
  withr::local_seed(73)
  for (name in c("rates", "sides", "rates", "sides")) {
    plan <- arms_example(name)
    arm <- function() sort(round(plan$looks / 2 * runif(length(plan$looks), 0.75, 1.15)))
    data <- data.frame(n_control = arm(), n_treated = arm(), events_control = 0, events_treated = 0)
    data <- data[c(TRUE, head(data$n_control + data$n_treated, -1) < plan$max_n), ]
    test <- monitor_test(plan, data, final = TRUE)$test
    reached <- boundaries(test, "wide")[c("n_control", "n_treated")]
    expect_equal(reached, data[seq_len(nrow(reached)), 1:2])
    expect_lte(direct_worst_error(test), plan$alpha[[plan$null]])
    expect_gt(direct_worst_error(test), 0.6 * plan$alpha[[plan$null]])
    first <- monitor_test(plan, data[1, ])$test
    expect_identical(boundaries(first, "wide")[1, ], boundaries(test, "wide")[1, ])
    expect_tables_return(test, "z")
  }
})

test_that("at one look, inference is that of the score test", {
  data <- data.frame(n_control = 30, n_treated = 28, events_control = 6, events_treated = 15)
  run <- monitor_test(arms_example("rates"), data, final = TRUE)
  p_value <- prop.test(c(15, 6), c(28, 30), alternative = "greater", correct = FALSE)$p.value
  expect_relative(run$p_values[["null", "greater"]], p_value, 1e-6)
  values <- c(run$conf_int, run$median_estimate)
  scores <- vapply(values, function(x) direct_scores(30, 28, x)[7, 16], 0)
  expect_within(scores, qnorm(c(0.975, 0.025, 0.5)), 1e-5)
  expect_match(printed(run), "difference of 0.3357 in 58 patients.*normal approximation")
})

test_that("a look with no events in either arm is ordinary", {
  data <- data.frame(n_control = 15, n_treated = 14, events_control = 0, events_treated = 0)
  run <- expect_silent(monitor_test(arms_example("rates"), data, final = TRUE))
  expect_identical(c(run$analyses$statistic, run$decision), c(0, 1))
  expect_true(run$conf_int[1] < -0.1 && run$conf_int[2] > 0.1)
})

test_that("large tests use the normal approximation only where it is close", {
  skip_on_cran()
  plan <- function(n, control, theta, ...) {
    table <- data.frame(n = n * 1:2, efficacy = c(2.8, 1.98))
    as_sequential_test(table, c(0, theta), model_two_proportions(control, ...))
  }
  expect_true(plan(20000, 0.005, 0.002)$exact)
  expect_true(plan(5000, 0.5, 0.032)$exact)
  large <- plan(40000, 0.1, 0.007)
  expect_false(large$exact)
  expect_match(printed(large), "all figures rest on the normal approximation")
  narrow <- plan(40000, 0.1, 0.007, control_range = c(0.1, 0.1))
  expect_true(narrow$exact)
  expect_relative(large$error_rate, narrow$error_rate, 0.02)
  users <- design_optimal(c(0, 0.001), c(0.025, 0.1), n_looks = 5, binding = FALSE,
                          model = model_two_proportions(0.05))
  expect_lte(users$non_binding_error, 0.025)
  expect_lt(mean(users$ess), 0.65 * 2 * power.prop.test(p1 = 0.05, p2 = 0.051, power = 0.9)$n)
})

test_that("slips with two proportions are caught", {
  design <- function(theta, ..., control = 0.2) {
    design_optimal(theta, 0.1, n_looks = 2, ..., model = model_two_proportions(control))
  }
  expect_match(refusal_words(design(c(0.2, 0.4)), "theta"), "differences.*c\\(0, 0.2\\)")
  expect_caution(design(c(0.15, 0.4)), "theta", "suspect", "differences")
  expect_match(refusal_words(design(c(0, 20)), "theta"), "percentages")
  expect_match(refusal_words(model_two_proportions(20), "control"), "percentages")
  expect_match(refusal_words(design(c(0, -0.3)), "theta"), "must be a rate from 0 to 1")
  expect_refusal(model_two_proportions(0), "control")
  expect_refusal(model_two_proportions(0.2, control_range = c(0.3, 0.5)), "control_range")
  expect_refusal(design(list(c(-0.1, 0), 0.3)), "theta")
  expect_refusal(design(c(0, 0.3), undecided = 0.1), "undecided")
  given <- function(...) design_optimal(c(0, 0.3), ..., model = model_two_proportions(0.2))
  expect_refusal(given(lambda = 9, looks = 30), "lambda")
  expect_match(refusal_words(given(0.1, looks = c(1, 90)), "looks"), "nobody")
  monitor <- function(...) {
    data <- list(n_control = 9, n_treated = 9, events_control = 1, events_treated = 2)
    monitor_test(arms_example("rates"), as.data.frame(modifyList(data, list(...))))
  }
  expect_match(refusal_words(monitor(events_treated = 10), "data"), "more events than patients")
  expect_match(refusal_words(monitor(n_treated = 0), "data"), "somebody")
  expect_refusal(operating_characteristics(simon_plan(), control = 0.2), "control")
})
