expect_doubt <- function(table, theta, model, words) {
  testthat::local_reproducible_output(width = 1000)
  warning <- testthat::expect_warning(
    as_sequential_test(table, theta, model), words, class = "multihypothesis_warning_suspect"
  )
  invisible(conditionMessage(warning))
}

plan_of <- function(n, ac, re) data.frame(n, Ac = ac, Re = re)

test_that("cut-offs for measurements on another scale are named", {
  n <- c(20, 40)
  noisy <- model_normal(10)
  expect_doubt(plan_of(n, c(0, 1.96), c(2.8, 1.96)), c(0, 5), noisy, "z values")
  expect_doubt(plan_of(n, c(-Inf, 1.96), c(Inf, 1.96)), c(100, 105), noisy, "z values")
  expect_doubt(plan_of(n, c(-2.8, -1.96), c(0, -1.96)), c(95, 100), noisy, "z values")
  words <- expect_doubt(plan_of(n, c(100, 103), c(106, 103)), c(100, 105), noisy, "were means")
  expect_false(grepl("z values", words))
  expect_doubt(plan_of(n, c(0, 120), c(120, 120)), c(100, 105), noisy, "differences")
  expect_doubt(plan_of(n, c(2, 4.12), c(2.12, 4.12)), c(100, 105), noisy, "cut-offs were in thou")

  test <- design_optimal(c(0, 5), 0.05, model = noisy, horizon = 80)
  means <- boundaries(test)
  means[2:3] <- means[2:3] / means$n
  expect_doubt(means, test$theta, noisy, "were means")
})

test_that("the likely cause of absurd errors is named for counts", {
  yes_no <- model_bernoulli()
  expect_doubt(plan_of(c(10, 29), c(10, 19), c(NA, 20)), rates, yes_no, "percentages")
  expect_doubt(plan_of(c(10, 20), c(2, 4), c(6, 5)), c(3, 6), model_poisson(), "means, rates")
  expect_doubt(plan_of(c(20, 25, 30), c(2, 8, 14), c(9, 13, 15)), rates, yes_no, "sizes were those")
  expect_doubt(plan_of(1:3 * 20, c(0, 4, 5), c(7, 6, 6)), c(0.13, 0.3), yes_no, "offs were those")
  expect_doubt(plan_of(1, 2, 3), c(0.001, 0.006), yes_no, "sizes were in thousands")
  expect_doubt(plan_of(80, 2, 3), c(0.99, 0.94), yes_no, "other outcome")
  expect_doubt(plan_of(80, 2, 3), c(1, 6), model_poisson(), "`theta` were in percentages")
  expect_doubt(boundaries(simon_plan()), c(poor = 0.3, good = 0.1), yes_no, "hypotheses were swap")
  words <- expect_doubt(plan_of(80, 2, 3), c(0.4, 0.5), model_lot(100), "made for")
  expect_false(grepl("sensible", words))
})

test_that("a plan that is merely weak or lopsided is read in silence", {
  expect_silent(as_sequential_test(plan_of(4, 1, 1), c(0, 0.5), model_normal(1)))
  expect_silent(as_sequential_test(plan_of(10, 6.2, 6.2), c(0, 0.1), model_normal(1)))
  expect_silent(as_sequential_test(plan_of(13, 0, 1), c(0.01, 0.03)))
  expect_silent(as_sequential_test(plan_of(c(10, 29), c(-1e9, 5), c(1e9, 6)), rates))
  multiple <- plan_of(1:7 * 20, c(NA, 0, 0, 1, 2, 3, 4), c(3, 3, 4, 5, 6, 6, 5))
  expect_silent(as_sequential_test(multiple, c(0.005, 0.02)))
  tests <- list(
    design_fixed(c(0, 0.5), c(0.4, 0.01), model = model_normal(1)),
    design_optimal(rates, c(0.01, 0.49), looks = c(10, 15, 40)),
    design_optimal(three, lambda = 2, horizon = 10)
  )
  for (test in tests) {
    for (format in c("wide", "long")) {
      expect_silent(as_sequential_test(boundaries(test, format), test$theta, test$model))
    }
  }
})
