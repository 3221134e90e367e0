trial <- design_optimal(c(poor = 0.25, good = 0.45), c(0.1, 0.1), ess_at = 0.25,
                        looks = list(c(14, 44), 44))

expect_sound <- function(test) {
  expect_targets_met(test)
  expect_looks_kept(test)
}

test_that("a trial that enrolled fewer than planned keeps its type I error and its form", {
  test <- replan(trial, c(11, 41), protect = "poor")
  expect_sound(test)
  expect_identical(test$alpha[["poor"]], 0.1)
  expect_identical(test$accept_at, list(poor = c(11L, 41L), good = 41L))
  expect_identical(test$certificate$ess_at, 0.25)
})

test_that("a trial that ran over keeps its first look", {
  for (looks in list(47, c(14, 47))) {
    test <- replan(trial, looks, after = 14, protect = 1)
    expect_sound(test)
    expect_identical(boundaries(test, "wide")[1, ], boundaries(trial, "wide")[1, ])
    expect_identical(test$looks, c(14L, 47L))
  }
  expect_output(print(test), "planned rule up to\\s+14")
})

test_that("replanning at the planned looks gives the plan", {
  expect_identical(boundaries(replan(trial, 44, after = 14)), boundaries(trial))
  expect_identical(boundaries(replan(simon_plan(), c(10, 29))), boundaries(simon_plan()))
})

test_that("a survey of any size gets the least raise that keeps the protected error", {
  plan <- design_fixed(c(low = 0.5, high = 0.8), 0.1)
  for (n in 16:46) {
    test <- replan(plan, n, protect = "low")
    least <- pbinom(qbinom(0.1, n, 0.5, lower.tail = FALSE), n, 0.8)
    expect_targets_met(test)
    expect_relative(test$alpha, c(low = 0.1, high = max(least, 0.1)), 1e-9)
  }
  expect_output(print(replan(plan, 16, protect = "low")), "raised by a factor")
  error <- expect_refusal(replan(plan, 16), "looks", "unmet")
  expect_match(conditionMessage(error), "protect")
})

test_that("the rule after the kept part is the best of all", {
  theta <- c(0.15, 0.6)
  plan <- design_optimal(theta, c(0.1, 0.12), looks = c(3, 6, 10))
  test <- replan(plan, c(5, 8, 12), after = 4)
  planned <- subset(direct_stops(as.matrix(plan), 0.5), n == 3)$successes
  is_kept <- function(n, s, paths) setequal(s[n == 3], planned)
  objective <- function(...) if (is_kept(...)) mean_ess_objective(theta)(...) else Inf
  best <- enumerated_best(theta, plan$alpha, rep(list(c(3, 5, 8, 12)), 2), objective)
  expect_relative(test$certificate$objective, best[["objective"]])
  expect_identical(test$certificate$orderly_bound, test$certificate$objective)
})

test_that("other kinds of test keep their goal, or take their own errors", {
  minimax <- replan(example_test("minimax"), 1:8 * 20 + 30, after = 40)
  expect_sound(minimax)
  expect_identical(minimax$method, "minimax")
  stops <- function(test) subset(direct_stops(as.matrix(test), 0.5), n <= 40)
  expect_identical(stops(minimax), stops(example_test("minimax")))
  for (plan in list(simon_plan(), as_sequential_test(as.matrix(simon_plan()), rates))) {
    test <- replan(plan, c(12, 33))
    expect_identical(test$alpha, rowSums(plan$errors))
    expect_identical(test$accept_at$good, 33L)
  }
})

test_that("a second replanning starts from the planned targets", {
  short <- replan(trial, c(11, 30), protect = "poor")
  expect_gt(short$alpha[["good"]], 0.1)
  expect_identical(replan(short, c(14, 44))$alpha, trial$alpha)
})

test_that("bad requests are refused", {
  expect_refusal(replan(trial), "looks")
  expect_refusal(replan(trial, 47, after = 44), "after")
  expect_refusal(replan(trial, c(11, 47), after = 14), "looks")
  expect_refusal(replan(trial, 14, after = 14), "looks")
  expect_refusal(replan(trial, 47, protect = "type I"), "protect")
  expect_refusal(replan(trial, 20, protect = c("poor", "good")), "looks", "unmet")
})

test_that("the horizon that an error advises works after the kept looks", {
  simon <- design_optimal(c(0.2, 0.4), c(0.05, 0.1), ess_at = 0.2, n_looks = c(2, 1))
  cases <- list(
    list(simon, 48, 19), list(simon, 55, 19), list(simon, c(30, 40), 19),
    list(design_optimal(c(1, 2), 0.1, looks = c(4.5, 11), model = model_poisson()), 7.5, 4.5),
    list(design_optimal(c(0, 1), 0.1, looks = c(4, 8), model = model_normal(1)), 6, 4)
  )
  for (case in cases) {
    error <- expect_error(do.call(replan, case), class = "multihypothesis_error_unmet")
    test <- replan(case[[1]], c(case[[2]], error$horizon), case[[3]])
    expect_true(all(test$error_rate <= case[[1]]$alpha))
  }
})

test_that("printing says when no look was kept", {
  expect_output(print(replan(trial, c(14, 47))), "No\\s+look\\s+of\\s+the\\s+plan")
  expect_no_match(capture_output(print(replan(trial, 47, 14, 1))), "No\\s+look")
})

test_that("new cut-offs for a look that may have been taken give a warning, unless after is 0", {
  plan <- design_optimal(rates, 0.1, n_looks = 2)
  moved <- expect_caution(replan(plan, c(9, 33), protect = "poor"), "after", "suspect", "after = 9")
  expect_identical(expect_silent(replan(plan, c(9, 33), 0, "poor")), moved)
  first_look <- function(test) boundaries(test, "wide")[1, ]
  for (n in 26:38) {
    is_kept <- identical(first_look(replan(plan, c(9, n), 0, "poor")), first_look(plan))
    expect_warning(replan(plan, c(9, n), protect = "poor"), if (is_kept) NA else "after = 9")
  }
  expect_silent(replan(plan, c(11, 33), protect = "poor"))

  plan <- design_optimal(0:1, 0.05, looks = c(4, 8, 12), model = model_normal(1))
  expect_caution(replan(plan, c(4, 8, 15)), "after", "suspect", "after = 8")
  expect_caution(replan(plan, c(4, 9, 12)), "after", "suspect", "after = 4")
  expect_silent(replan(plan, c(4, 8, 12)))
})
