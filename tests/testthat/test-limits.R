test_that("a problem past a limit is refused", {
  expect_refusal(design_optimal(three, 0.05, horizon = 1e12), "horizon", "limit")
  expect_refusal(design_optimal(three, 0.05, looks = 1:1e10), "looks", "limit")
  expect_refusal(design_optimal(1:50 / 51, 0.05, horizon = 1e6), "horizon", "limit")
  expect_refusal(design_optimal(1:5000 / 5001, 0.05), "theta", "limit")
  expect_refusal(OptTest(10, 1:5000, 1:5000 / 5001, 1, 0.5), "th", "limit")
  expect_refusal(design_optimal(three, 0.05, ess_at = 1:1001 / 1002), "ess_at", "limit")
  for (design in list(design_optimal, design_minimax, design_msprt, design_fixed)) {
    expect_refusal(design(c(0.5, 0.5000001), 0.05), "theta", "limit")
  }
  expect_refusal(design_optimal(c(0.5, 0.5000001), lambda = 100), "theta", "limit")
  expect_refusal(design_msprt(c(0.5, 0.5000001), log_threshold = 3), "theta", "limit")
  expect_refusal(design_msprt(three, log_threshold = 1e308), "theta", "limit")
  expect_refusal(design_optimal(c(0, 5e-324), lambda = 1), "theta", "limit")
  expect_refusal(pmf(1e9, 0.5), "n", "limit")

  test <- example_test("two")
  expect_refusal(ESS(test, 1:1e10), "th", "limit")
  long <- design_optimal(three, lambda = 200, horizon = 3e6)
  expect_refusal(boundaries(long), "test", "limit")
  expect_refusal(simulate(test, 1e9), "nsim", "limit")
  expect_refusal(monte_carlo_simulation(2, test, 0.2, 1e10), "nMC", "limit")
})

test_that("too much work is refused before it starts", {
  expect_refusal(design_optimal(three, 0.05, ess_at = 0.7, horizon = 2e6), "horizon", "limit")
  long <- design_fixed(c(0.5, 0.51), 0.05)
  expect_refusal(simulate(long, 1e7, theta = 0.5), "nsim", "limit")
  expect_refusal(monte_carlo_simulation(2, long, 0.5, 1e8), "nMC", "limit")
})

test_that("a refusal of counts quotes a limit that means something, and blames the right thing", {
  refusal <- function(theta, arg, ..., model = model_poisson()) {
    error <- expect_refusal(design_optimal(theta, 0.1, ..., model = model), arg, "limit")
    gsub("\\s+", " ", conditionMessage(error))
  }
  expect_match(refusal(c(1, 3), "looks", looks = 1e13), "within 1,480,000 units of exposure")
  expect_equal(design_optimal(c(1, 3), 0.1, looks = 148e4, model = model_poisson())$max_n, 148e4)
  expect_match(refusal(c(2, 2.0001), "theta", n_looks = 2), "too close.*total of about 540,000,000")
  expect_match(refusal(c(2, 2.0001), "theta"), "too close.*5,000,000 units of exposure")
  expect_match(refusal(c(2e9, 2.0001e9), "theta"), "too close")
  expect_match(refusal(c(1e10, 3e10), "theta"), "smaller unit")
  expect_no_match(refusal(c(1e7, 2e7), "theta", looks = 3, model = model_negbin(1)), "unit")
})

test_that("any rates give a design that can be used, or are refused", {
  for (unit in c(1e-16, 1e-80, 3e14)) {
    test <- design_optimal(c(1, 3) * unit, 0.1, n_looks = 2, model = model_poisson())
    expect_identical(run_test(test, 7, sizes = test$looks[1])$decision, 2L)
    copy <- as_sequential_test(boundaries(test, "wide"), test$theta, test$model)
    expect_relative(copy$ess, test$ess)
    expect_no_match(capture_output(print(summary(test))), "0{8}|[0-9]{16}")
  }
  for (unit in c(1e-200, 1e-320)) {
    expect_refusal(design_optimal(c(1, 3) * unit, 0.1, n_looks = 2, model = model_poisson()),
                   "theta", "limit")
  }
})

test_that("too many hypotheses or looks for measurements are refused before any search", {
  model <- model_normal(1)
  expect_refusal(design_optimal(0:99, 0.1, n_looks = 20, model = model), "theta", "limit")
  expect_refusal(design_minimax(0:30, 0.1, model = model), "theta", "limit")
  expect_identical(design_optimal(0:30, 0.1, n_looks = 1, model = model)$max_n, 11L)
  expect_refusal(design_msprt(c(0, 0.008), log_threshold = 3, model = model), "theta", "limit")
})

test_that("a refusal names the argument that would help", {
  many <- refusal_words(design_optimal(1:60, 0.1, n_looks = 15, model = model_poisson()),
                        "n_looks", "limit")
  expect_match(many, "fewer hypotheses in `theta`")
  rates <- function(...) design_optimal(c(0, 0.1), ..., model = model_two_proportions(0.2))
  expect_refusal(rates(c(1e-8, 0.2), n_looks = 3), "alpha", "limit")
  expect_refusal(rates(0.1, n_looks = 3, min_n = 1e10), "min_n", "limit")
  expect_equal(rates(0.1, n_looks = 3, min_n = 1e8)$max_n, 1e8)
  few <- expect_refusal(design_optimal(c(0, 3), c(0.025, 0.2), looks = c(2.5, 5.5),
                                       model = model_two_means(2)), "looks", "unmet")
  expect_identical(few$horizon, 17L)
})
