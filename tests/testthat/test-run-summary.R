test_that("the conditional power is at the alternative and at the estimate", {
  found <- summary(monitor_test(simon_plan(), data.frame(n = 10, successes = 2)))
  expect_identical(found$outlook$theta, c(0.3, 0.2))
  expect_equal(found$outlook$accept_good, 1 - pbinom(3, 19, c(0.3, 0.2)))
  expect_match(printed(found), sprintf("good \\(0.3\\) %.3f 29.0 the estimate \\(0.2\\) %.3f",
                                       1 - pbinom(3, 19, 0.3), 1 - pbinom(3, 19, 0.2)))
})

test_that("a run that has ended has its final inference instead", {
  run <- run_test(simon_plan(), successes = c(3, 4), trials = c(10, 19))
  expect_null(summary(run)$outlook)
  expect_match(summarised(run), paste("Final inference.* at", signif(run$median_estimate, 3)))
  advice <- run_test(as_sequential_test(simon_table, rates, binding = FALSE), integer(10))
  expect_match(summarised(advice), "Conditional power.*if this stop is overruled.*Final inference")
})

test_that("a run without data, or with an estimate out of range, has a summary", {
  expect_identical(summary(run_test(example_test("batches")))$outlook$theta, unname(three))
  plan <- design_optimal(c(1, 2), 0.1, looks = c(100, 500),
                         model = model_two_proportions(0.1, effect = "ratio"))
  for (events in 0:1) {
    arms <- data.frame(n_control = 20, n_treated = 20, events_control = 0, events_treated = events)
    expect_identical(summary(monitor_test(plan, arms))$outlook$theta, 2)
  }
})

test_that("the report of two arms reads well", {
  plan <- as_sequential_test(data.frame(n = 1:3 * 60, efficacy = c(3.5, 2.5, 2)), c(0, 0.2),
                             model_two_proportions(0.2))
  arms <- data.frame(n_control = c(30, 61), n_treated = c(31, 60), events_control = c(6, 13),
                     events_treated = c(9, 20))
  expect_snapshot(summary(monitor_test(set_words(plan, "visitor", "order"), arms)))
})
