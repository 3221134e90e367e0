# By the direct implementation, the test reports its figures truly and meets its targets at the
# ends of its classes.
expect_model_confirms <- function(test) {
  tolerance <- if (test$model$name == "normal") 1e-9 else 1e-12
  for (i in seq_along(test$theta)) {
    for (theta in Filter(is.finite, test$theta[[i]])) {
      direct <- direct_characteristics(test, theta)
      found <- operating_characteristics(test, theta)
      found <- unlist(found[setdiff(names(found), c("theta", "sd", "looks", "aoq", "ati"))],
                      use.names = FALSE)
      expect_within(found / c(direct[1], rep(1, length(found) - 1)), c(1, direct[-1]), tolerance)
      errors <- replace(direct[-(1:2)], i, 0)
      errors <- if (is.matrix(test$alpha)) errors else sum(errors)
      ratios <- c(errors / as.matrix(test$alpha)[i, ], direct[2] / test$undecided_target[i])
      testthat::expect_lte(max(ratios, na.rm = TRUE), 1 + 1e-10)
    }
  }
  testthat::expect_s3_class(boundaries(test, "wide"), "data.frame")
}

# Gives a problem its targets, and may widen the last hypothesis to the end of the range.
with_targets <- function(problem, for_pairs, as_class) {
  k <- length(problem$theta)
  problem$alpha <- if (for_pairs) matrix(0.06, k, k) else runif(k, 0.04, 0.12)
  if (as_class) {
    outer <- if (problem$model$name == "lot") 1 else Inf
    problem$theta <- c(as.list(problem$theta[-k]), list(c(problem$theta[k], outer)))
  }
  problem
}

for (name in model_names) {
  test_that(paste("on random problems the errors and the certificate are confirmed:", name), {
    skip_on_cran()
    withr::local_seed(31)
    for (round in 1:6) {
      k <- 2 + round %% 2
      problem <- with_targets(random_model_problem(name, k), round == 5, round %% 3 == 0)
      fixed <- do.call(design_fixed, problem)
      looks <- unique(ceiling(fixed$max_n * c(0.4, 0.8, 1.3))) + if (name == "poisson") 0.25 else 0
      more <- switch(round,
        list(looks = looks), list(looks = list(looks, max(looks))), list(n_looks = 2),
        list(looks = looks, undecided = 0.1), list(looks = looks), list(n_looks = 3:2)
      )
      test <- do.call(if (round %in% c(1, 6)) design_minimax else design_optimal, c(problem, more))
      expect_bound_recomputes(test, direct_model_least(test), if (name == "normal") 1e-4 else 1e-8)
      expect_lt(test$certificate$objective, 1.03 * test$certificate$looks_bound)
      msprt <- do.call(design_msprt, c(problem, list(looks = c(looks, 2 * fixed$max_n + 2))))
      for (design in list(test, fixed, msprt)) {
        expect_model_confirms(design)
      }
    }
  })
}

for (name in model_names) {
  test_that(paste("simulation agrees with the exact figures:", name), {
    test <- model_example(name)
    runs <- simulate(test, 40000, seed = 1, theta = test$theta[2])
    exact <- operating_characteristics(test, test$theta[2])
    expect_lt(abs(mean(runs$n) - exact$ess), 4 * exact$sd / 200)
    expect_lt(abs(mean(runs$decision == 1) - exact$accept_a), 4 * 0.3 / 200)
    # By Wald's identity. In a lot, it holds for the share that is left.
    left <- (50 * test$theta[[2]] - runs$total) / (50 - runs$n) - test$theta[[2]]
    excess <- if (name == "lot") left else runs$total - runs$n * test$theta[[2]]
    expect_lt(abs(mean(excess)), 4 * sd(excess) / 200)
    expect_identical("successes" %in% names(runs), name == "lot")
  })
}

