test_that("non-binding designs for measurements are as good as the best known", {
  for (row in fixture_rows("non-binding.csv")) {
    theta <- c(0, row$delta)
    looks <- numbers_in(row$information)
    test <- design_optimal(theta, c(row$alpha, row$beta), looks = looks, binding = FALSE,
                           model = model_normal(1))
    expect_lte(test$non_binding_error, row$alpha)
    expect_lte(test$error_rate[[2]], row$beta)
    expect_relative(direct_non_binding_error(test), test$non_binding_error, 1e-6)
    expect_relative(test$certificate$objective, row$best_non_binding, 2e-3)
    expect_relative(test$certificate$orderly_bound, row$best_binding, 1e-5)
    expect_match(printed(test), "do not bind.*even with binding stops")

    table <- data.frame(n = looks, efficacy = numbers_in(row$efficacy),
                        futility = numbers_in(row$futility))
    plan <- as_sequential_test(table, theta, model_normal(1), binding = FALSE)
    expect_relative(c(plan$non_binding_error, plan$error_rate[[2]], mean(plan$ess)),
                    c(row$alpha, row$beta, row$mean_ess), 1e-5)
  }
})

test_that("for every model and kind of looks, a design keeps its terms and its targets", {
  skip_on_cran()
  withr::local_seed(31)
  for (name in c("bernoulli", model_names)) {
    for (round in 1:4) {
      problem <- protocol_problem(name, 2 + (round == 2))
      terms <- list(min_n = 0.45 * max(problem$looks), interim_p = 0.004, binding = FALSE)
      problem <- modifyList(problem, switch(round,
        list(), list(), list(looks = NULL, n_looks = 2),
        list(looks = NULL, horizon = max(problem$looks))
      ))
      test <- do.call(if (round == 2) design_minimax else design_optimal, c(problem, terms))
      expect_lte(max(test$error_rate / test$alpha), 1 + 1e-12)
      expect_lte(test$non_binding_error, test$alpha[["null"]] * (1 + 1e-12))
      expect_relative(without_futility(test)$error_rate[["null"]], test$non_binding_error, 1e-8)
      expect_follows_data(test)
      rows <- boundaries(test, "protocol")
      expect_gte(min(rows$n), terms$min_n)
      expect_lte(max(rows$p_value[rows$n < test$horizon & rows$decision != "accept null"], 0),
                 0.004 * (1 + 1e-9))
    }
  }
})

test_that("for counts, both errors are exact and the non-binding design is proved", {
  skip_on_cran()
  withr::local_seed(32)
  for (name in c("bernoulli", "lot", "poisson", "negbin")) {
    for (round in 1:3) {
      problem <- protocol_problem(name)
      test <- do.call(design_optimal, c(problem, binding = FALSE))
      expect_relative(direct_non_binding_error(test), test$non_binding_error, 1e-9)
      expect_lte(test$non_binding_error, test$alpha[["null"]] * (1 + 1e-12))
      binding <- do.call(design_optimal, problem)
      expect_relative(direct_non_binding_error(binding), binding$non_binding_error, 1e-9)
      expect_identical(test$certificate$status, "proved")
    }
  }
})

test_that("everyday counts pay little for futility that does not bind", {
  skip_on_cran()
  problems <- list(
    list(c(0.2, 0.4), c(0.05, 0.1), n_looks = 3),
    list(c(0.2, 0.4), c(0.05, 0.1), n_looks = 2:1, ess_at = 0.2),
    list(c(0.5, 0.35), c(0.025, 0.2), looks = 1:5 * 20),
    list(c(0.1, 0.3), 0.05, horizon = 60),
    list(c(0.1, 0.2), 0.05, n_looks = 2, model = model_lot(300)),
    list(c(1, 1.5), c(0.025, 0.1), looks = 1:4 * 15, model = model_poisson()),
    list(c(2, 3), 0.05, looks = 1:3 * 25, model = model_negbin(2))
  )
  for (problem in problems) {
    objective <- function(...) do.call(design_optimal, c(problem, ...))$certificate$objective
    expect_lte(objective(binding = FALSE), 1.08 * objective())
  }
})

test_that("the null's target holds over its class, for pairs, and beside undecided ends", {
  looks <- c(15, 30, 50)
  classes <- design_optimal(list(low = c(0, 0.1), null = c(0.35, 0.45), high = c(0.75, 1)), 0.1,
                            looks = looks, binding = FALSE)
  inside <- operating_characteristics(without_futility(classes), seq(0.35, 0.45, 0.01))
  expect_relative(max(1 - inside$accept_null), classes$non_binding_error, 1e-9)
  expect_lte(classes$non_binding_error, 0.1)
  pairs <- design_optimal(c(0.1, 0.4, 0.7), matrix(0.04, 3, 3), looks = looks, binding = FALSE)
  expect_lte(max(without_futility(pairs)$errors[2, ]), 0.04)
  unsure <- design_optimal(c(0.2, 0.4), 0.05, undecided = 0.15, looks = looks, binding = FALSE)
  expect_lte(direct_non_binding_error(unsure), 0.05)
  expect_lte(max(unsure$undecided), 0.15)
})

