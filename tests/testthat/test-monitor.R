means_plan <- function(...) {
  design_optimal(c(null = 10, more = 11), c(0.025, 0.1), looks = c(8, 16), ...,
                 model = model_normal(1.15))
}

test_that("the vaccine trial has its published chances, and succeeds at its real first look", {
  share <- function(efficacy) (1 - efficacy) / (2 - efficacy)
  table <- data.frame(n = c(32, 62, 92, 120, 164), works_at_most = c(6, 15, 25, 35, 53),
                      null_at_least = c(15, 26, 35, NA, 54))
  plan <- as_sequential_test(table, c(null = share(0.3), works = share(0.6)))
  chances <- operating_characteristics(plan, share(c(0.3, 0.5, 0.6)))$accept_works
  expect_identical(round(chances, 3), c(0.021, 0.439, 0.866))

  run <- monitor_test(plan, data.frame(n = 94, total = 8))
  expect_identical(run$decision, 2L)
  expect_identical(run$test$looks, c(94L, 120L, 164L))
  expect_relative(run$p_values[["null", "less"]], pbinom(8, 94, share(0.3)), 1e-9)
  expect_relative(run$conf_int, as.vector(binom.test(8, 94)$conf.int), 1e-7)
  expect_snapshot(run)
})

test_that("monitoring is a run of the spent rule, for every model", {
  for (name in model_names) {
    plan <- model_example(name)
    n <- floor(plan$looks[1:2]) + c(1, 3)
    total <- round(n * c(mean(plan$theta), plan$theta[[2]] + 0.6 * diff(plan$theta)))
    run <- monitor_test(plan, data.frame(N = n, Total = total, note = "x"), final = TRUE)
    direct <- run_test(replan(plan, n, method = "spending"), total, sizes = n, cumulative = TRUE,
                       ordering = "stagewise")
    expect_identical(as.data.frame(run), as.data.frame(direct))
    expect_identical(run$analyses$action, c("continue", "accept b"))
  }
})

test_that("a study in progress has the planned looks that are still to come", {
  plan <- design_optimal(c(0.2, 0.4), c(0.05, 0.1), looks = c(20, 35, 55))
  run <- monitor_test(plan, data.frame(n = 18, successes = 5))
  expect_identical(c(run$stopped, run$next_look), c(0L, 35L))
  expect_identical(monitor_test(plan, data.frame(n = 20, successes = 6))$test, plan)
  expect_true(monitor_test(plan, data.frame(n = 18, successes = 5), final = TRUE)$stopped)
  late <- monitor_test(plan, data.frame(n = c(18, 60, 70), successes = c(5, 20, 22)))
  expect_identical(c(late$n, late$unused, nrow(late$analyses)), c(60L, 10L, 2L))
  every <- monitor_test(design_optimal(c(0.3, 0.4), 0.05), data.frame(n = 50, successes = 17))
  expect_length(every$test$looks, 11)
})

test_that("futility binds unless the plan says that it does not", {
  data <- data.frame(n = c(11, 30), successes = c(0, 8))
  binding <- monitor_test(simon_plan(), data)
  expect_identical(c(binding$decision, binding$unused), c(1L, 19L))
  free <- monitor_test(as_sequential_test(simon_table, rates, binding = FALSE), data)
  expect_identical(free$analyses$action, c("futility overruled", "accept good"))
})

test_that("at one look, an estimated spread gives the t test and its interval", {
  x <- c(12.1, 9.4, 13.8, 11.2, 15.0, 10.3, 12.9, 14.4)
  data <- data.frame(n = 8, mean = mean(x), sd = sd(x))
  run <- monitor_test(means_plan(), data, final = TRUE)
  expect_relative(run$conf_int, as.vector(t.test(x)$conf.int), 1e-6)
  expect_relative(c(run$median_estimate, run$estimate, run$total / 8), rep(mean(x), 3), 1e-6)
  p_value <- function(mu) t.test(x, mu = mu, alternative = "greater")$p.value
  expect_relative(unname(run$p_values[, "greater"]), c(p_value(10), p_value(11)), 1e-6)
  expect_relative(as.vector(confint(run, level = 0.8)),
                  as.vector(t.test(x, conf.level = 0.8)$conf.int), 1e-6)
  same <- data.frame(n = 8, estimate = mean(x), se = sd(x) / sqrt(8), df = 7)
  expect_equal(monitor_test(means_plan(), same, final = TRUE), run)
  z <- monitor_test(means_plan(), data.frame(n = 8, z = 2), final = TRUE)
  expect_relative(z$p_values[["null", "greater"]], pnorm(-2), 1e-6)
})

test_that("with the spread guessed wrongly, the type I error stays near its target", {
  withr::local_seed(61)
  plan <- means_plan(binding = FALSE)
  efficacy <- boundaries(plan, "wide", "z")$more_at_least
  for (sd in 1.15 * c(0.5, 2)) {
    x <- matrix(rnorm(16 * 2e5, 10, sd), ncol = 16)
    means <- cbind(rowMeans(x[, 1:8]), rowMeans(x))
    sds <- sqrt(cbind(rowSums((x[, 1:8] - means[, 1])^2) / 7, rowSums((x - means[, 2])^2) / 15))
    p <- pt(t((10 - means) / sds) * sqrt(c(8, 16)), c(7, 15))
    rejects <- colSums(p <= pnorm(-efficacy)) > 0
    expect_within(mean(rejects), 0.025, 0.002)
    # The studies that come nearest to a cut-off get the same verdicts from the package.
    for (i in order(apply(abs(qnorm(p) + efficacy)[, 1:5000], 2, min))[1:12]) {
      run <- monitor_test(plan, data.frame(n = c(8, 16), mean = means[i, ], sd = sds[i, ]))
      expect_identical(run$decision == 2, rejects[i])
    }
  }
})

