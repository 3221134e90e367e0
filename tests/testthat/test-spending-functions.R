test_that("a plan is monitored by its function, and without one along straight lines", {
  data <- data.frame(n = c(41, 86), z = -1)
  run <- monitor_test(obrien_fleming_table(spending = "obrien_fleming"), data)
  expect_within(run$analyses$works_at_most, -c(3.661, 2.406), 6e-4)
  expect_match(printed(run), "cut-offs follow the O'Brien-Fleming function")
  run <- monitor_test(obrien_fleming_table(), data)
  expect_within(run$analyses$works_at_most, -c(3.478, 2.374), 6e-4)
  expect_match(printed(run), "cut-offs follow straight lines")
})

test_that("futility follows the alternative's function", {
  plan <- survival_plan(3, list(null = c(rho = 3), works = c(gamma = -2)))
  stopping <- summary(replan(plan, c(70, 190, 360), method = "spending"))$stopping
  t <- c(70, 190) / plan$max_n
  expect_relative(cumsum(stopping$accept_works[1:2]), direct_spent(c(rho = 3), 0.025, t), 1e-5)
  expect_relative(cumsum(stopping$accept_null[4:5]), direct_spent(c(gamma = -2), 0.1, t), 1e-5)
})

test_that("a spending time takes the place of the share of the size", {
  plan <- survival_plan(3)
  data <- data.frame(n = c(plan$looks[1], 340), z = -1, spending_time = c(0.2, 0.6))
  run <- monitor_test(plan, data)
  expect_false(run$stopped)
  expect_relative(cumsum(summary(run$test)$stopping$accept_works[1:2]),
                  direct_spent("obrien_fleming", 0.025, c(0.2, 0.6)), 1e-5)
  expect_identical(monitor_test(plan, run$analyses)$test$rule, run$test$rule)
  expect_true(monitor_test(plan, data.frame(n = 200, z = -1, spending_time = 1))$stopped)
  for (time in list(c(0.6, 0.2), c(20, 60), c(0.2, NA))) {
    expect_refusal(monitor_test(plan, replace(data, "spending_time", list(time))), "data")
  }
  counts <- design_spending(c(0.2, 0.4), c(0.05, 0.1), 2, "pocock")
  rows <- data.frame(y = c(0, 0, 1), day = rep(1:2, each = 12),
                     spending_time = rep(c(0.1, 0.9), each = 12))
  sums <- data.frame(n = c(12, 24), total = c(4, 8), spending_time = c(0.1, 0.9))
  expect_identical(monitor_test(counts, rows, formula = y ~ 1, by = "day")$test,
                   monitor_test(counts, sums)$test)
})

test_that("a function that the table does not follow gets a warning", {
  expect_silent(obrien_fleming_table(spending = list(null = "obrien_fleming")))
  expect_caution(obrien_fleming_table(spending = "pocock"), "spending", "suspect", "By 40")
  expect_refusal(as_sequential_test(obrien_fleming_table(), spending = "pocock"), "spending")
})
