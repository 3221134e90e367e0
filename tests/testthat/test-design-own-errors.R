# Targets that are the exact errors of a plan, which the design must then match or beat.

test_that("a fixed-size plan is beaten by its own curtailment", {
  plan <- design_fixed(c(0.5, 0.8), 0.1)
  test <- design_optimal(c(0.5, 0.8), rowSums(plan$errors), horizon = 19)
  expect_targets_met(test)
  expect_within(unname(test$ess), c(13.66, 15.97), 0.005)
})

test_that("a designed test is matched", {
  design <- function(alpha) design_optimal(c(0.05, 0.25), alpha, ess_at = 0.05, looks = c(9, 30))
  plan <- design(c(0.05, 0.1))
  expect_within(plan$ess[[1]], 16.75, 0.005)
  expect_equal(design(rowSums(plan$errors))$ess, plan$ess)
})

test_that("each of Simon's designs is matched or beaten", {
  skip_on_cran()
  for (plan in simon_designs()) {
    theta <- c(plan$theta1, plan$theta2)
    test <- design_optimal(theta, simon_errors(plan), ess_at = theta[1], looks = c(plan$n1, plan$n))
    expect_lte(max(rowSums(test$errors) / test$alpha), 1 + 1e-12)
    expect_lte(test$ess[[1]], plan$ess1 + 1e-7)
  }
})

test_that("so is each when every stage up to its size is a look", {
  skip_on_cran()
  for (plan in Filter(function(plan) plan$design == "minimax" && plan$n < 40, simon_designs())) {
    theta <- c(plan$theta1, plan$theta2)
    test <- design_optimal(theta, simon_errors(plan), ess_at = theta[1], horizon = plan$n)
    expect_lte(test$ess[[1]], plan$ess1)
  }
})
