test_that("two means and a hazard ratio are a scale on normal data", {
  looks <- c(30.5, 61, 100)
  design <- function(theta, model) {
    design_optimal(theta, c(0.025, 0.1), looks = looks, binding = FALSE, model = model)
  }
  same <- function(test, plain) {
    expect_equal(test[c("errors", "ess", "non_binding_error")],
                 plain[c("errors", "ess", "non_binding_error")], tolerance = 1e-6)
    expect_equal(boundaries(test)$to, boundaries(plain, scale = "z")$to, tolerance = 1e-5)
  }
  same(design(c(-1, 1), model_two_means(c(2, 3), 2)),
       design(c(-1, 1), model_normal(sqrt(3 * 2^2 + 1.5 * 3^2))))
  hazard <- design(c(1.2, 0.5), model_hazard_ratio(3))
  plain <- design(log(c(1.2, 0.5)), model_normal(4 / sqrt(3)))
  same(hazard, plain)
  expect_equal(log(boundaries(hazard, "wide", "estimate")$H2_at_most),
               boundaries(plain, "wide", "estimate")$H2_at_most, tolerance = 1e-5)
  expect_equal(operating_characteristics(hazard, 0.8)[-1],
               operating_characteristics(plain, log(0.8))[-1], tolerance = 1e-6)
})

test_that("one look takes the textbook's numbers", {
  size <- function(theta, model) design_fixed(theta, c(0.025, 0.1), model)$max_n
  expect_identical(size(c(1, 0.75), model_hazard_ratio()), 508L)
  expect_identical(size(c(0, 5), model_two_means(10)), 170L)
})

test_that("inference agrees with rpact's", {
  for (row in fixture_rows("two-arm-inference.csv")) {
    model <- if (row$model == "two_means") model_two_means(10) else model_hazard_ratio()
    table <- data.frame(n = numbers_in(row$n), efficacy = numbers_in(row$efficacy))
    plan <- as_sequential_test(table, c(row$null, row$alternative), model)
    data <- data.frame(estimate = numbers_in(row$estimate), se = numbers_in(row$se))
    run <- monitor_test(plan, cbind(n = table$n[seq_len(nrow(data))], data))
    expect_identical(run$decision == 2, row$rejects)
    side <- if (row$alternative > row$null) "greater" else "less"
    expect_relative(run$p_values[[1, side]], row$p_value, 1e-5)
    expect_within(c(run$conf_int, run$median_estimate), c(row$lower, row$upper, row$median), 1e-5)
  }
})

arm_summaries <- function(control, treated, table) {
  figures <- function(x, n, f) vapply(n, function(n) f(x[seq_len(n)]), 0)
  data.frame(
    table[c("n_control", "n_treated")],
    mean_control = figures(control, table$n_control, mean),
    mean_treated = figures(treated, table$n_treated, mean),
    sd_control = figures(control, table$n_control, sd),
    sd_treated = figures(treated, table$n_treated, sd)
  )
}

test_that("at one look, two means get Welch's test and interval", {
  withr::local_seed(81)
  control <- rnorm(9, 10, 4)
  treated <- rnorm(14, 11, 1)
  data <- arm_summaries(control, treated, data.frame(n_control = 9, n_treated = 14))
  run <- monitor_test(arms_example("means"), data, final = TRUE)
  expect_relative(run$conf_int, as.vector(t.test(treated, control)$conf.int), 1e-6)
  expect_relative(run$p_values[["inferior", "greater"]],
                  t.test(treated, control, mu = -3, alternative = "greater")$p.value, 1e-6)
  expect_named(as.data.frame(run)[4:6], c("n", "z", "difference"))
})

