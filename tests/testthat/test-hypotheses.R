prevalence <- list(low = c(0, 0.05), medium = c(0.2, 0.4), high = c(0.6, 1))

# By the direct implementation on a fine grid, the test is orderly, no target is exceeded anywhere
# in a class, and the figures that it reports are the largest there.
expect_classes_kept <- function(test) {
  cells <- as.matrix(test)
  testthat::expect_true(direct_orderly(cells, test$theta))
  stops <- direct_stops(cells, 0.5)
  testthat::expect_true(all(stops$n[stops$accept == 0] == test$horizon))
  at <- function(p) {
    stops$probability * (2 * p)^stops$successes * (2 - 2 * p)^(stops$n - stops$successes)
  }
  k <- length(test$theta)
  for (i in seq_len(k)) {
    grid <- seq(min(test$theta[[i]]), max(test$theta[[i]]), length.out = 201)
    chances <- crossprod(sapply(grid, at), cbind(outer(stops$accept, 0:k, `==`), stops$n))
    chances[, i + 1] <- 0
    found <- apply(cbind(chances, rowSums(chances[, 1 + seq_len(k)])), 2, max)
    reported <- c(test$undecided[i], test$errors[i, ], test$ess[i], test$error_rate[i])
    testthat::expect_true(all(found <= reported * (1 + 1e-11) & found >= reported * 0.999))
    errors <- if (is.matrix(test$alpha)) found[1 + seq_len(k)] else found[k + 3]
    ratios <- c(errors / as.matrix(test$alpha)[i, ], found[1] / test$undecided_target[i])
    testthat::expect_lte(max(ratios, 0, na.rm = TRUE), 1 + 1e-12)
  }
}

random_classes <- function(k) {
  ends <- cumsum(runif(2 * k - 1, c(0.3, 1), c(1, 1.6)))
  ends <- c(0, ends / max(ends))
  sample(lapply(seq_len(k), function(i) ends[2 * i - 1:0]))
}

test_that("the known bounds are reached, and the tests are close to them", {
  every <- design_optimal(prevalence, 0.1, horizon = 50)
  batches <- design_optimal(prevalence, 0.1, looks = seq(10, 60, 10))
  two_sided <- design_optimal(list(c(0, 0.3), 0.5, c(0.7, 1)), 0.05, horizon = 400)
  pausing <- design_optimal(c(0.5, 0.7), c(0.05, 0.1), undecided = 0.2, looks = seq(5, 40, 5))
  bounds <- c(20.881, 22.946, 42.473, 21.207)
  tests <- list(every, batches, two_sided, pausing)
  for (i in 1:4) {
    proof <- tests[[i]]$certificate
    expect_gt(proof$lower_bound, 0.999 * bounds[i])
    expect_lt(proof$objective, if (i %% 2 == 1) 1.01 * bounds[i] else 1.03 * proof$orderly_bound)
    expect_classes_kept(tests[[i]])
    expect_bound_recomputes(tests[[i]])
  }
  expect_identical(every$certificate$error_at, c(0.05, 0.2, 0.4, 0.6))
  expect_identical(every$certificate$ess_at, c(0.05, 0.2, 0.4, 0.6))
})

test_that("on random problems every target holds over its whole class", {
  skip_on_cran()
  withr::local_seed(21)
  for (round in 1:18) {
    k <- 2 + round %% 2
    theta <- random_classes(k)
    alpha <- if (round %% 5 == 0) matrix(runif(k^2, 0.03, 0.08), k) else runif(k, 0.03, 0.15)
    fixed <- design_fixed(theta, alpha)
    looks <- unique(ceiling(fixed$max_n * c(0.4, 0.7, 1)))
    schedule <- switch(1 + round %/% 2 %% 4,
      list(looks = looks), list(horizon = fixed$max_n), list(n_looks = 2),
      list(looks = c(rep(list(looks), k - 1), max(looks)))
    )
    args <- c(list(theta, alpha, undecided = if (round %% 3 > 0) runif(k, 0.05, 0.3)), schedule)
    test <- do.call(if (round %% 7 < 2) design_minimax else design_optimal, args)
    expect_bound_recomputes(test)
    expect_looks_kept(test)
    for (design in list(test, fixed, design_msprt(theta, alpha))) {
      expect_classes_kept(design)
    }
  }
})