test_that("terms can differ by hypothesis and by look", {
  test <- design_optimal(rates, 0.05, min_n = c(good = 20))
  rows <- boundaries(test, "protocol")
  expect_identical(test$min_n, c(poor = 0, good = 20))
  expect_lt(min(rows$n[rows$decision == "accept poor"]), 20)
  expect_identical(min(rows$n[rows$decision == "accept good"]), 20L)
  expect_identical(design_optimal(rates, 0.1, min_n = 90)$max_n, 90L)

  test <- design_optimal(c(0, 0.5), c(0.025, 0.1), n_looks = 3, interim_p = c(1e-4, 2e-3),
                         model = model_normal(1))
  rows <- boundaries(test, "protocol")
  expect_relative(rows$p_value[rows$decision == "accept H2"][1:2], c(1e-4, 2e-3), 1e-5)
  expect_match(summarised(test), "p-value of at most 1e-04, 0.002 in turn")
})

test_that("with a limit on interim p-values alone, the search chooses the horizon", {
  design <- function(...) design_optimal(c(0.2, 0.5), 0.1, interim_p = 0.001, ...)
  expect_lt(design()$certificate$objective, design(horizon = 100)$certificate$objective)
})

test_that("printing says that futility binds, and what overruling it would cost", {
  overruled <- 1 - pbinom(5, 29, 0.1)
  expect_relative(simon_plan()$non_binding_error, overruled)
  expect_match(summarised(simon_plan()), "are binding: if they were overruled.* would be 0.0637")
  expect_no_match(printed(design_fixed(rates, 0.1)), "futility")
  expect_identical(example_test("four")$non_binding_error, NA_real_)
})

test_that("a run goes on past a futility stop that does not bind", {
  plan <- as_sequential_test(simon_table, rates, binding = FALSE)
  run <- function(successes, trials) {
    run_test(plan, successes = successes, trials = trials, cumulative = TRUE,
             ordering = "stagewise")
  }
  stopped <- run(1, 10)
  expect_identical(c(stopped$decision, stopped$overruled), c(1, NA))
  expect_relative(stopped$p_values[["poor", "greater"]], 1 - pbinom(0, 10, 0.1))
  expect_match(printed(stopped), "^Unless overruled, stop")
  expect_relative(operating_characteristics(stopped, 0.3)$accept_good, 1 - pbinom(4, 19, 0.3))
  going <- run(c(1, 3), c(10, 20))
  expect_identical(c(going$stopped, going$overruled), c(FALSE, 10))
  ended <- run(c(1, 7), c(10, 29))
  expect_identical(ended$decision, 2L)
  expect_relative(ended$conf_int, as.vector(binom.test(7, 29)$conf.int), 1e-8)
  expect_relative(ended$estimate, 7 / 29)
  expect_match(printed(ended), "first overruled at 10")
})

test_that("replanning keeps the terms", {
  plan <- design_optimal(c(0.2, 0.4), c(0.05, 0.1), looks = c(20, 35, 55), min_n = 18,
                         interim_p = c(0.001, 0.005), binding = FALSE)
  for (method in c("optimal", "spending")) {
    test <- replan(plan, c(15, 22, 33, 40, 58), after = 0, method = method)
    expect_identical(test$interim_p, c(0.001, 0.001, 0.005, 0.005))
    rows <- boundaries(test, "protocol")
    expect_identical(min(rows$n), 22L)
    rows <- rows[rows$decision == "accept H2" & rows$n < 58, ]
    expect_true(all(rows$p_value <= test$interim_p[rows$look]))
    expect_lte(direct_non_binding_error(test), 0.05)
    expect_refusal(replan(plan, 17, method = method), "looks")
  }
})

test_that("bad terms are refused", {
  design <- function(...) design_optimal(rates, 0.1, looks = c(10, 20, 40), ...)
  for (min_n in list(41, -1, NA, 1:3, "a", c(poor = 1, best = 2))) {
    expect_refusal(design(min_n = min_n), "min_n")
  }
  expect_match(conditionMessage(expect_refusal(design(min_n = 41), "min_n")), "past the horizon")
  for (interim_p in list(0, 1, 3, NA, rep(0.01, 3))) {
    expect_refusal(design(interim_p = interim_p), "interim_p")
  }
  expect_refusal(design_optimal(rates, 0.1, interim_p = c(0.01, 0.02)), "interim_p")
  expect_refusal(design(binding = NA), "binding")
  expect_refusal(design_optimal(rates, lambda = 50, binding = FALSE), "binding")
  four <- 1:4 / 5
  error <- expect_refusal(design_minimax(four, 0.1, binding = FALSE), "theta")
  expect_match(conditionMessage(error), "`binding = FALSE` needs a null")
  expect_refusal(design_minimax(four, 0.1, interim_p = 0.01), "theta")
})

test_that("non-binding designs allow for the paths that come back from a futility stop", {
  # The least values come from a general-purpose optimiser on an independent quadrature.
  objective <- function(theta, alpha, ess_at) {
    design_optimal(theta, alpha, ess_at = ess_at, looks = 1:5 * 8, binding = FALSE,
                   model = model_normal(1))$certificate$objective
  }
  expect_relative(objective(c(0, 0.54), 0.1, 0.27), 18.3969, 3e-4)
  expect_relative(objective(c(0, 0.5), c(0.05, 0.2), 0), 14.0192, 3e-4)
})

test_that("a very long test with binding stops does without its overruled error", {
  design <- function(horizon) design_optimal(c(0.3, 0.4, 0.5), lambda = 200, horizon = horizon)
  expect_gt(design(20000)$non_binding_error, design(20000)$error_rate[[2]])
  expect_identical(design(30000)$non_binding_error, NA_real_)
})
