test_that("the last look is the best for its timing", {
  skip_on_cran()
  timing <- c(0.5, 0.75, 1)
  cases <- list(
    list(design_optimal, list(c(0.2, 0.4), c(0.05, 0.1)), 42:80),
    list(design_minimax, list(c(0.1, 0.3, 0.6), 0.1), 28:60),
    list(design_optimal, list(c(0, 0.5), c(0.025, 0.1), model = model_normal(1)), 43:70),
    list(design_optimal,
         list(c(1, 0.7), c(0.025, 0.1), model = model_hazard_ratio(), binding = FALSE,
              interim_p = c(0.002, 0.01)), seq(336, 440, 4))
  )
  for (case in cases) {
    test <- do.call(case[[1]], c(case[[2]], list(timing = timing)))
    expect_within(test$looks, timing * test$horizon, 0.5)
    expect_true(all(guarded_errors(test) <= test$alpha * (1 + 1e-12)))
    each <- vapply(case[[3]], function(last) {
      arguments <- c(case[[2]], list(looks = floor(timing * last + 0.5)))
      tryCatch(do.call(case[[1]], arguments)$certificate$objective,
               multihypothesis_error_unmet = function(error) Inf)
    }, 0)
    expect_lte(test$certificate$objective, min(each) * 1.002)
    expect_match(summarised(test), "A search chose the last look")
  }
})

test_that("it works for exposures and two proportions, and within a horizon", {
  skip_on_cran()
  for (case in list(list(c(10, 20), model_poisson()),
                    list(c(0, 0.2), model_two_proportions(0.2, 2)))) {
    test <- design_optimal(case[[1]], c(0.025, 0.1), timing = 3, model = case[[2]])
    expect_within(test$looks / test$horizon, 1:3 / 3, 0.01)
    expect_true(all(test$error_rate <= test$alpha))
  }
  design <- function(...) {
    design_optimal(c(1, 0.7), c(0.025, 0.1), ..., model = model_hazard_ratio())
  }
  expect_identical(design(timing = 3, horizon = 350)$max_n, 350)
  expect_identical(design(timing = 3, horizon = "shortest")$max_n, 331)
  expect_identical(expect_refusal(design(timing = 3, horizon = 300), "horizon", "unmet")$horizon,
                   331L)
  expect_refusal(design(timing = 3, n_looks = 3), "timing")
  expect_refusal(design_optimal(c(0.2, 0.4), lambda = 50, timing = 3), "timing")
})

test_that("fractions given as looks point to timing", {
  for (model in list(model_bernoulli(), model_poisson(), model_hazard_ratio())) {
    expect_error(design_optimal(c(0.7, 0.4), 0.05, looks = c(0.5, 0.75, 1), model = model),
                 "`timing`")
  }
})
