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