test_that("an error that peaks inside a class is held there too", {
  test <- design_optimal(list(c(0, 0.5), c(0.7, 1)), c(0.47, 7e-4), looks = c(15, 30),
                         undecided = c(0.42, 0.17))
  expect_true(any(test$certificate$error_at < 0.5))
  expect_classes_kept(test)
  expect_bound_recomputes(test)
})

test_that("classes of single values give the test of those values", {
  looks <- c(15, 30, 60)
  expect_identical(
    design_optimal(list(a = 0.3, b = c(0.5, 0.5), c = 0.7), 0.1, looks = looks),
    design_optimal(c(a = 0.3, b = 0.5, c = 0.7), 0.1, looks = looks)
  )
})

test_that("a curtailed plan of 15 is matched or beaten at its own worst errors", {
  n <- 1:15
  middle <- ifelse(n >= 10, 2, NA)
  plan <- as_sequential_test(data.frame(
    n, low_at_most = n - 14, medium_at_least = middle, medium_at_most = middle + n - 10,
    high_at_least = 8
  ), prevalence)
  expect_relative(unname(plan$error_rate), c(
    1 - pbinom(1, 15, 0.05), 1 - diff(pbinom(c(1, 7), 15, 0.4)), pbinom(7, 15, 0.6)
  ))
  test <- design_optimal(prevalence, plan$error_rate, horizon = 15)
  expect_lte(test$certificate$objective, mean(operating_characteristics(plan)$ess) + 1e-12)
  expect_classes_kept(test)
})

test_that("with an undecided end, the test and its bound are those of plain enumeration", {
  withr::local_seed(22)
  for (round in 1:16) {
    k <- 2 + round %% 2
    theta <- seq(0.1, 0.9, length.out = k) + runif(k, -0.07, 0.07)
    looks <- if (k == 2) c(1, 3, 5) else c(3, 6)
    alpha <- runif(k, 0.03, 0.15) * (k - 1) / if (k == 2) 6 else 1
    undecided <- runif(k, 0.1, 0.5)
    objective <- mean_ess_objective(theta)
    best <- enumerated_best(theta, alpha, rep(list(looks), k), objective, undecided)[["objective"]]
    design <- function() design_optimal(theta, alpha, looks = looks, undecided = undecided)
    if (is.finite(best)) {
      expect_relative(unname(unlist(design()$certificate[c(1, 3)])), c(best, best))
    } else {
      expect_true(expect_refusal(design(), "looks", "unmet")$proved)
    }
  }
})

test_that("chosen looks that may end undecided are the best of all", {
  design <- function(...) design_optimal(c(0.2, 0.6), 0.03, undecided = 0.25, ...)
  objective <- function(looks) {
    tryCatch(design(looks = looks)$certificate$objective, multihypothesis_error = function(e) Inf)
  }
  chosen <- design(n_looks = 2, horizon = 16)$certificate
  expect_relative(chosen$objective, min(apply(combn(4:16, 2), 2, objective)))
  expect_identical(chosen$orderly_bound, chosen$objective)
})

test_that("without a horizon, an undecided end still saves observations", {
  test <- design_optimal(c(0.2, 0.5), 0.02, undecided = 0.2)
  expect_lt(mean(test$ess), 0.95 * design_optimal(c(0.2, 0.5), 0.02)$certificate$lower_bound)
  expect_classes_kept(test)
})

