test_that("targets for pairs give an orderly test, no worse than one with no distant errors", {
  skip_on_cran()
  withr::local_seed(14)
  problems <- c(list(list(theta = three, alpha = 0.05, step = 20)), lapply(1:8, function(i) {
    list(theta = random_hypotheses(3 + i %% 2), alpha = runif(1, 0.03, 0.1), step = NA)
  }))
  for (problem in problems) {
    theta <- problem$theta
    alpha <- matrix(problem$alpha, length(theta), length(theta))
    strict <- ifelse(abs(outer(rank(theta), rank(theta), `-`)) > 1, 1e-7, alpha)
    looks <- 1:4 * max(problem$step, design_fixed(theta, alpha)$max_n %/% 3, na.rm = TRUE)
    test <- design_optimal(theta, alpha, looks = looks)
    expect_targets_met(test)
    expect_bound_recomputes(test)
    rival <- design_optimal(theta, strict, looks = looks)
    expect_lte(test$certificate$objective, rival$certificate$objective)
  }
})

test_that("no test leans on a distant pair's allowance, and the bound covers none that does", {
  skip_on_cran()
  problems <- list(
    list(c(0.06, 0.34, 0.5), c(39, 77, 115)), list(c(0.17, 0.33, 0.62), 1:4 * 21),
    list(c(0.12, 0.35, 0.57), c(26, 51, 76)), list(c(0.13, 0.42, 0.69), 1:4 * 14)
  )
  for (problem in problems) {
    test <- design_optimal(problem[[1]], matrix(0.07, 3, 3), looks = problem[[2]])
    expect_follows_data(test)
    expect_relative(test$certificate$orderly_bound, test$certificate$objective, 3e-3)
  }
})

test_that("targets for pairs cost no more when every stage is a look", {
  test <- design_optimal(1:4 / 5, matrix(0.03, 4, 4))
  expect_targets_met(test)
  rival <- design_optimal(1:4 / 5, ifelse(abs(outer(1:4, 1:4, `-`)) > 1, 1e-6, 0.03))
  expect_lte(test$certificate$objective, rival$certificate$objective)
})

test_that("the search is not lost among tests that lean on distant allowances", {
  skip_on_cran()
  expect_no_worse_than_strict <- function(design, theta, alpha, looks) {
    test <- design(theta, alpha, looks = looks)
    expect_targets_met(test)
    strict <- ifelse(abs(row(alpha) - col(alpha)) > 1, 1e-6, alpha)
    rival <- design(theta, strict, looks = looks)
    expect_lte(test$certificate$objective, rival$certificate$objective)
  }
  alpha <- rbind(c(NA, 0.01, 0.01), c(0.02, NA, 0.05), c(0.01, 0.02, NA))
  expect_no_worse_than_strict(design_minimax, c(0.32, 0.48, 0.7), alpha, 1:3 * 60)
  with_free_pairs <- rbind(
    c(NA, 0.05, 0.01, NA, 0.1),
    c(0.02, NA, 0.05, NA, 0.02),
    c(0.1, 0.05, NA, NA, 0.01),
    c(0.1, 0.01, NA, NA, 0.01),
    c(0.01, 0.01, 0.05, 0.02, NA)
  )
  expect_no_worse_than_strict(
    design_optimal, c(0.2, 0.33, 0.43, 0.56, 0.7), with_free_pairs, c(69, 137, 205, 273, 341)
  )
})

test_that("a first look that all but suffices goes on from a few totals only", {
  skip_on_cran()
  # At the dual's optimum the middle decisions meet, and no cut between them meets both targets.
  alpha <- rbind(
    c(NA, 0.1, 0.02, 0.05), c(0.1, NA, 0.1, 0.1), c(0.02, 0.1, NA, 0.01), c(0.01, 0.01, 0.02, NA)
  )
  test <- design_optimal(c(0.18, 0.32, 0.47, 0.65), alpha, looks = c(74, 148, 221))
  expect_targets_met(test)
  expect_lt(gap(test), 0.05)
})

