test_that("Simon's designs come out from their error rates alone", {
  skip_on_cran()
  for (plan in simon_designs()) {
    test <- design_optimal(
      c(plan$theta1, plan$theta2), c(plan$alpha1, plan$alpha2), ess_at = plan$theta1,
      n_looks = c(2, 1), horizon = if (plan$design == "minimax") "shortest"
    )
    expect_identical(test$accept_at, list(H1 = c(plan$n1, plan$n), H2 = plan$n))
    expect_relative(test$certificate$orderly_bound, plan$ess1, 1e-8)
    expect_identical(test$certificate$orderly_bound, test$certificate$objective)
  }
})

test_that("the best known tests with few looks are reached and proved", {
  for (row in fixture_rows("best-looks.csv")) {
    looks <- scan(text = row$looks, quiet = TRUE)
    design <- function(...) {
      design_optimal(c(row$theta1, row$theta2), c(row$alpha1, row$alpha2),
                     weights = c(row$weight1, 1 - row$weight1), ...)
    }
    if (is.na(row$best)) {
      error <- expect_refusal(design(looks = looks), "looks", "unmet")
      expect_true(error$proved)
      next
    }
    test <- if (row$chosen) {
      n_looks <- c(row$n_looks, if (row$futility_only) 1 else row$n_looks)
      design(n_looks = n_looks, horizon = row$horizon)
    } else {
      design(looks = list(looks, if (row$futility_only) row$horizon else looks))
    }
    expect_within(unlist(test$certificate[c("objective", "orderly_bound")]), rep(row$best, 2), 1e-6)
    expect_targets_met(test)
    expect_looks_kept(test)
    expect_bound_recomputes(test)
  }
})

test_that("more looks never give a worse test", {
  skip_on_cran()
  tests <- lapply(1:7, function(n) design_optimal(c(0.2, 0.45), c(0.05, 0.1), n_looks = n))
  objectives <- vapply(tests, function(test) test$certificate$objective, 0)
  expect_false(is.unsorted(rev(objectives)))
  expect_identical(objectives[1], as.double(design_fixed(c(0.2, 0.45), c(0.05, 0.1))$max_n))
  expect_true(all(lengths(lapply(tests, `[[`, "looks")) <= 1:7))
})

test_that("ten looks at a long horizon give a good test and an honest bound", {
  skip_on_cran()
  design <- function(...) design_optimal(c(0.3, 0.4), 0.05, ...)
  test <- design(n_looks = 10, horizon = 500)
  expect_targets_met(test)
  expect_curtailed(test)
  expect_lt(test$certificate$objective, design(looks = 1:10 * 35)$certificate$objective)
  expect_gt(test$certificate$orderly_bound, 0.9 * test$certificate$objective)
  given <- design(looks = test$looks)$certificate
  expect_gte(test$certificate$looks_bound, test$certificate$orderly_bound)
  expect_lte(test$certificate$looks_bound, given$objective)
  expect_gt(test$certificate$looks_bound, 0.995 * test$certificate$objective)
  expect_match(summarised(test), "with these looks. A search chose the looks")
})

test_that("looks are chosen for rare events, where not every choice can be tried", {
  skip_on_cran()
  design <- function(...) design_optimal(c(0.001, 0.005), c(0.05, 0.1), ...)$certificate
  proof <- design(n_looks = 3)
  expect_lte(proof$objective, design(looks = c(560, 1050, 1820))$objective)
  expect_gt(proof$orderly_bound, design(horizon = 4000)$objective)
})

test_that("the shortest horizon is found when every stage is a look", {
  test <- design_optimal(c(0.2, 0.6), 0.1, horizon = "shortest")
  expect_targets_met(test)
  expect_identical(test$certificate$least_horizon, test$horizon)
  error <- expect_refusal(design_optimal(c(0.2, 0.6), 0.1, horizon = test$horizon - 1), "horizon",
                          "unmet")
  expect_true(error$proved)
})

