test_that("the null is the labelled one, else the first of two or the middle of three", {
  null <- function(theta) design_fixed(theta, 0.3)$null
  expect_identical(null(c(0.6, 0.2)), 1L)
  expect_identical(null(c(better = 0.2, Null = 0.6)), 2L)
  expect_identical(null(c(0.5, 0.9, 0.1)), 1L)
  expect_identical(null(list(h0 = c(0, 0.1), 0.5, c(0.9, 1))), 1L)
  expect_identical(null(c(0.1, 0.4, 0.6, 0.9)), NA_integer_)
})

test_that("the null's side is found by its value, in whatever order the hypotheses come", {
  expect_identical(null_rank(list(c(0.9, 1), h0 = c(0, 0.1), 0.5)), 1L)
  expect_identical(null_rank(c(0.1, 0.4, 0.6, 0.9)), NA_integer_)

  table <- data.frame(n = c(20, 40), efficacy = c(2.8, 2))
  plan <- function(theta) as_sequential_test(table, theta, model_normal(2))
  expect_null(sign_sentence(plan(c(more = 1, null = 0))))
  down <- plan(c(null = 0, less = -1))
  expect_identical(sign_sentence(down), "A z that favours less is negative.")
  expect_equal(boundaries(down, "wide", "z")$less_at_most, -table$efficacy)

  cutoffs <- data.frame(n = 1, less_at_most = -2, null_at_least = -2, null_at_most = 1,
                        more_at_least = 1)
  uneven <- as_sequential_test(cutoffs, c(more = 3, less = -3, null = 0), model_normal(1))
  expect_equal(uneven_share(uneven), pnorm(-2) / (pnorm(-2) + pnorm(-1)))
})

test_that("alpha goes to the null, and beta to the others", {
  test <- expect_silent(design_fixed(c(better = 0.3, null = 0.5), c(alpha = 0.025, beta = 0.2)))
  expect_identical(test$alpha, c(better = 0.2, null = 0.025))
  expect_targets_met(test)
  expect_identical(design_fixed(test$theta, c(null = 0.025, power = 0.8)), test)
  expect_identical(design_fixed(three[c(2, 1, 3)], c(power = 0.8, alpha = 0.05))$alpha,
                   c(mid = 0.05, low = 0.2, high = 0.2))
  error <- expect_refusal(design_fixed(1:4 / 5, c(alpha = 0.05, beta = 0.2)), "theta")
  expect_match(conditionMessage(error), "Label one")
})

test_that("printing follows the null, and names none among unlabelled classes", {
  printed <- function(x) gsub("\\s+", " ", capture_output(print(x)))
  test <- design_fixed(c(better = 0.3, null = 0.5), c(alpha = 0.025, beta = 0.2))
  expect_match(printed(test), sprintf("type I error is %.3g, and the power at better is %.3f",
                                      test$errors[2, 1], 1 - test$errors[1, 2]))
  run <- run_test(test, successes = 15, trials = test$max_n)
  expect_match(printed(run), sprintf("against null is %.3g", pbinom(15, test$max_n, 0.5)))

  expect_no_match(printed(example_test("fixed")), "type I")
  test <- design_fixed(c(low = 0.3, H0 = 0.5, high = 0.7), 0.1)
  expect_match(printed(test), "power at low is 0.9[0-9]+, and at high is 0.9")
  expect_match(
    printed(run_test(test, successes = 20, trials = test$max_n)),
    sprintf("two-sided p-value against H0 is %.3g", binom.test(20, test$max_n)$p.value)
  )
})

test_that("a power is the chance of accepting, so ending undecided counts against it", {
  alpha <- c(alpha = 0.05, power = 0.9)
  looks <- c(20, 40, 50)
  tests <- list(
    design_optimal(c(0.2, 0.4), alpha, n_looks = 2, undecided = 0.2),
    design_optimal(c(0.2, 0.4), alpha, looks = looks, undecided = 0.2),
    design_minimax(list(c(0, 0.2), c(0.4, 1)), alpha, looks = looks, undecided = 0.2),
    design_optimal(c(0, 0.5), alpha, looks = c(20, 40), undecided = 0.2, model = model_normal(1))
  )
  for (test in c(tests, list(replan(tests[[2]], 55, after = 20)))) {
    chances <- operating_characteristics(test)
    expect_gte(chances$accept_H2[2], 0.9)
    expect_lte(chances$accept_H2[1], 0.05)
    expect_lte(max(chances$undecided), 0.2)
  }
  expect_bound_recomputes(tests[[2]])
  expect_gte(summary(tests[[1]])$fixed_n, design_fixed(c(0.2, 0.4), alpha)$max_n)
  expect_match(summarised(tests[[1]]), "is a power")
  # A beta stays the chance of the wrong decision.
  beta <- design_optimal(c(0.2, 0.4), c(alpha = 0.05, beta = 0.1), n_looks = 2, undecided = 0.2)
  expect_lt(beta$certificate$objective, tests[[1]]$certificate$objective)
})

test_that("a two-sided alpha is halved between the sides", {
  usual <- c(alpha = 0.05, power = 0.9)
  means <- function(alpha) {
    design_optimal(c(worse = -5, null = 0, better = 5), alpha, n_looks = 3, ess_at = c(0, 5),
                   model = model_two_means(10))
  }
  even <- means(usual)
  expect_relative(unname(even$errors["null", -2]), c(0.025, 0.025), 1e-4)
  expect_identical(unname(even$alpha), c(0.1, 0.05, 0.1))
  expect_match(summarised(even), "half of its target")
  expect_gt(means(c(0.1, 0.05, 0.1))$errors[["null", "better"]], 0.035)

  theta <- c(high = 0.75, low = 0.3, null = 0.45)
  tests <- list(
    design_fixed(theta, usual), design_msprt(theta, usual), design_optimal(theta, usual),
    design_minimax(theta, usual, looks = 1:4 * 40, undecided = 0.05),
    design_optimal(list(low = c(0, 0.2), null = c(0.4, 0.5), high = c(0.8, 1)), usual, n_looks = 2),
    design_optimal(c(A = -0.25, null = 0, B = 0.4), usual, n_looks = 2,
                   model = model_two_proportions(0.4)),
    replan(even, c(90, 150, 230)), replan(even, c(60, 150, 200), method = "spending")
  )
  for (test in tests) {
    expect_true(test$halved)
    expect_lte(max(test$errors["null", ]), 0.025)
    expect_lte(max(test$error_rate / test$alpha), 1 + 1e-12)
  }
  expect_identical(summary(tests[[3]])$fixed_n, tests[[1]]$max_n)
  # Each side is then a one-sided test, and the nearer hypothesis sets the size.
  fixed <- design_fixed(c(-1, 0, 2), usual, model_normal(5))
  expect_identical(fixed$max_n, as.integer(ceiling((5 * (qnorm(0.975) + qnorm(0.9)))^2)))
})

test_that("where only an uneven share fits, that test comes with a warning", {
  test <- expect_caution(
    design_optimal(c(a = -1, null = 0, b = 2), c(alpha = 0.05, power = 0.9), looks = c(100, 235),
                   model = model_normal(5)),
    "alpha", "suspect", "uneven"
  )
  expect_null(test$halved)
  expect_lte(max(test$error_rate / test$alpha), 1)
  expect_match(summarised(test), "unequal")
})
