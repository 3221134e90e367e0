counts_of <- function(n_control, n_treated, events_control, events_treated) {
  data.frame(n_control, n_treated, events_control, events_treated)
}

test_that("at one look, the p-value is the exact tail of the score at its worst", {
  plan <- arms_example("rates")
  run <- monitor_test(plan, counts_of(30, 28, 6, 15), final = TRUE)
  z <- direct_scores(30, 28, 0)
  tails <- vapply(seq(plan$model$control_range[1], 0.5, length.out = 201), function(rate) {
    sum(outer(dbinom(0:30, 30, rate), dbinom(0:28, 28, rate))[z >= z[7, 16] - 1e-10])
  }, 0)
  expect_relative(run$p_values[["null", "greater"]], max(tails), 1e-3)
  # Away from the null, the interval is that of the score.
  expect_within(direct_scores(30, 28, run$conf_int[2])[7, 16], qnorm(0.025), 1e-5)
  expect_match(printed(run), "difference of 0.3357 in 58 patients.*p-value is exact")
})

test_that("the verdict, the p-value and the interval agree at every count near a boundary", {
  skip_on_cran()
  model <- function(...) model_two_proportions(0.6, 2, ...)
  plans <- list(
    design_optimal(c(-0.3, 0), c(0.025, 0.1), n_looks = 2, binding = FALSE, model = model()),
    design_optimal(c(0.55, 1), c(0.025, 0.1), n_looks = 2, model = model(effect = "ratio"))
  )
  for (plan in plans) {
    table <- boundaries(plan, "wide")
    n <- list(table$n_control + 0:1, table$n_treated - c(0, 3))
    first <- round(c(0.6, 0.5) * c(n[[1]][1], n[[2]][1]))
    verdicts <- NULL
    for (control in round(0.6 * n[[1]][2]) + c(-3, 0, 3)) {
      for (treated in round(n[[2]][2] * (control / n[[1]][2] - 0.11)) + -5:5) {
        data <- counts_of(n[[1]], n[[2]], c(first[1], control), c(first[2], treated))
        run <- monitor_test(plan, data, final = TRUE)
        p_value <- run$p_values[[1, "greater"]]
        own <- if (plan$binding) run$test$error_rate[[1]] else run$test$non_binding_error
        expect_identical(p_value <= own * (1 + 1e-9), run$decision == 2)
        expect_identical(p_value < 0.025, run$conf_int[1] > plan$theta[[1]])
        verdicts <- c(verdicts, run$decision)
      }
    }
    expect_gt(min(tabulate(verdicts, 2)), 5)
  }
})

test_that("a cut-off that has been used never moves", {
  skip_on_cran()
  large <- design_optimal(c(0, 0.003), c(0.025, 0.2), looks = 1:7 * 20000, binding = FALSE,
                          model = model_two_proportions(0.03))
  cases <- list(
    list(large, counts_of(c(9000, 23000, 90000), c(9100, 23100, 90200), 0, 0)),
    list(arms_example("rates"), counts_of(c(13, 31, 90), c(15, 29, 95), 0, 0))
  )
  for (case in cases) {
    data <- case[[2]]
    data[3:4] <- round(data[1:2] * case[[1]]$model$control)
    tables <- lapply(1:3, function(rows) {
      boundaries(monitor_test(case[[1]], data[seq_len(rows), ])$test, "wide")
    })
    expect_identical(tables[[2]][1, ], tables[[1]][1, ])
    expect_identical(tables[[3]][1:2, ], tables[[2]][1:2, ])
  }
})

test_that("a broken split gets a warning, and the figures of that split", {
  skip_on_cran()
  plan <- design_optimal(c(0, 0.003), c(0.025, 0.2), looks = 1:7 * 20000, binding = FALSE,
                         model = model_two_proportions(0.03))
  expect_silent(monitor_test(plan, counts_of(10225, 9775, 300, 300)))
  expect_caution(monitor_test(plan, counts_of(10240, 9760, 300, 300)), "data", "suspect", "chance")
  run <- expect_caution(monitor_test(plan, counts_of(18000, 2000, 540, 66)), "data", "suspect")
  test <- run$test
  expect_identical(boundaries(test, "wide")$n_treated, 1:7 * 2000)
  expect_lte(test$non_binding_error, 0.025)
  runs <- simulate(test, 2e5, seed = 1, theta = 0.003)
  expect_within(1 - test$error_rate[[2]], mean(runs$decision == 2), 0.005)
  expect_gt(test$error_rate[[2]], 0.5)
})

test_that("conditional power goes on with the observed control rate and split", {
  withr::local_seed(75)
  plan <- design_optimal(c(0, 0.03), c(0.025, 0.1), looks = c(2000, 6000),
                         model = model_two_proportions(0.1))
  run <- suppressWarnings(monitor_test(plan, counts_of(1400, 600, 350, 168)))
  last <- boundaries(run$test, "wide")[2, ]
  direct <- function(rate) {
    control <- 350 + rbinom(1e5, last$n_control - 1400, rate)
    treated <- 168 + rbinom(1e5, last$n_treated - 600, rate + 0.03)
    pooled <- (control + treated) / last$n
    se <- sqrt(pooled * (1 - pooled) * (1 / last$n_control + 1 / last$n_treated))
    mean((treated / last$n_treated - control / last$n_control) / se >= last$H2_at_least)
  }
  expect_within(operating_characteristics(run, 0.03)$accept_H2, direct(0.25), 0.012)
  expect_within(operating_characteristics(run, 0.03, 0.23)$accept_H2, direct(0.23), 0.015)
})

test_that("a ratio is monitored from raw rows, with or without events", {
  plan <- arms_example("lift")
  rows <- data.frame(arm = rep(c("control", "new"), c(14, 28)), y = 0)
  none <- monitor_test(plan, rows, TRUE, formula = y ~ arm)
  expect_match(printed(none), "with no events in 42 patients")
  expect_identical(none$conf_int, c(0, Inf))
  rows$y[c(1:3, 15:36)] <- 1
  run <- monitor_test(plan, rows, TRUE, formula = y ~ arm)
  expect_equal(as.data.frame(run)$ratio, (22 / 28) / (3 / 14))
  expect_within(run$analyses$statistic, direct_scores(14, 28, 1.1, TRUE)[4, 23], 1e-6)
  expect_true(run$conf_int[1] > 1.1 && run$decision == 2)
})