test_that("with the spreads guessed wrongly or unequal, the type I error stays near its target", {
  withr::local_seed(82)
  plan <- arms_example("means")
  table <- boundaries(plan, "wide")
  runs <- 1e5
  for (sd in list(c(1.5, 2), c(6, 8), c(6, 2), c(1, 5))) {
    arms <- Map(function(n, mean, sd) matrix(rnorm(runs * max(n), mean, sd), runs),
                table[c("n_control", "n_treated")], c(0, -3), sd)
    z <- vapply(1:2, function(look) {
      n <- c(table$n_control[look], table$n_treated[look])
      x <- Map(function(arm, n) arm[, seq_len(n)], arms, n)
      means <- vapply(x, rowMeans, numeric(runs))
      squares <- vapply(1:2, function(i) rowSums((x[[i]] - means[, i])^2), numeric(runs))
      variances <- squares %*% diag(1 / n / (n - 1))
      df <- rowSums(variances)^2 / (variances^2 %*% (1 / (n - 1)))
      qnorm(pt((means[, 2] - means[, 1] + 3) / sqrt(rowSums(variances)), df))
    }, numeric(runs))
    rejects <- z[, 1] >= table$equal_at_least[1] |
      z[, 1] > table$inferior_at_most[1] & z[, 2] >= table$equal_at_least[2]
    expect_within(mean(rejects), 0.025, 0.003)
    for (i in order(abs(z[1:3000, 1] - table$equal_at_least[1]))[1:4]) {
      run <- monitor_test(plan, arm_summaries(arms[[1]][i, ], arms[[2]][i, ], table))
      expect_identical(run$decision == 2, rejects[i])
    }
  }
})

test_that("everything that examines a test works for two arms", {
  for (name in arms_names) {
    test <- arms_example(name)
    expect_tables_return(test, c("z", "estimate"))
    expect_match(printed(summary(test)), "Savings are against the [0-9]+ (patients|events)")
    expect_identical(compare_tests(test, again = test)$max_n, rep(test$max_n, 2))
    runs <- simulate(test, 2e4, seed = 1, theta = test$theta[2])
    expect_named(runs, c("n", "z", "decision"))
    expect_relative(mean(runs$n), test$ess[[2]], 0.01)
    sizes <- sample_size_distribution(test, test$theta[2])
    expect_equal(sum(sizes$n * sizes$probability), test$ess[[2]])
    for (method in c("optimal", "spending")) {
      late <- replan(test, test$looks + 6, method = method)
      own <- if (test$binding) late$error_rate[[test$null]] else late$non_binding_error
      expect_lte(own, test$alpha[[test$null]])
    }
    middle <- mean(unlist(boundaries(test, "wide")[1, ncol(boundaries(test, "wide")) - 0:1]))
    going <- monitor_test(test, data.frame(n = test$looks[1], z = middle))
    ahead <- operating_characteristics(going)
    expect_equal(rowSums(ahead[grep("^(undecided|accept_)", names(ahead))]), rep(1, nrow(ahead)))
    expect_match(conditionMessage(expect_refusal(run_test(test, 1), "test")), "monitor_test")
    expect_refusal(boundaries(test, scale = "total"), "scale")
  }
})

test_that("two arms read in their own words", {
  data <- data.frame(n = c(130, 250), estimate = c(0.8, 0.71), se = c(0.176, 0.127))
  expect_snapshot({
    arms_example("hazard")
    monitor_test(arms_example("hazard"), data)
    arms_example("means")
    arms_example("sides")
  })
})

test_that("their charts show z, or differences and hazard ratios", {
  skip_if_not_installed("ggplot2")
  test <- arms_example("hazard")
  for (scale in c("z", "estimate")) {
    chart <- drawn(plot(test, scale = scale))
    expect_rule_drawn(chart, test, scale)
    y <- c(z = "z statistic", estimate = "Observed hazard ratio")[[scale]]
    expect_identical(chart$text[c("x", "y")], list(x = "Events", y = y))
  }
  curve <- plot(arms_example("rates"), "ess")$data
  expect_identical(curve$value[curve$theta == 0], arms_example("rates")$ess[["null"]])
  expect_gte(min(curve$theta), -0.2 - 1e-14)
})

test_that("a z on a cut-off rejects the null, on either side of it", {
  plan <- as_sequential_test(data.frame(n = 200, efficacy = 1.96), c(1, 0.6), model_hazard_ratio())
  expect_identical(monitor_test(plan, data.frame(n = 200, z = -1.96))$decision, 2L)
  expect_identical(monitor_test(plan, data.frame(n = 200, z = -1.959))$decision, 1L)
})

test_that("classes of hazard ratios reach to 0 and to infinity", {
  design <- function(theta) {
    design_optimal(theta, c(0.025, 0.1), looks = 1:3 * 130, model = model_hazard_ratio())
  }
  expect_relative(design(list(c(1, Inf), c(0, 0.7)))$error_rate, design(c(1, 0.7))$error_rate, 1e-5)
})

