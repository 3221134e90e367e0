test_that("harm is said first, and does not invite going on", {
  plan <- arms_example("hazard")
  at <- function(estimate, ...) monitor_test(plan, data.frame(n = 130, estimate, se = 0.18), ...)
  expect_true(at(1.7)$beyond_null)
  expect_match(printed(at(1.7)), "^The data lie beyond the null.*above 1.*harm")
  expect_no_match(printed(at(1.7)), "go on|overruled")
  edge <- exp(qnorm(0.975) * 0.18)
  expect_identical(c(at(edge * 1.001)$beyond_null, at(edge * 0.999)$beyond_null), c(TRUE, FALSE))
  expect_false(at(edge * 1.001, conf_level = 0.99)$beyond_null)
  expect_match(printed(at(1.2)), "may go on")
  expect_false(at(0.4)$beyond_null)
})

test_that("counts are beyond the null when their exact interval is", {
  plan <- as_sequential_test(data.frame(n = c(40, 80), at_most = c(NA, 30), at_least = c(20, 31)),
                             c(0.3, 0.5))
  for (total in 4:8) {
    run <- run_test(plan, successes = total, trials = 40)
    expect_identical(run$beyond_null, binom.test(total, 40)$conf.int[2] < 0.3)
  }
  expect_no_match(printed(run_test(plan, successes = 2, trials = 40)), "Continue")
  expect_false(monitor_test(arms_example("sides"), data.frame(n = 40, z = -3))$beyond_null)
})

test_that("the p-value and the interval agree with the verdict", {
  looks <- c(20, 35, 55)
  for (binding in c(TRUE, FALSE)) {
    plan <- design_optimal(c(0.2, 0.4), c(0.05, 0.1), looks = looks, binding = binding)
    for (last in 14:18) {
      data <- data.frame(n = c(22, 37, 57), total = c(6, 12, last))
      run <- monitor_test(plan, data, conf_level = 0.9)
      p_value <- run$p_values[[1, "greater"]]
      own <- if (binding) run$test$error_rate[[1]] else run$test$non_binding_error
      expect_identical(p_value <= own * (1 + 1e-9), run$decision == 2)
      expect_identical(run$conf_int[1] > 0.2, p_value < 0.05)
    }
  }
})

test_that("a p-value between the rule's error and its target is explained", {
  plan <- design_fixed(c(0.2, 0.4), c(0.05, 0.1))
  plan$alpha[1] <- 0.1
  at <- function(total) monitor_test(plan, data.frame(n = plan$max_n, total))
  most <- boundaries(plan, "wide")$H1_at_most
  expect_match(printed(at(most)), paste(
    "within the target of 0.1, yet the null stands.*only", signif(plan$error_rate[[1]], 3)
  ))
  expect_no_match(printed(at(most - 2)), "null stands")
  expect_no_match(printed(at(most + 1)), "null stands")
})

test_that("harm is named only beyond no effect", {
  at <- function(null) {
    plan <- design_fixed(c(null = null, works = 0.35), c(0.025, 0.1), model_rate_ratio())
    printed(monitor_test(plan, data.frame(events_control = 200, events_treated = 280 * null)))
  }
  expect_match(at(1), "beyond the null.*harm")
  expect_match(at(0.5), "beyond the null")
  expect_no_match(at(0.5), "harm")
})