for (name in model_names) {
  test_that(paste("the estimate is unbiased, and the interval covers:", name), {
    skip_on_cran()
    for (one_sided in c(FALSE, TRUE)) {
      test <- model_example(name, one_sided)
      theta <- test$theta[[2 - one_sided]]
      outcomes <- direct_outcomes(test, theta, 41)
      outcomes <- outcomes[outcomes$probability > 1e-11, ]
      rows <- boundaries(test)
      runs <- do.call(rbind, lapply(seq_len(nrow(outcomes)), function(i) {
        n <- outcomes$n[i]
        # Any way there gives the same result. This one is on the line to the stop, if it can be.
        way <- rows[rows$n < n & rows$action == "continue", ]
        inset <- if (name == "normal") 1e-6 else 0
        on_line <- (if (name == "normal") identity else floor)(outcomes$total[i] * way$n / n)
        totals <- pmin(pmax(on_line, way$from + inset), way$to - inset)
        as.data.frame(run_test(
          test, c(totals, outcomes$total[i]), sizes = c(way$n, n), cumulative = TRUE,
          conf_level = 0.8, ordering = if (one_sided) "stagewise" else "proportion"
        ))
      }))
      expect_within(sum(outcomes$probability * (runs$estimate - theta)), 0, 1e-6 * theta)
      coverage <- sum(outcomes$probability[runs$conf_low <= theta & theta <= runs$conf_high])
      if (name == "normal") expect_within(coverage, 0.8, 0.04) else expect_gte(coverage, 0.8)
    }
  })
}

for (name in model_names) {
  test_that(paste("conditional characteristics average to the plain ones:", name), {
    test <- model_example(name, one_sided = TRUE)
    theta <- test$theta[[1]]
    first <- boundaries(test)[1:2, ]
    nodes <- direct_nodes(test$model, theta, first$n[2], first$from[2] + (name == "normal") / 1e9,
                          first$to[2], 101)
    chances <- nodes$weight * direct_jump(test$model, theta, 0, first$n[2], 0, nodes$total)
    later <- vapply(nodes$total, function(total) {
      operating_characteristics(run_test(test, total, sizes = first$n[2]), theta)$accept_b
    }, 0)
    expect_relative(sum(chances * later), test$errors[1, 2], 1e-8)
  })

  test_that(paste("a test survives both tables, and can be replanned:", name), {
    file <- withr::local_tempfile()
    problem <- model_example(name)[c("theta", "model")]
    every <- do.call(design_minimax, c(problem, alpha = 0.1, horizon = 20, undecided = 0.05))
    for (test in list(model_example(name, TRUE), every)) {
      for (format in c("wide", "long")) {
        write.csv(boundaries(test, format), file, row.names = FALSE)
        copy <- as_sequential_test(read.csv(file), test$theta, test$model)
        expect_equal(copy[c("errors", "undecided", "ess")], test[c("errors", "undecided", "ess")],
                     tolerance = 1e-12)
      }
    }
    typed <- as_sequential_test(boundaries(model_example(name), "wide"), test$theta, test$model)
    looks <- typed$looks
    early <- replan(typed, c(looks[2] + 1, looks[3] - 3), after = looks[1], protect = "a")
    expect_equal(boundaries(early, "wide")[1, ], boundaries(typed, "wide")[1, ], tolerance = 0)
    expect_lte(early$error_rate[["a"]], typed$error_rate[["a"]] * (1 + 1e-12))
    expect_model_confirms(early)
  })
}

test_that("the p-value of a normal test is its own error on the last cut-off", {
  test <- model_example("normal")
  table <- boundaries(test, "wide")
  totals <- c(rowMeans(table[1:2, 3:4]), table$b_at_least[3])
  run <- run_test(test, totals, sizes = table$n, cumulative = TRUE, ordering = "stagewise")
  expect_identical(run$decision, 2L)
  expect_relative(run$p_values["a", "greater"], test$errors[1, 2], 1e-9)
  first <- run_test(test, table$a_at_most[1], sizes = 5, ordering = "stagewise")
  expect_relative(first$conf_int, first$total / 5 + qnorm(c(0.025, 0.975)) * 8 / sqrt(5), 1e-9)
})

test_that("a run can stand between two looks, and a count can make its verdict certain", {
  test <- model_example("poisson", one_sided = TRUE)
  run <- run_test(test, c(1, 40), sizes = c(0.5, 2))
  expect_identical(run[c("stopped", "certain", "n", "total", "next_look")],
                   list(stopped = FALSE, certain = 2L, n = 2.5, total = 41, next_look = 4.5))
  expect_equal(operating_characteristics(run)$ess, c(15.2, 15.2))
  expect_true(run_test(test, rep(0, 45), sizes = 0.1)$stopped)
  expect_refusal(run_test(model_example("poisson"), 6, sizes = 7), "sizes", "batch")
})

