test_that("after an overrun, counts get the inference of the deletion method", {
  plan <- as_sequential_test(data.frame(n = c(20, 35, 55), poor_at_most = c(3, 8, 15),
                                        good_at_least = c(10, 13, 16)), c(poor = 0.2, good = 0.4))
  data <- data.frame(n = c(20, 35, 41, 47), successes = c(6, 13, 13, 13))
  run <- monitor_test(plan, data)
  expect_equal(as.data.frame(run), as.data.frame(monitor_test(plan, data[1:2, ])))
  # The first look stays, and the second moves to 47.
  first <- 4:9
  above <- function(p) {
    pbinom(9, 20, p, FALSE) + sum(dbinom(first, 20, p) * pbinom(12 - first, 27, p, FALSE))
  }
  below <- function(p) pbinom(3, 20, p) + sum(dbinom(first, 20, p) * pbinom(13 - first, 27, p))
  root <- function(f) uniroot(f, c(0.01, 0.9), tol = 1e-12)$root
  overrun <- run$overrun
  expect_named(overrun, c("n", "median_estimate", "conf_int", "p_value", "agrees"))
  expect_relative(c(overrun$n, overrun$p_value), c(47, above(0.2)))
  expect_relative(overrun$conf_int,
                  c(root(function(p) above(p) - 0.025), root(function(p) below(p) - 0.025)), 1e-7)
  expect_relative(overrun$median_estimate, root(function(p) above(p) - below(p)), 1e-7)
  expect_false(overrun$agrees)
  expect_match(printed(run), "went on after the stop, to 47 observations.*does not support")
  expect_true(monitor_test(plan, rbind(data[1:2, ], c(47, 20)))$overrun$agrees)
  expect_null(monitor_test(plan, data[1:2, ])$overrun)
})

test_that("after an overrun, two arms get it on their own scale and side", {
  table <- data.frame(n = c(100, 200, 300), efficacy = c(3, 2.4, 2), futility = c(0, 0.5, NA))
  plan <- as_sequential_test(table, c(null = 1, works = 0.7), model_hazard_ratio(), binding = FALSE)
  run <- monitor_test(plan, data.frame(n = c(100, 200, 260), z = c(-1, -2.6, -1.7)))
  # With futility overruled, only the first efficacy stop comes before.
  as_low <- function(ratio) {
    drift <- log(ratio) / 2
    later <- function(sum) {
      dnorm(sum, 100 * drift, 10) * pnorm(-1.7 * sqrt(260), sum + 160 * drift, sqrt(160))
    }
    pnorm(-30, 100 * drift, 10) + integrate(later, -30, 90, rel.tol = 1e-10)$value
  }
  overrun <- run$overrun
  expect_relative(overrun$p_value, as_low(1), 1e-6)
  expect_relative(vapply(c(overrun$conf_int, overrun$median_estimate), as_low, 0),
                  c(0.975, 0.025, 0.5), 1e-6)
  expect_false(overrun$agrees)
  harmed <- monitor_test(plan, data.frame(n = c(100, 200, 300, 400), z = c(-1, -1, 1, 3.5)))
  expect_match(printed(harmed), "That interval lies beyond the null")
  # Rows after a stop that does not bind are analyses.
  expect_null(monitor_test(plan, data.frame(n = c(100, 200), z = c(1, -1)))$overrun)
})

test_that("an overrun of the first look is a fixed test, with the observed spread", {
  x <- c(12.1, 12.4, 13.8, 11.2, 13.0, 12.3, 12.9, 12.4, 7.2, 8.9, 9.4, 8.1)
  plan <- design_optimal(c(low = 9, null = 10, high = 11), c(alpha = 0.05, power = 0.8),
                         looks = c(8, 16), model = model_normal(1.15))
  run <- monitor_test(plan, data.frame(x), formula = x ~ 1)
  expect_identical(run$decision, 3L)
  direct <- t.test(x, mu = 10)
  expect_relative(unlist(run$overrun[1:4], use.names = FALSE),
                  c(12, mean(x), direct$conf.int, direct$p.value), 1e-6)
})
