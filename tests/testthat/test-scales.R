test_that("every table goes out and back in on every scale, through a file", {
  withr::local_seed(41)
  for (name in c("bernoulli", model_names)) {
    expect_tables_return(do.call(design_optimal, c(protocol_problem(name), binding = FALSE)))
    expect_tables_return(do.call(design_optimal, c(protocol_problem(name, 3), undecided = 0.05)))
  }
  test <- example_test("two")
  table <- through_csv(boundaries(test, "wide", "z"))
  expect_identical(boundaries(as_sequential_test(table, test$theta, scale = "z"), "wide"),
                   boundaries(test, "wide"))
})

test_that("the protocol's table has each cut-off on every scale, with its chances", {
  rows <- boundaries(as_sequential_test(simon_table, rates, binding = FALSE), "protocol")
  n <- c(10, 29, 29)
  total <- c(1, 5, 6)
  errors <- simon_errors(list(r1 = 1, n1 = 10, r = 5, n = 29, theta1 = 0.1, theta2 = 0.3))
  expect_equal(rows, data.frame(
    look = c(1, 2, 2), n, decision = paste("accept", c("poor", "poor", "good")),
    when = c("at most", "at most", "at least"), total, estimate = total / n,
    z = (total - 0.1 * n) / sqrt(0.09 * n), p_value = pbinom(total - 1, n, 0.1, FALSE),
    stopped_if_poor = c(pbinom(1, 10, 0.1), 1 - errors[1], errors[1]),
    stopped_if_good = c(pbinom(1, 10, 0.3), errors[2], 1 - errors[2]),
    alpha_spent = c(NA, NA, pbinom(5, 29, 0.1, FALSE))
  ), tolerance = 1e-12)
  expect_true(all(is.na(boundaries(example_test("four"), "protocol")[c("z", "p_value")])))
})

test_that("z has the spread of each model under the null", {
  variances <- list(lot = function(n) n * 0.09 * (50 - n) / 49, poisson = function(n) n * 0.5,
                    negbin = function(n) n * (1 + 1 / 1.5), normal = function(n) n * 64)
  for (name in model_names) {
    test <- model_example(name)
    rows <- boundaries(test, "protocol")
    expect_equal(rows$z, (rows$total - rows$n * test$theta[[1]]) / sqrt(variances[[name]](rows$n)))
  }
  expect_equal(rows$p_value, pnorm(-rows$z))
})

test_that("the printed means are enough to follow the rule", {
  test <- design_optimal(c(a = 1e4, b = 1e4 + 0.02), 0.05, n_looks = 3, model = model_normal(0.3))
  lines <- capture.output(test)
  table <- read.table(text = gsub("[<>=]", "", grep("<", lines, value = TRUE)),
                      col.names = c("n", "a_at_most", "b_at_least"))
  typed <- as_sequential_test(table, test$theta, test$model, "estimate")
  expect_relative(typed$error_rate, test$error_rate, 2e-3)
})

test_that("a trial's z values point towards the alternative, whichever way that is", {
  table <- data.frame(n = c(20, 40), efficacy = c(2.8, 1.98), futility = c(0.4, NA))
  plan <- function(theta, x = table) as_sequential_test(x, theta, model_normal(2))
  up <- plan(c(null = 1, more = 2))
  down <- plan(c(less = 0, null = 1))
  expect_equal(boundaries(up, "wide", "z")$null_at_most, c(0.4, 1.98))
  expect_equal(boundaries(down, "wide", "z")$less_at_most, c(-2.8, -1.98))
  expect_equal(unname(down$error_rate), unname(rev(up$error_rate)))
  both <- boundaries(plan(0:2), "wide", "z")
  expect_equal(unlist(both[1, -(1:2)], use.names = FALSE), c(-2.8, -0.4, 0.4, 2.8))
  expect_identical(plan(1:2, table[1:2])$accept_at, list(H1 = 40L, H2 = c(20L, 40L)))
  marked <- transform(table, efficacy = c(20, 1.98), futility = c(-6, NA))
  expect_equal(plan(1:2, marked)$error_rate[[1]], pnorm(-1.98))
})

test_that("for counts, a z that is on both cut-offs rejects the null", {
  plan <- as_sequential_test(data.frame(n = c(16, 36), efficacy = c(3, 2), futility = c(0, 2)),
                             c(0.5, 0.75))
  expect_identical(unlist(boundaries(plan, "wide")[3:4], use.names = FALSE), c(8L, 23L, 14L, 24L))
})

test_that("a slip in a scale or in a trial's table names its cause", {
  plan <- function(efficacy, futility = NA, theta = 0:1, ...) {
    as_sequential_test(data.frame(n = c(5, 10), efficacy, futility), theta, model_normal(1), ...)
  }
  expect_match(conditionMessage(expect_refusal(plan(c(-2.8, -2)), "x")), "futile side of the null")
  expect_match(conditionMessage(expect_refusal(plan(c(0.4, 2), c(2.8, 2)), "x")), "swapped")
  expect_refusal(plan(c(3, NA)), "x")
  expect_refusal(plan(c(3, 2), theta = c(null = 0, a = 1, b = 2)), "x")
  expect_refusal(plan(c(3, 2), scale = "total"), "scale")
  expect_caution(plan(c(3, 2), c(0, 1)), "x", "ignored")
  expect_refusal(boundaries(simon_plan(), scale = "p"), "scale")
  expect_refusal(boundaries(example_test("four"), scale = "z"), "theta")
  expect_refusal(boundaries(design_fixed(c(0, 0.3), 0.1), scale = "z"), "scale")
  expect_refusal(boundaries(design_fixed(list(0.1, c(0.4, 0.5), 0.9), 0.1), scale = "z"), "scale")
  expect_refusal(as_sequential_test(simon_plan(), binding = FALSE), "binding")
})