test_that("such tests survive both tables, and can be replanned", {
  test <- design_optimal(prevalence, 0.05, undecided = 0.15, looks = c(15, 30, 45))
  for (format in c("wide", "long")) {
    copy <- as_sequential_test(boundaries(test, format), prevalence)
    expect_equal(copy[c("errors", "undecided", "ess")], test[c("errors", "undecided", "ess")])
  }
  for (planned in list(test, copy)) {
    early <- replan(planned, c(26, 34), after = 15, protect = "high")
    expect_classes_kept(early)
    expect_gt(early$replanned$factor, 1)
    expect_lte(early$error_rate[["high"]], 0.05)
  }
  expect_identical(compare_tests(test, copy)$error_medium, rep(test$error_rate[[2]], 2))
})

test_that("the MSPRT compares the ends that face each other", {
  expect_identical(
    design_msprt(list(c(0, 0.2), c(0.5, 0.9)), log_threshold = 2, horizon = 40)$rule,
    design_msprt(c(0.2, 0.5), log_threshold = 2, horizon = 40)$rule
  )
})

test_that("a certificate's multipliers, and weights for each class, are understood", {
  design <- function(...) design_optimal(prevalence, ..., looks = 1:4 * 15)
  proof <- design(0.1, weights = c(high = 1, low = 1, medium = 2))$certificate
  expect_identical(proof$weights, rep(0.25, 4))
  expect_identical(design(lambda = proof$lambda)$certificate$lambda, proof$lambda)
  expect_identical(unname(design(lambda = 1:3)$certificate$lambda[, "low"]), c(0, 2, 2, 3))
})

test_that("a run's p-values are the largest over each class", {
  test <- design_optimal(prevalence, 0.1, looks = 1:4 * 15)
  p_values <- run_test(test, successes = 15, trials = 15)$p_values
  expect_relative(unname(p_values[, "greater"]), c(0.05, 0.4, 1)^15)
})

test_that("classes and an undecided end read well", {
  test <- design_optimal(list(stop = c(0, 0.5), go = c(0.7, 1)), c(0.05, 0.1), undecided = 0.2,
                         looks = c(20, 40))
  expect_snapshot(summary(test))
  expect_snapshot(run_test(test, successes = c(12, 12), trials = 20))
  expect_snapshot(design_fixed(list(low = c(0, 0.1), high = c(0.1, 1)), 0.1), error = TRUE)
  skip_if_not_installed("ggplot2")
  chart <- drawn(plot(test, "oc"))
  shades <- chart$layers$GeomRect
  expect_identical(c(shades$xmax[1], shades$xmin[2]), c(0.5, 0.7))
  expect_identical(chart$text$caption, "The classes are shaded.")
  expect_decisions_drawn(chart, test)
})

test_that("bad classes and bad limits on an undecided end are refused", {
  for (theta in list(list(0.1), list(c(0.2, 0.1), 0.5), list(1:3 / 10, 0.5), list("a", 0.5),
                     list(c(0, 0.5), 0.3), list(0.3, 0.3), list(c(0, NA), 0.5), list(0, 2:3))) {
    expect_refusal(design_fixed(theta, 0.1), "theta")
  }
  for (undecided in list(1, -0.1, NA, c(0, 0.1), 1:3 / 10, "a")) {
    expect_refusal(design_optimal(rates, 0.1, undecided = undecided), "undecided")
  }
  expect_refusal(design_optimal(rates, lambda = 9, undecided = 0.1), "undecided")
  expect_refusal(design_msprt(rates, 0.1, undecided = 0.1), "undecided")
})

test_that("a test ends undecided only as far as that saves observations", {
  test <- design_optimal(c(stop = 0.3, go = 0.7), 0.05, undecided = 0.3, looks = c(5, 10, 30))
  table <- boundaries(test, "wide")
  rival <- function(at_most, at_least) {
    table[3, 3:4] <- c(at_most, at_least)
    table$otherwise <- c(NA, NA, "undecided")
    rival <- as_sequential_test(table, test$theta)
    if (all(rival$error_rate <= 0.05)) max(rival$undecided) else Inf
  }
  rivals <- apply(combn(5:25, 2), 2, function(cuts) rival(cuts[1], cuts[2]))
  expect_equal(max(test$undecided), min(rivals))
})