test_that("chosen looks beat even ones, and more of them do better", {
  for (name in c("poisson", "normal")) {
    even <- model_example(name)
    objective <- function(count) {
      design_optimal(even$theta, 0.1, n_looks = count, model = even$model)$certificate$objective
    }
    objectives <- vapply(1:4, objective, 0)
    expect_false(is.unsorted(rev(objectives)))
    expect_lte(objectives[3], even$certificate$objective)
  }
})

test_that("a mean of 10,000 and a size of 0.05 are ordinary", {
  skip_on_cran()
  large <- design_optimal(c(10000, 10100), 0.05, looks = c(4, 8, 14), model = model_poisson())
  clumped <- design_optimal(c(1, 4), 0.1, looks = c(40, 80, 120), model = model_negbin(0.05))
  for (test in list(large, clumped)) {
    expect_lte(max(test$error_rate / test$alpha), 1)
    expect_lt(gap(test), 0.005)
  }
  normal <- design_optimal(c(10000, 10100), 0.05, looks = c(4, 8, 14), model = model_normal(100.25))
  expect_relative(large$certificate$objective, normal$certificate$objective, 0.002)
})

test_that("each kind of data prints in its own words", {
  for (name in model_names) {
    test <- model_example(name)
    expect_snapshot(print(test))
    total <- ceiling(boundaries(test, "wide")$b_at_least[1])
    expect_snapshot(run_test(test, total, sizes = test$looks[1]))
  }
  expect_snapshot(summary(design_optimal(c(50, 100), 0.1, n_looks = 2, model = model_poisson())))
})

test_that("bad models and bad data are refused", {
  expect_refusal(model_lot(2.5), "n_items")
  expect_refusal(model_negbin(0), "size")
  expect_refusal(model_normal(), "sd")
  expect_refusal(design_fixed(1:2, 0.1, model_poisson), "model")
  expect_refusal(design_fixed(c(-1, 2), 0.1, model_poisson()), "theta")
  error <- expect_refusal(design_fixed(c(0.015, 0.1), 0.1, model_lot(100)), "theta")
  expect_match(conditionMessage(error), "0.01 and 0.02")
  expect_refusal(design_optimal(1:2 / 10, 0.1, horizon = 101, model = model_lot(100)), "horizon")
  expect_refusal(design_optimal(1:2, 0.1, looks = c(2.5, 9), model = model_negbin(1)), "looks")
  expect_refusal(design_fixed(0:1, 1e-40, model_normal(1)), "alpha")
  for (x in list(-1, 0.5, NA, "one")) {
    expect_refusal(run_test(model_example("negbin"), x), "x")
  }
  expect_refusal(run_test(model_example("normal"), c(99, NA)), "x")
  expect_refusal(run_test(model_example("normal"), successes = 1, trials = 5), "successes")
  expect_refusal(run_test(model_example("poisson"), 1:2, sizes = c(1, -1)), "sizes")
  expect_refusal(ESS(model_example("lot"), 0.1), "test")
  expect_refusal(as.matrix(model_example("poisson")), "x")
  expect_refusal(compare_tests(a = model_example("lot"), b = design_fixed(c(0.1, 0.4), 0.1)), "b")
})

test_that("problems past the limits of a model are refused", {
  expect_refusal(design_fixed(c(1e12, 2e12), 0.1, model_poisson()), "theta", "limit")
  expect_refusal(design_optimal(1:2, 0.1, looks = 1e12, model = model_poisson()), "looks", "limit")
  expect_refusal(design_optimal(c(0, 0.01), 0.05, model = model_normal(1)), "theta", "limit")
  expect_refusal(design_fixed(c(0, 1e6), 0.1, model_normal(1)), "theta", "limit")
})

test_that("extreme data keep their verdict, with a warning in place of a wrong estimate", {
  run <- expect_caution(run_test(model_example("normal"), c(515, -900), sizes = 5), "x", "suspect")
  expect_identical(run[c("decision", "estimate")], list(decision = 1L, estimate = NA_real_))
  for (name in c("poisson", "negbin")) {
    test <- model_example(name)
    run <- expect_caution(run_test(test, 1e9, sizes = test$looks[1]), "x", "suspect")
    expect_identical(run$decision, 2L)
    expect_output(print(run), "too extreme")
  }
})

