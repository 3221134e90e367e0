efficacy <- c(null = 0.7, works = 0.4)

# Protocol C4591001.
vaccine_plan <- function() {
  table <- data.frame(n = c(32, 62, 92, 120, 164), works_at_most = c(6, 15, 25, 35, 53),
                      null_at_least = c(15, 26, 35, NA, 54))
  as_sequential_test(table, efficacy, model_rate_ratio())
}

test_that("a vaccine trial has its published chances of success", {
  chances <- operating_characteristics(vaccine_plan(), 1 - c(0.3, 0.5, 0.6))
  expect_within(chances$accept_works, c(0.021, 0.439, 0.866), 0.0005)
})

test_that("every figure is that of the treated arm's share of the events", {
  share <- function(theta) 2 * theta / (1 + 2 * theta)
  theta <- c(null = 1, works = 0.3)
  for (looks in list(NULL, c(20, 45))) {
    test <- design_minimax(theta, c(0.025, 0.1), looks = looks, model = model_rate_ratio(2))
    plain <- design_minimax(share(theta), c(0.025, 0.1), looks = looks)
    expect_identical(boundaries(test), boundaries(plain))
    expect_equal(test[c("errors", "ess")], plain[c("errors", "ess")])
    expect_equal(share(test$certificate$ess_at), plain$certificate$ess_at)
    expect_equal(share(summary(test)$max_ess_at), summary(plain)$max_ess_at)
    expect_equal(quantile(test, 0.9, 0.5), quantile(plain, 0.9, share(0.5)), ignore_attr = TRUE)
    expect_equal(sample_size_distribution(test, 0.5)[-1], sample_size_distribution(plain, 0.5)[-1])
    expect_identical(simulate(test, 50, 1, 0.5), simulate(plain, 50, 1, share(0.5)))
    runs <- lapply(list(test, plain), run_test, rep(c(0, 0, 1, 0), 12))
    expect_equal(share(runs[[1]]$conf_int), runs[[2]]$conf_int)
    expect_equal(runs[[1]]$p_values, runs[[2]]$p_values)
    for (scale in c("total", "estimate", "z")) {
      again <- as_sequential_test(boundaries(test, "wide", scale), theta, test$model, scale = scale)
      expect_equal(again$errors, test$errors)
    }
  }
})

test_that("5 cases against 90 give the exact interval", {
  run <- monitor_test(vaccine_plan(), data.frame(events_control = 90, events_treated = 5))
  expect_relative(run$conf_int, poisson.test(c(5, 90))$conf.int[1:2], 1e-6)
  expect_equal(as.data.frame(run)$rate_ratio, 5 / 90)
  expect_match(printed(run), "5 from the treated arm in 95 events.*0.0176 to 0.135")
  expect_equal(monitor_test(vaccine_plan(), run$analyses)$conf_int, run$conf_int)
})

test_that("raw rows are summed to the events of each arm", {
  plan <- vaccine_plan()
  people <- data.frame(arm = rep(c("placebo", "vaccine"), 2000), month = rep(1:2, each = 2000))
  people$case <- replace(numeric(4000), c(1:20 * 2 - 1, 1:9 * 2, 1001:1035 * 2 - 1, 2002), 1)
  counts <- data.frame(events_control = c(20, 55), events_treated = c(9, 10))
  run <- expect_silent(monitor_test(plan, people, formula = case ~ arm, by = "month"))
  expect_identical(run$p_values, monitor_test(plan, counts)$p_values)
  expect_equal(run$analyses[names(counts)], counts)
  expect_identical(monitor_test(plan, people, formula = case ~ arm)$analyses$n[1], 32L)
  periods <- data.frame(arm = c("placebo", "vaccine"), month = c(1, 1, 2, 2), k = c(20, 9, 35, 1))
  expect_identical(monitor_test(plan, periods, formula = k ~ arm, by = "month")$p_values,
                   run$p_values)
  people$arm[3001:4000] <- "vaccine"
  expect_caution(monitor_test(plan, people, formula = case ~ arm, by = "month"), "data", "suspect",
                 "ratio.* of exposures")
  expect_refusal(monitor_test(plan, transform(counts, events_control = c(20, 19))), "data")
})

test_that("a far hazard ratio names the exact model, and its correct se gets no warning", {
  advice <- "approximation is poor.*model_rate_ratio"
  expect_match(printed(design_fixed(c(1, 0.06), 0.1, model_hazard_ratio())), advice)
  plan <- arms_example("hazard")
  expect_no_match(printed(plan), advice)
  data <- data.frame(n = 95, estimate = 5 / 90, se = sqrt(1 / 5 + 1 / 90))
  expect_match(printed(expect_silent(monitor_test(plan, data))), advice)
})