test_that("slips with two arms are caught", {
  design <- function(theta, model, ...) design_optimal(theta, 0.1, ..., model = model)
  error <- expect_refusal(design(log(c(1, 0.7)), model_hazard_ratio(), n_looks = 2), "theta")
  expect_match(conditionMessage(error), "logarithms")
  data <- data.frame(n = 100, estimate = -0.3, se = 0.2)
  expect_match(conditionMessage(expect_refusal(monitor_test(arms_example("hazard"), data), "data")),
               "logarithms")
  table <- data.frame(n = 200, works_at_most = -0.28, null_at_least = -0.28)
  hazards <- c(null = 1, works = 0.7)
  expect_refusal(as_sequential_test(table, hazards, model_hazard_ratio(), "estimate"), "x")
  expect_caution(design(c(100, 70), model_hazard_ratio(), n_looks = 2), "theta", "suspect")
  expect_caution(design(c(120, 125), model_two_means(10), n_looks = 2), "theta", "suspect")
  expect_refusal(design(0:1, model_two_means(1)), "looks")
  expect_refusal(design(0:3, model_two_means(1), n_looks = 2), "theta")
  expect_refusal(model_two_means(1:3), "sd")
  expect_refusal(model_hazard_ratio(0), "ratio")
  table <- data.frame(n = c(40, 80), n_control = c(20, 40), n_treated = c(20, 30), efficacy = 3:2)
  expect_refusal(as_sequential_test(table, 0:1, model_two_means(1)), "x")
})

test_that("a very late look leaves a study that does not bind its last one", {
  hazards <- design_optimal(c(null = 1, works = 0.7), c(0.025, 0.1), looks = c(121, 243, 441),
                            binding = FALSE, model = model_hazard_ratio())
  run <- monitor_test(hazards, data.frame(n = c(130, 420, 441), z = c(-1, -1.2, -3)))
  expect_identical(run$analyses$action, c("continue", "futility overruled", "accept works"))
  expect_lte(run$test$non_binding_error, 0.025)
  expect_match(printed(run), "favours works is negative")
  rates <- design_optimal(c(0.2, 0.4), c(0.05, 0.1), looks = c(20, 35, 70), binding = FALSE)
  expect_identical(replan(rates, c(20, 68, 70), method = "spending")$max_n, 70L)
})

test_that("a very early analysis stands for no planned look", {
  plan <- design_optimal(c(1, 0.7), c(0.025, 0.1), looks = 1:3 * 130, model = model_hazard_ratio())
  looks <- function(n) monitor_test(plan, data.frame(n = n, z = -1))$test$looks
  expect_equal(looks(30), c(30, 130, 260, 390))
  expect_equal(looks(100), c(100, 260, 390))
})

test_that("a null whose two sides are unequal says so", {
  design <- function(high) {
    design_optimal(c(A = -1, neither = 0, B = high), c(0.2, 0.05, 0.2), n_looks = 2,
                   model = model_two_means(3))
  }
  expect_no_match(summarised(design(1)), "unequal")
  uneven <- design(2)
  share <- round(100 * uneven$errors[2, 1] / uneven$error_rate[[2]])
  expect_match(summarised(uneven), paste0("unequal: ", share, "% of the null's errors are below"))
  expect_match(printed(monitor_test(uneven, data.frame(n = 100, z = 5))), "can disagree")
})

test_that("summaries and plans in the wrong units are doubted", {
  plan <- arms_example("hazard")
  monitor <- function(n, se) monitor_test(plan, data.frame(n = n, estimate = 0.7, se = se))
  expect_no_warning(monitor(130, 0.18))
  expect_caution(monitor(400, 0.18), "data", "suspect")
  expect_caution(monitor(130, 0.7 * 0.18), "data", "suspect")
  import <- function(z) {
    as_sequential_test(data.frame(n = c(170, 340), efficacy = z), c(1, 0.7), model_hazard_ratio())
  }
  expect_no_warning(import(c(2.8, 1.98)))
  expect_warning(import(c(0.003, 0.024)), "p-values", class = "multihypothesis_warning_suspect")
  rates <- design_optimal(c(0, 0.2), c(0.025, 0.2), n_looks = 2, model = model_two_proportions(0.2))
  counts <- function(events) {
    data.frame(n_control = 50, n_treated = 50, events_control = events, events_treated = events)
  }
  expect_no_warning(monitor_test(rates, counts(0)))
  expect_caution(monitor_test(rates, counts(41)), "data", "suspect")
})
