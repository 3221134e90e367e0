test_that("no designed test goes against the data, whatever its model, looks, goal and targets", {
  skip_on_cran()
  sweep <- new.env()
  sys.source(system.file("benchmarks", "problems.R", package = "multihypothesis"), sweep)
  problems <- withr::with_preserve_seed(sweep$sweep_problems(400, seed = 2))
  # Two hypotheses keep the slower kinds of search quick.
  is_quick <- problems$hypotheses == 2 | problems$looks %in% c("given", "own", "batches")
  problems <- problems[is_quick & problems$hypotheses < 4, ]
  is_new <- function(...) !duplicated(problems[c(...)])
  problems <- problems[
    is_new("model", "looks") | is_new("model", "targets") | is_new("design", "targets"),
  ]
  for (call in problems$call) {
    test <- tryCatch(eval(str2lang(call)), multihypothesis_error_unmet = function(error) NULL)
    if (!is.null(test) && !test$against_data) {
      expect_identical(cutoffs_against_data(test), character(), label = call)
    } else if (!is.null(test)) {
      expect_output(print(test), "force this test")
    }
  }
  expect_gt(nrow(problems), 50)
})

test_that("a cut-off that is seldom reached is still one that the data support", {
  looks <- list(safe = 40, toxic = c(10, 20, 30, 40))
  test <- design_optimal(c(safe = 0.1, toxic = 0.3), c(0.1, 0.15), ess_at = 0.3, looks = looks)
  expect_follows_data(test)
  expect_identical(test$certificate$status, "proved")
})

test_that("a plan that goes against the data is read as it is", {
  table <- data.frame(n = c(10, 29), poor_at_most = c(1, 12), good_at_least = c(NA, 13))
  expect_warning(plan <- as_sequential_test(table, rates), class = "multihypothesis_warning")
  expect_identical(cutoffs_against_data(plan), "poor_at_most is 12 at 29")
})

test_that("targets that leave no other test drop the condition, and printing says so", {
  theta <- c(poor = 0.2, good = 0.4)
  alpha <- c(0.001, 0.9)
  test <- suppressWarnings(design_optimal(theta, alpha, looks = c(10, 20)))
  expect_targets_met(test)
  expect_true(test$against_data)
  expect_gt(length(cutoffs_against_data(test)), 0)
  expect_match(printed(test), "The targets force this test to go against the data")
  looks <- list(c(10, 20), c(10, 20))
  objective <- mean_ess_objective(theta)
  expect_identical(enumerated_best(theta, alpha, looks, objective)[["objective"]], Inf)
  best <- enumerated_best(theta, alpha, looks, objective, forced = TRUE)
  expect_relative(test$certificate$objective, best[["objective"]], 1e-9)
})

test_that("a replanned test says so if a look that it keeps goes against the data", {
  table <- data.frame(n = c(10, 29), poor_at_most = c(4, 5), good_at_least = c(NA, 6))
  plan <- suppressWarnings(as_sequential_test(table, rates))
  test <- replan(plan, 40, after = 10)
  expect_identical(cutoffs_against_data(test), "poor_at_most is 4 at 10")
  expect_output(print(test), "The looks that were kept")
  expect_follows_data(replan(simon_plan(), 40, after = 10))
})
