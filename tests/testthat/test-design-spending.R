test_that("the plans are those of gsDesign, up to whole events", {
  for (row in fixture_rows("named-spending.csv")) {
    spending <- list(null = function_in(row))
    spending$works <- if (!is.na(row$futility_gamma)) c(gamma = row$futility_gamma)
    plan <- design_spending(c(null = 1, works = row$hazard_ratio), c(row$alpha, row$beta),
                            numbers_in(row$timing), spending, model_hazard_ratio(), row$binding)
    table <- boundaries(plan, "wide")
    expect_within(table$n, numbers_in(row$n), 1.3)
    expect_within(-table$works_at_most, numbers_in(row$efficacy), 0.02)
    if (!is.null(spending$works)) {
      expect_within(-table$null_at_least, numbers_in(row$futility), 0.02)
    }
    expect_relative(guarded_errors(plan)[["null"]], row$alpha, 1e-5)
    expect_within(plan$error_rate[["works"]] / row$beta, 0.99, 0.01)
    expect_equal(plan$spending, spending)
  }
})

test_that("a plan for counts is the smallest, and its cut-offs are those of its functions", {
  withr::local_seed(91)
  functions <- list("obrien_fleming", "pocock", c(gamma = -2), c(rho = 2))
  for (round in 1:8) {
    theta <- runif(1, 0.1, 0.5) + c(0, runif(1, 0.18, 0.3))
    timing <- c(runif(1, 0.3, 0.5), runif(1, 0.6, 0.8), 1)
    spending <- list(H1 = functions[[round %% 4 + 1]])
    spending$H2 <- if (round > 2) sample(functions, 1)[[1]]
    direct <- function(last) {
      direct_spending(theta, c(0.05, 0.2), round(timing * last), spending$H1, spending$H2,
                      round < 6)
    }
    plan <- design_spending(theta, c(0.05, 0.2), timing, spending, binding = round < 6)
    found <- direct(plan$horizon)
    expect_relative(plan$error_rate[[2]], found$beta)
    expect_true(all(vapply(8:(plan$horizon - 1), function(last) direct(last)$beta > 0.2, NA)))
    expect_targets_met(plan)
    expect_lte(guarded_errors(plan)[[1]], 0.05)
  }
})

test_that("every model has a plan, with one side and with two", {
  skip_on_cran()
  cases <- list(
    list(c(0.2, 0.4, 0.6), model_bernoulli()), list(c(0.1, 0.25, 0.45), model_lot(200)),
    list(c(1, 2, 3.5), model_poisson()), list(c(1, 2, 3.5), model_negbin(3)),
    list(c(-0.5, 0, 0.5), model_normal(1)), list(c(-2, 0, 2), model_two_means(4, 2)),
    list(c(0.6, 1, 1.6), model_hazard_ratio(2)), list(c(0.3, 1, 3), model_rate_ratio()),
    list(c(-0.2, 0, 0.2), model_two_proportions(0.4)),
    list(c(0.8, 1, 1.2), model_two_proportions(0.05, 1 / 4, effect = "ratio"))
  )
  for (case in cases) {
    for (places in list(1:2, 1:3)) {
      theta <- setNames(case[[1]], c("low", "null", "high"))[places]
      spending <- list(low = c(gamma = -2), null = "pocock", high = c(rho = 2))[places]
      plan <- design_spending(theta, c(alpha = 0.05, power = 0.8), 3, spending, case[[2]], FALSE)
      expect_true(all(guarded_errors(plan) <= plan$alpha * (1 + 1e-12)))
      expect_lte(max(plan$errors["null", ]), 0.05 / (length(theta) - 1))
      expect_within(plan$looks / plan$horizon, 1:3 / 3, 0.03)
      expect_lt(plan$max_n, 1.6 * design_fixed(theta, plan$alpha, case[[2]])$max_n)
      early <- subset(summary(plan)$stopping, theta == case[[1]][2])[1, ]
      expect_lte(early$accept_low, direct_spent("pocock", 0.05, early$n / plan$horizon) /
                   (length(theta) - 1) * (1 + 1e-9))
      expect_match(summarised(plan), "follow the Pocock function, and those (for futility|with)")
    }
  }
})

test_that("two sides halve a single target, and need both functions for futility", {
  theta <- c(low = -0.5, null = 0, high = 0.5)
  design <- function(...) design_spending(theta, c(0.1, 0.05, 0.1), 3, ..., model = model_normal(1))
  plan <- design()
  expect_relative(unname(plan$errors[2, -2]), c(0.025, 0.025), 1e-5)
  expect_within(boundaries(plan, "wide", scale = "z")$high_at_least[1],
                -qnorm(direct_spent("obrien_fleming", 0.025, plan$looks[1] / plan$max_n)), 1e-5)
  one <- expect_caution(design(list(null = "obrien_fleming", low = "pocock")), "spending",
                        "ignored")
  expect_identical(one$rule, plan$rule)
  both <- design(list(null = "obrien_fleming", low = "pocock", high = "pocock"))
  expect_lt(both$ess[["null"]], 0.9 * plan$ess[["null"]])
})

test_that("an alternative's function alone stops for futility only, also among classes", {
  plan <- design_spending(list(poor = c(0, 0.2), good = c(0.4, 1)), c(0.05, 0.1), 3,
                          list(good = "pocock"))
  expect_identical(plan$accept_at$good, plan$horizon)
  expect_true(all(plan$error_rate <= c(0.05, 0.1)))
  expect_match(summarised(plan), "Its early stops follow the Pocock function")
})

test_that("a bad timing or function is refused by name", {
  for (timing in list(c(0.7, 0.4, 1), c(0, 1), c(0.3, 0.6), c(40, 80), 2.5, NA_real_, numeric())) {
    expect_refusal(survival_plan(timing), "timing")
  }
  expect_refusal(survival_plan(1e4), "timing", "limit")
  for (spending in list("haybittle", -4, c(rho = 0), c(gamma = NA), list(gamma = -4), list(),
                        sum)) {
    expect_refusal(survival_plan(3, spending), "spending")
  }
  expect_refusal(design_spending(1:4 / 5, 0.05, 3), "theta")
  expect_refusal(design_spending(c(0.5, 0.5000001), 0.05, 3), "theta", "limit")
})
