expect_exact <- function(test) {
  chances <- direct_two_rates(test)
  for (control in c(test$model$control, 0.45)) {
    treated <- direct_treated(control, test$theta, !is.null(test$model$effect))
    theta <- unname(test$theta[abs(treated - 0.5) <= 0.5])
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
    expect_match(summarised(plan), paste0(reached, ".* this plan 0.025, which .* passes by"))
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
  expect_exact(arms_example("lift"))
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

test_that("a look with no events in either arm is ordinary", {
  data <- data.frame(n_control = 15, n_treated = 14, events_control = 0, events_treated = 0)
  run <- expect_silent(monitor_test(arms_example("rates"), data, final = TRUE))
  expect_identical(c(run$analyses$statistic, run$decision), c(0, 1))
  expect_true(run$conf_int[1] < -0.1 && run$conf_int[2] > 0.1)
})

# The same test, with exact figures however long they take.
made_exact <- function(test) {
  test$exact <- test$lattice$is_exact <- TRUE
  test
}

test_that("large tests are within their stated accuracy, at any split", {
  skip_on_cran()
  withr::local_seed(74)
  for (ratio in c(1 / 9, 1 / 2, 4)) {
    control <- runif(1, 0.03, 0.1)
    test <- design_optimal(c(1, runif(1, 1.12, 1.16)), c(0.025, 0.2), n_looks = 3, binding = FALSE,
                           model = model_two_proportions(control, ratio, effect = "ratio"))
    expect_false(test$exact)
    expect_match(printed(test), "figures are approximate")
    exact <- function(theta, ...) operating_characteristics(made_exact(test), theta, ...)$accept_H2
    expect_within(exact(test$theta[2]), 1 - test$error_rate[[2]], 0.002)
    table <- boundaries(test, "wide")
    table$H1_at_most[-nrow(table)] <- NA
    test <- as_sequential_test(table, test$theta, test$model)
    errors <- exact(1, control = c(test$model$control_range, control))
    expect_lte(max(errors), 1.005 * 0.025)
    expect_gt(max(errors), 0.98 * 0.025)
  }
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

test_that("where a fixed test fits a test is found, and a suggested horizon works", {
  skip_on_cran()
  for (case in list(c(0.1, 0.2, 1), c(0.4, 0.3, 2), c(0.7, -0.35, 0.5))) {
    model <- model_two_proportions(case[1], case[3])
    design <- function(...) design_optimal(c(0, case[2]), c(0.025, 0.1), ..., model = model)
    n <- design_fixed(c(0, case[2]), c(0.025, 0.1), model)$max_n
    expect_equal(design(looks = n)$max_n, n)
    expect_lte(design(n_looks = 2, horizon = "shortest")$max_n, n)
    suggested <- expect_refusal(design(looks = round(0.7 * n)), "looks", "unmet")$horizon
    expect_lte(suggested, 1.05 * n)
    expect_lte(design(looks = suggested)$error_rate[[1]], 0.025)
  }
})

test_that("a looser problem is no more than 2% worse", {
  skip_on_cran()
  objective <- function(test) test$certificate$objective
  rare <- function(...) {
    objective(design_optimal(c(0, 0.1), c(0.025, 0.2), ..., model = model_two_proportions(0.03)))
  }
  expect_lte(rare(n_looks = 3), 1.02 * rare(looks = c(66, 146, 266)))
  sides <- function(looks) {
    objective(design_minimax(c(null = 0, a = -0.3, c = 0.3), c(0.005, 0.1, 0.1), looks = looks,
                             interim_p = 0.001, model = model_two_proportions(0.5, 0.37)))
  }
  expect_lte(sides(c(54, 113, 152, 189, 254)), 1.02 * sides(c(54, 113, 189, 254)))
})

test_that("no bound is claimed, and the table of any design is taken back", {
  expect_match(summarised(arms_example("rates")), "guide, and no bound")
  skip_on_cran()
  model <- model_two_proportions(0.2)
  test <- design_optimal(c(0, 0.15), c(0.025, 0.2), looks = 1:300 * 2, model = model)
  expect_gt(length(looks_in_reach(test)), 200)
  again <- as_sequential_test(boundaries(test, "wide"), test$theta, model)
  expect_relative(again$error_rate, test$error_rate, 1e-9)
})

test_that("summary gives the worst of every error over the control rates", {
  test <- arms_example("sides")
  expect_match(summarised(test), "other errors are for the planned rate")
  worst <- summary(test)$worst_errors
  chances <- direct_two_rates(test)
  for (j in 1:3) {
    ends <- pmin(pmax(test$model$control_range, -worst$theta[j]), 1 - worst$theta[j])
    errors <- vapply(seq(ends[1], ends[2], length.out = 101), function(control) {
      1 - chances(control, worst$theta[j])[1 + j]
    }, 0)
    expect_relative(worst$error_rate[j], max(errors), 2e-3)
  }
  expect_match(printed(summary(test)), "Worst error rates at control rates from 0.143 to 0.727")
})

test_that("slips with a ratio are caught", {
  design <- function(theta) design_fixed(theta, 0.1, model_two_proportions(0.2, effect = "ratio"))
  expect_match(refusal_words(design(c(0, 0.1)), "theta"), "lift of 10% is 1.1")
  expect_match(refusal_words(design(c(1, 10)), "theta"), "ratios from 0 to 5")
  expect_caution(design(c(0.2, 0.4)), "theta", "suspect", "not the rates")
  expect_refusal(model_two_proportions(0.2, effect = "odds"), "effect")
})

test_that("a curve of a large exact test has the figures of each value alone", {
  skip_on_cran()
  test <- design_optimal(c(1, 1.2), c(0.05, 0.2), looks = 1:3 * 2718,
                         model = model_two_proportions(0.1, effect = "ratio"))
  expect_true(test$exact)
  theta <- c(0, seq(0.8, 1.4, 0.05), 10)
  alone <- do.call(rbind, lapply(theta, function(at) operating_characteristics(test, at)))
  expect_equal(operating_characteristics(test, theta), alone, tolerance = 1e-7)
})