test_that("a test says when it is the best possible, and among which", {
  design <- function(...) design_optimal(rates, c(0.05, 0.2), ess_at = 0.1, ...)
  expect_snapshot({
    design(n_looks = c(good = 1, poor = 2))
    design(n_looks = c(2, 1), horizon = "shortest")
    design_optimal(c(0.05, 0.2), c(0.025, 0.2), ess_at = 0.05, looks = c(19, 38))
  })
})

test_that("bad choices are refused", {
  for (n_looks in list(0, 1.5, NA, 1:3, "2", c(poor = 2), c(poor = 2, great = 1), list(2, 1))) {
    expect_refusal(design_optimal(rates, 0.1, n_looks = n_looks), "n_looks")
  }
  expect_refusal(design_minimax(rates, 0.1, n_looks = 1000), "n_looks", "limit")
  expect_refusal(design_optimal(rates, 0.1, looks = c(20, 40), n_looks = 2), "n_looks")
  expect_refusal(design_optimal(rates, lambda = 50, n_looks = 2), "n_looks")
  expect_refusal(design_optimal(rates, lambda = 50, horizon = "shortest"), "horizon")
  expect_refusal(design_optimal(rates, 0.1, horizon = "shortest", looks = 40), "horizon")
  expect_refusal(design_optimal(rates, 0.1, horizon = "longest"), "horizon")
  expect_refusal(design_msprt(rates, 0.1, horizon = "shortest"), "horizon")
  expect_refusal(design_msprt(rates, 0.1, n_looks = 2), "n_looks")
  expect_refusal(design_fixed(rates, 0.1, n_looks = 2), "n_looks")
  expect_refusal(design_fixed(rates, 0.1, looks = list(9, 9)), "looks")
  expect_refusal(design_optimal(rates, 0.1, n_looks = 3, horizon = 10), "horizon", "unmet")
})

test_that("a few measurements get the best whole looks", {
  for (effect in c(1.5, 1.8)) {
    design <- function(...) {
      design_optimal(c(0, effect), c(0.025, 0.1), ..., model = model_normal(1))
    }
    each <- lapply(5:8, function(last) {
      apply(utils::combn(last - 1, 3), 2, function(looks) {
        design(looks = c(looks, last))$certificate$objective
      })
    })
    expect_relative(design(n_looks = 4)$certificate$objective, min(unlist(each)), 1e-5)
  }
})

test_that("no search for looks does worse than the fixed test", {
  test <- design_optimal(c(0, 0.7, 1.4), 0.1, n_looks = c(2, 1, 1), undecided = 0.15,
                         model = model_normal(1))
  expect_lte(max(test$error_rate / 0.1, test$undecided / 0.15), 1)
  expect_lte(test$certificate$objective, summary(test)$fixed_n)
})

test_that("looks too early for any test are not taken for the best ones", {
  test <- design_minimax(c(0.88, 1.29), c(0.1, 0.025), n_looks = c(3, 1), model = model_normal(1))
  expect_lt(test$certificate$objective, 62.95)
})

test_that("looks are well placed where the targets can only just be met", {
  alpha <- matrix(c(0.05, 0.01, 0.05, 0.025, 0.1, 0.025, 0.1, 0.01, 0.025), 3)
  design <- function(...) {
    design_optimal(c(0.38, 0.63, 0.85), alpha, ess_at = 0.85, model = model_lot(500), ...)
  }
  test <- design(n_looks = 2, horizon = "shortest")
  rivals <- vapply(seq(30, test$horizon - 1, 3), function(first) {
    tryCatch(design(looks = c(first, test$horizon))$certificate$objective,
             multihypothesis_error_unmet = function(error) Inf)
  }, 0)
  expect_lte(test$certificate$objective, min(rivals))
  expect_lt(min(rivals), test$horizon)
})
