# The design is the best test that enumeration finds, with a proof, or both find none.
expect_enumerated <- function(design, best) {
  if (is.infinite(best[["objective"]])) {
    error <- testthat::expect_error(design, class = "multihypothesis_error_unmet")
    testthat::expect_true(error$proved)
    return("none")
  }
  expect_targets_met(design)
  expect_relative(design$certificate$objective, best[["objective"]], 1e-9)
  testthat::expect_identical(design$certificate$orderly_bound, design$certificate$objective)
  testthat::expect_identical(design$certificate$status, "proved")
  expect_relative(sum(error_ratios(design$errors, design$alpha)), best[["ratio"]], 1e-9)
  "found"
}

# Hypotheses in rising order, with targets that a fixed test of this size roughly meets.
tight_problem <- function(k, horizon, pairs = FALSE) {
  theta <- if (k == 2) runif(2, 0, 0.3) + c(0.05, 0.55) else runif(3, 0, 0.1) + c(0.03, 0.45, 0.87)
  cuts <- c(-1, floor(horizon * (theta[-1] + theta[-k]) / 2), horizon)
  errors <- t(sapply(theta, function(p) diff(pbinom(cuts, horizon, p)))) * (1 - diag(k))
  alpha <- if (pairs) errors + 0.01 else rowSums(errors) + 0.005
  list(theta = theta, alpha = pmin(alpha * runif(length(alpha), 0.7, 1.8), 0.45))
}

test_that("on given looks, the design is the best of all orderly tests", {
  skip_on_cran()
  withr::local_seed(17)
  outcomes <- vapply(1:36, function(round) {
    k <- 2 + round %% 2
    horizon <- sample(7:12, 1)
    problem <- tight_problem(k, horizon, pairs = round %% 6 == 1)
    early <- sort(sample(if (k == 2) horizon - 1 else 6, if (round %% 4 == 1) 2 else 4 - k))
    looks <- lapply(seq_len(k), function(j) c(early[runif(length(early)) < 0.8], horizon))
    minimax <- round %% 5 == 0
    objective <- (if (minimax) largest_ess_objective else mean_ess_objective)(problem$theta)
    design <- if (minimax) design_minimax else design_optimal
    expect_enumerated(
      design(problem$theta, problem$alpha, looks = looks),
      enumerated_best(problem$theta, problem$alpha, looks, objective)
    )
  }, "")
  expect_setequal(outcomes, c("found", "none"))
})

test_that("with targets for pairs, each bound covers just the tests that it claims", {
  skip_on_cran()
  withr::local_seed(19)
  savings <- vapply(1:8, function(round) {
    theta <- runif(3, 0, 0.1) + c(0.1, 0.4, 0.65)
    alpha <- matrix(runif(9, 0.1, 0.5), 3)
    looks <- replace(rep(list(c(sample(1:3, 1), 10)), 3), round %% 3 + 1, 10)
    best <- function(...) enumerated_best(theta, alpha, looks, mean_ess_objective(theta), ...)
    any_test <- best(forced = TRUE)
    design <- function() design_optimal(theta, alpha, looks = looks)
    if (expect_enumerated(design(), best()) == "none") {
      return(0)
    }
    test <- design()
    expect_lte(test$certificate$lower_bound, any_test[["objective"]] * (1 + 1e-12))
    expect_bound_recomputes(test)
    test$certificate$objective - any_test[["objective"]]
  }, 0)
  expect_gt(max(savings), 0.01)
})

test_that("so it is when it chooses the looks, and the horizon", {
  skip_on_cran()
  withr::local_seed(18)
  for (round in 1:10) {
    k <- 2 + (round %% 3 == 0)
    horizon <- if (round %% 3 == 1) 7 else 8
    problem <- tight_problem(k, horizon - 1)
    counts <- sample(c(if (round %% 3 == 1) 3 else 2, sample(2, k - 1, replace = TRUE)))
    minimax <- round %% 4 == 0
    objective <- (if (minimax) largest_ess_objective else mean_ess_objective)(problem$theta)
    all_looks <- unlist(lapply(seq_len(max(counts)), combn, x = horizon, simplify = FALSE), FALSE)
    each <- vapply(all_looks, function(looks) {
      enumerated_best(problem$theta, problem$alpha, lapply(counts, tail, x = looks), objective)
    }, c(objective = 0, ratio = 0))
    best_of <- function(each) {
      tied <- each["objective", ] <= min(each["objective", ]) * (1 + 1e-12)
      apply(each[, tied, drop = FALSE], 1, min)
    }
    design <- function(horizon) {
      (if (minimax) design_minimax else design_optimal)(
        problem$theta, problem$alpha, horizon = horizon, n_looks = counts
      )
    }
    if (expect_enumerated(design(horizon), best_of(each)) == "found") {
      ends <- vapply(all_looks, max, 0)
      shortest <- min(ends[is.finite(each["objective", ])])
      test <- design("shortest")
      expect_equal(c(test$horizon, test$certificate$least_horizon), c(shortest, shortest))
      expect_enumerated(test, best_of(each[, ends <= shortest, drop = FALSE]))
    }
  }
})

test_that("under the terms of a protocol, it is the best of the tests that obey them", {
  skip_on_cran()
  withr::local_seed(20)
  costs <- vapply(1:30, function(round) {
    k <- 2 + (round %% 5 == 0)
    looks <- c(sort(sample(2:7, 4 - k)), 10)
    problem <- tight_problem(k, 8)
    null <- if (k == 3) 2 else sample(2, 1)
    theta <- setNames(problem$theta, replace(letters[1:k], null, "null"))
    terms <- list(min_n = sample(6, k), interim_p = runif(length(looks) - 1, 0.002, 0.05),
                  binding = FALSE)
    terms <- terms[bitwAnd(round %% 7 + 1, c(1, 2, 4)) > 0]
    barred <- function(n) {
      level <- c(terms$interim_p, 1)[min(match(n, looks), length(terms$interim_p) + 1)]
      tails <- cbind(pbinom(0:n, n, theta[null]), 0, pbinom(0:n - 1, n, theta[null], FALSE))
      tails[, sign(seq_len(k) - null) + 2] > level + 1e-12 |
        matrix(n < terms$min_n %||% 0, n + 1, k, TRUE)
    }
    best <- function(...) {
      enumerated_best(problem$theta, problem$alpha, rep(list(looks), k),
                      mean_ess_objective(problem$theta), ...)[["objective"]]
    }
    least <- best(barred = barred, overruled = if (isFALSE(terms$binding)) null else 0)
    arguments <- c(list(theta, problem$alpha, looks = looks), terms)
    design <- function() do.call(design_optimal, arguments)
    if (is.infinite(least)) {
      expect_true(expect_refusal(design(), "looks", "unmet")$proved)
      return(0)
    }
    test <- design()
    expect_relative(test$certificate$objective, least, 1e-9)
    expect_identical(test$certificate$status, "proved")
    expect_lte(test$certificate$lower_bound, best(barred = barred) * (1 + 1e-12))
    least - best()
  }, 0)
  expect_gt(sum(costs > 1e-6), 10)
})