test_that("no room under a target is won by a decision against the data", {
  skip_on_cran()
  # Each could pass a sliver of an error to a distant hypothesis, at no cost in observations.
  problems <- list(
    list(c(0.3, 0.54, 0.83), c(22, 44, 65, 87, 108), c(NA, 10, 10, 5, NA, 2, 1, 10, NA)),
    list(c(0.29, 0.48, 0.69), 1:5 * 84, c(NA, 1, 10, 1, NA, 10, 2, 10, NA)),
    list(c(0.24, 0.43, 0.72), c(36, 72, 107), c(NA, 1, 5, 5, NA, 10, 5, 1, NA))
  )
  for (problem in problems) {
    theta <- problem[[1]]
    test <- design_optimal(theta, matrix(problem[[3]] / 100, 3), looks = problem[[2]])
    expect_targets_met(test)
    expect_follows_data(test)
  }
})

test_that("measurements stop early although the middle hypothesis must wait for the last look", {
  design <- function(alpha) {
    looks <- list(c(30, 60), 60, c(30, 60))
    design_optimal(c(0.44, 0.89, 1.41), alpha, looks = looks, model = model_normal(1))
  }
  test <- design(rbind(c(NA, 0.05, 0.1), c(0.05, NA, 0.05), c(0.05, 0.05, NA)))
  expect_lte(largest_ratio(test$errors, test$alpha), 1)
  rival <- design(rbind(c(NA, 0.05, 1e-6), c(0.05, NA, 0.05), c(1e-6, 0.05, NA)))
  expect_lte(test$certificate$objective, rival$certificate$objective)
})

test_that("measurements come close to the bound where the dual's test has islands of stops", {
  looks <- list(55, 1:5 * 11, 1:5 * 11)
  proof <- design_minimax(c(0.38, 1.06, 1.69), matrix(0.025, 3, 3), looks = looks,
                          model = model_normal(1))$certificate
  expect_lt(proof$objective, 1.002 * proof$orderly_bound)
  proof <- design_optimal(c(-0.54, -0.04, 0.37, 1.7), matrix(0.025, 4, 4), horizon = 134,
                          model = model_normal(1))$certificate
  expect_lt(proof$objective, 1.005 * proof$orderly_bound)
})

test_that("good looks are found although the first has more cut-offs than can be listed", {
  test <- design_optimal(c(0.23, 0.47, 0.69, 0.87), matrix(0.1, 4, 4), n_looks = 2)
  expect_targets_met(test)
  # A search of every choice finds no better.
  expect_lt(test$certificate$objective, 27.0609)
})

test_that("an easy hypothesis is accepted early, although the dual's test lets it wait", {
  test <- design_minimax(c(2.88, 7.61, 9.03), matrix(0.05, 3, 3), model = model_poisson())
  expect_lt(test$certificate$objective, 1.01 * test$certificate$orderly_bound)
  expect_lt(test$ess[[1]], 4)
})

test_that("counts come close to their bound where the dual's test has islands of stops", {
  # The dual's own bounds are 3.5% and 4.9% below these tests.
  expect_close <- function(test, objective) {
    expect_lte(largest_ratio(test$errors, test$alpha), 1)
    expect_follows_data(test)
    expect_lt(test$certificate$objective, objective)
    expect_lt(test$certificate$objective, 1.01 * test$certificate$orderly_bound)
  }
  expect_close(design_minimax(c(0.07, 0.23, 0.49), matrix(0.05, 3, 3), horizon = 72), 35.8)
  alpha <- rbind(c(NA, 0.01, 0.05), c(0.1, NA, 0.1), c(0.05, 0.05, NA))
  test <- design_minimax(c(0.64, 1.13, 3.5), alpha, horizon = 116, model = model_negbin(2))
  expect_close(test, 43.2)
})

test_that("many means with targets for pairs come near their bound", {
  skip_on_cran()
  test <- design_minimax(0:4 / 2, matrix(0.025, 5, 5), model = model_normal(1))
  expect_lte(largest_ratio(test$errors, test$alpha), 1)
  expect_lt(test$certificate$objective, 1.01 * test$certificate$bound)
})