test_that("the report on a lot allows no share that the items seen rule out", {
  plan <- data.frame(n = c(5, 32), Ac = c(NA, 1), Re = c(1, 2))
  test <- as_sequential_test(plan, c(pass = 0.01, fail = 0.08), model_lot(100))
  run <- run_test(test, successes = c(0, 12), trials = c(5, 27))
  expect_identical(run$conf_int[1], 0.12)
  expect_output(print(run), "rule\\s+out\\s+pass")
  expect_output(print(run_test(test, successes = c(0, 1), trials = c(5, 27))), "p-value")
})

test_that("the looks of measurements need not be whole", {
  design <- function(looks, sd, ...) {
    design_optimal(c(0, 3.3), c(0.025, 0.1), looks = looks, model = model_normal(sd), ...)
  }
  fractions <- design(c(0.35, 0.7, 1.1), 1, horizon = 1.1)
  whole <- design(c(35, 70, 110), 10)
  expect_identical(fractions$looks, c(0.35, 0.7, 1.1))
  expect_relative(100 * fractions$ess, whole$ess, 1e-5)
  expect_within(summary(fractions)$fixed_n, (sum(qnorm(c(0.975, 0.9))) / 3.3)^2, 1e-3)
  expect_identical(run_test(fractions, 3, sizes = 0.35)$decision, 2L)
  error <- expect_refusal(design(c(0.3, 0.6), 1), "looks", "unmet")
  expect_s3_class(design(c(0.3, 0.6, error$horizon), 1), "sequential_test")
  expect_refusal(design_optimal(1:2, 0.1, looks = 30.5, model = model_negbin(2)), "looks")

  # The kept looks are the same whether or not the new ones are whole.
  plan <- design(c(35, 70, 110.5), 10)
  for (last in c(112, 112.5)) {
    later <- replan(plan, last, after = 70)
    expect_identical(boundaries(later, "wide")[1:2, 3:4], boundaries(plan, "wide")[1:2, 3:4])
    expect_lte(max(later$error_rate / plan$alpha), 1)
  }
})

test_that("a hypothesis far above the others does not disturb them", {
  objective <- function(theta, ...) design_optimal(theta, ...)$certificate$objective
  for (model in list(model_poisson(), model_negbin(50))) {
    both <- objective(1:2, lambda = 50, horizon = 10, ess_at = 1:2, model = model)
    # The far one takes a single observation.
    far <- objective(c(1, 2, 8000), lambda = 100 / 3, horizon = 10, model = model)
    expect_equal(far, (2 * both + 1) / 3, tolerance = 1e-9)
  }
  test <- design_optimal(c(1, 2, 8000), 0.1, horizon = 11, model = model_poisson())
  expect_lte(max(test$error_rate), 0.1)
})

test_that("measurements come near the bound where the dual's own test does not", {
  normal <- function(design, ...) design(..., model = model_normal(1))
  tests <- list(
    steep = normal(design_optimal, c(-0.96, 0.1, 0.68), c(0.05, 0.04, 0.03), looks = 1:12 * 6,
                   ess_at = -0.96),
    islands = normal(design_minimax, c(-0.1, 0.44, 0.98), matrix(c(0.08, 0.03, 0.2), 3, 3)),
    late = normal(design_optimal, c(0.6, 1.13, 2.59), c(0.05, 0.05, 0.1), min_n = 7,
                  looks = list(c(18, 35, 53), c(18, 35, 53), 53))
  )
  gaps <- vapply(tests, function(test) with(test$certificate, objective / orderly_bound - 1), 0)
  expect_true(all(gaps < c(0.005, 0.035, 0.005)))
  expect_lte(largest_ratio(tests$islands$errors, tests$islands$alpha), 1)
  expect_true(all(tests$steep$error_rate <= c(0.05, 0.04, 0.03)))
  lapply(tests, expect_follows_data)
})

test_that("a mended test of measurements has no cut-off far from the hypotheses", {
  test <- design_optimal(c(0.43, 2.66, 3.09), matrix(c(0.03, 0.02, 0.09), 3, 3), ess_at = 0.43,
                         looks = c(3, 102), model = model_normal(1))
  cutoffs <- unlist(boundaries(test, "wide", scale = "estimate")[-(1:2)])
  expect_lt(max(abs(cutoffs), na.rm = TRUE), 10)
  expect_lt(test$certificate$objective, 4)
})

test_that("a lot with very few defectives is designed up to its bound", {
  test <- design_optimal(c(2, 12) / 20000, c(0.01, 0.1), ess_at = 1e-4, model = model_lot(20000))
  expect_lt(test$certificate$objective / test$certificate$lower_bound, 1.001)
})