test_that("a two-sided test has the stage-wise ordering unless it stops for futility", {
  plan <- function(...) {
    table <- data.frame(n = c(10, 20), efficacy = c(2.8, 1.98), ...)
    as_sequential_test(table, c(low = -0.8, null = 0, high = 0.8), model_normal(1))
  }
  data <- data.frame(n = 10, z = -3.1)
  run <- monitor_test(plan(), data)
  expect_identical(run$ordering, "stagewise")
  expect_match(printed(run), paste("two-sided p-value against null is", signif(2 * pnorm(-3.1), 3)))
  edge <- monitor_test(plan(), data.frame(n = c(10, 20), z = c(1, 1.98)))
  expect_relative(2 * edge$p_values[["null", "greater"]], plan()$error_rate[["null"]], 1e-6)
  expect_identical(monitor_test(plan(futility = c(0.3, NA)), data)$ordering, "proportion")
})

test_that("analyses at a plan's own looks may start at the second measurement", {
  plan <- design_optimal(c(0, 0.2), c(0.025, 0.1), model = model_normal(1))
  run <- expect_silent(monitor_test(plan, data.frame(n = 2:200, mean = 0.1, sd = 1)))
  expect_identical(c(run$stopped, run$next_look, nrow(run$analyses)), c(0L, 201L, 199L))
  expect_identical(run$test, plan)
  table <- one_look_a_row(boundaries(plan, "wide", "z"))
  expect_identical(run$analyses$H2_at_least, table$H2_at_least[2:200])
  expect_match(printed(run), "The last 20 of 199 analyses")
  # A look that could have stopped the study is not taken for granted.
  late <- monitor_test(plan, data.frame(n = 60:62, mean = 0.1, sd = 1))
  expect_identical(late$test$looks[1:3], 60:62)
})

test_that("conditional power goes on with the observed spread", {
  withr::local_seed(62)
  plan <- design_optimal(c(0, 5), c(0.025, 0.1), looks = c(86, 180), model = model_two_means(10))
  data <- data.frame(n_control = 43, n_treated = 43, mean_control = 0, mean_treated = 5,
                     sd_control = 16, sd_treated = 16)
  run <- monitor_test(plan, data)
  # Each arm gets 47 more patients.
  arm <- function(seen, true) {
    more <- matrix(rnorm(47 * 4e4, true, 16), 47)
    mean <- (43 * seen + colSums(more)) / 90
    squares <- 42 * 16^2 + 43 * (seen - mean)^2 + colSums((more - rep(mean, each = 47))^2)
    list(mean = mean, variance = squares / 89 / 90)
  }
  arms <- list(arm(0, 0), arm(5, 5))
  t <- (arms[[2]]$mean - arms[[1]]$mean) / sqrt(arms[[1]]$variance + arms[[2]]$variance)
  rejects <- pt(-t, 178) <= pnorm(-boundaries(plan, "wide")$H2_at_least[2])
  expect_within(operating_characteristics(run, 5)$accept_H2, mean(rejects), 0.012)
  expect_identical(operating_characteristics(run, 5)$theta, 5)
})

test_that("a run's test has its power at the real shares of the arms", {
  design <- function(ratio) model_two_means(c(10, 14), ratio)
  plan <- design_optimal(c(0, 5), c(0.025, 0.1), looks = c(120, 260), model = design(1))
  data <- data.frame(n_control = 30, n_treated = 90, estimate = 3)
  run <- expect_caution(monitor_test(plan, data), "data", "suspect", "30 of 120.*plan has 50%")
  table <- boundaries(run$test, "wide")
  expect_identical(table$n_control, c(30, 65))
  direct <- as_sequential_test(table[-(3:4)], c(0, 5), design(3))
  expect_relative(c(run$test$error_rate, run$test$ess), c(direct$error_rate, direct$ess), 1e-6)
  expect_gt(run$test$error_rate[[2]], 0.12)
  expect_relative(run$analyses$statistic, 3 / sqrt(100 / 30 + 196 / 90))
  expect_equal(operating_characteristics(run), tolerance = 1e-6,
               operating_characteristics(monitor_test(direct, data)))
  later <- monitor_test(plan, rbind(data, c(120, 140, 3)))
  expect_identical(later$analyses[1, ], run$analyses)
})

test_that("an exact plan with very many analyses turns to corrected figures, and keeps its past", {
  skip_on_cran()
  plan <- design_optimal(c(0, 0.02), c(0.025, 0.2), looks = 1:3 * 3000,
                         model = model_two_proportions(0.1))
  n <- 1:120 * 30
  data <- data.frame(n_control = n, n_treated = n, events_control = round(0.1 * n),
                     events_treated = round(0.113 * n))
  runs <- lapply(c(10, 120), function(rows) monitor_test(plan, data[1:rows, ]))
  expect_identical(c(plan$exact, runs[[1]]$test$exact, runs[[2]]$test$exact), c(TRUE, TRUE, FALSE))
  first <- lapply(runs, function(run) boundaries(run$test, "wide")[1:10, ])
  expect_identical(first[[2]], first[[1]])
  expect_lte(runs[[2]]$test$error_rate[[1]], 0.025)
})
