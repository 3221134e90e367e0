test_that("cut-offs, repeated intervals and sequential p-values are those of gsDesign", {
  for (row in fixture_rows("monitored.csv")) {
    table <- data.frame(n = numbers_in(row$planned_n), efficacy = numbers_in(row$planned_efficacy))
    plan <- as_sequential_test(table, c(null = 1, works = row$hazard_ratio), model_hazard_ratio(),
                               spending = function_in(row))
    found <- monitor_test(plan, list2DF(lapply(row[c("n", "estimate", "se")], numbers_in)))$analyses
    expect_within(-found$works_at_most, numbers_in(row$efficacy), 2e-4)
    expect_relative(found$repeated_low, numbers_in(row$repeated_low), 1e-4)
    expect_relative(found$repeated_high, numbers_in(row$repeated_high), 1e-4)
    expect_relative(found$sequential_p[nrow(found)], row$sequential_p, 1e-3)
    expect_identical(utils::tail(names(found), 3),
                     c("repeated_low", "repeated_high", "sequential_p"))
  }
})

test_that("on its cut-off, a look's interval ends at the null and its p-value is the target", {
  model <- model_two_means(4)
  plans <- list(
    design_optimal(c(0, 2), c(0.025, 0.1), n_looks = 3, binding = FALSE, model = model),
    design_spending(c(-2, 0, 2), c(0.1, 0.05, 0.1), 4, c(gamma = 1), model)
  )
  for (plan in plans) {
    for (final in c(FALSE, TRUE)) {
      data <- data.frame(n = c(50, 110), z = c(1, 1.5))
      cutoffs <- monitor_test(plan, data, final)$analyses
      data$z[2] <- cutoffs[[paste0("H", length(plan$theta), "_at_least")]][2]
      found <- monitor_test(plan, data, final)$analyses
      expect_within(found$repeated_low[2], 0, 1e-4)
      expect_relative(found$sequential_p[2], null_target(plan), 1e-4)
    }
  }
})

test_that("a look that spends nothing says nothing, and the p-value never rises", {
  plan <- as_sequential_test(simon_table, rates)
  found <- monitor_test(plan, data.frame(n = c(10, 29), successes = c(5, 9)))$analyses
  expect_identical(unlist(found[1, repeated_columns], use.names = FALSE), c(0, 1, 1))
  expect_relative(unlist(found[2, repeated_columns], use.names = FALSE),
                  c(binom.test(9, 29)$conf.int, pbinom(8, 29, 0.1, FALSE)), 1e-5)
  found <- monitor_test(survival_plan(3),
                        data.frame(n = c(100, 150, 200), z = c(-3, 0, 1)))$analyses
  expect_identical(found$sequential_p, rep(found$sequential_p[1], 3))
  expect_relative(direct_spent("obrien_fleming", found$sequential_p[1],
                               100 / survival_plan(3)$max_n),
                  pnorm(-3), 1e-5)
})

test_that("an estimated spread gives a t interval at the nominal level", {
  plan <- design_spending(c(0, 5), c(0.025, 0.1), 2, "pocock", model_normal(10))
  found <- monitor_test(plan, data.frame(n = 20, mean = 3, sd = 16), conf_level = 0.9)$analyses
  level <- direct_spent("pocock", 0.05, 20 / plan$max_n)
  expect_relative(c(found$repeated_low, found$repeated_high),
                  3 + qt(c(level, 1 - level), 19) * 16 / sqrt(20), 1e-6)
})

test_that("the repeated intervals of counts cover at every look at once", {
  skip_on_cran()
  withr::local_seed(92)
  plan <- design_spending(c(1, 1.5), c(0.025, 0.1), 3, "pocock", model_poisson())
  n <- c(14, 31, 47)
  # An interval depends on its own count alone, so a table of them serves every simulated study.
  limits <- lapply(1:3, function(look) {
    vapply(0:90, function(total) {
      data <- data.frame(n = n, total = c(0, 0, 0) + total * (1:3 >= look))[1:look, ]
      found <- suppressWarnings(monitor_test(plan, data, conf_level = 0.8))$analyses
      c(found$repeated_low[look], found$repeated_high[look])
    }, c(0, 0))
  })
  for (rate in c(0.4, 1)) {
    totals <- apply(matrix(rpois(3 * 2e4, rate * diff(c(0, n))), 3), 2, cumsum)
    covers <- vapply(1:3, function(look) {
      ends <- limits[[look]][, totals[look, ] + 1]
      ends[1, ] <= rate & rate <= ends[2, ]
    }, logical(2e4))
    expect_within(mean(rowSums(covers) == 3), 0.83, 0.035)
  }
})

test_that("printing gives them, and says where they differ from the verdict", {
  plan <- design_optimal(c(0, 0.5), c(0.025, 0.1), looks = c(15, 30, 55), model = model_normal(1))
  expect_match(printed(monitor_test(plan, data.frame(n = 15, z = 1))), "repeated 95% interval")
  last <- boundaries(plan, "wide", scale = "z")$H2_at_least[3]
  run <- monitor_test(plan, data.frame(n = c(15, 30, 55), z = c(1, 1.5, last + 0.01)))
  expect_match(printed(run), "sequential p-value of 0.0\\d+ is above the target.*verdict stands")
})
