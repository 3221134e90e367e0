test_that("times and patients are those of gsDesign", {
  for (row in fixture_rows("calendar.csv")) {
    n <- numbers_in(row$n)
    plan <- as_sequential_test(data.frame(n, efficacy = 2.5), c(1, row$hazard_ratio),
                               model_hazard_ratio(row$ratio))
    study <- function(...) {
      timeline(plan, numbers_in(row$rate), numbers_in(row$duration), row$median, row$dropout,
               theta = row$hazard_ratio, ...)
    }
    expect_relative(study()$time, numbers_in(row$time), 1e-5)
    expect_relative(study()$enrolled, numbers_in(row$enrolled), 1e-5)
    expect_relative(study(at = study()$time)$n, n)
    expect_identical(study(at = 1)$stopping, NA_real_)
  }
})

test_that("they are those of simulated patients", {
  withr::local_seed(93)
  plan <- design_spending(c(1, 0.7), c(0.025, 0.1), 3, model = model_hazard_ratio(2))
  found <- timeline(plan, c(10, 0, 40), c(6, 2, 15), median = 9, dropout = 0.01, theta = 0.7)
  times <- replicate(300, {
    entry <- c(runif(60, 0, 6), runif(600, 8, 23))
    lives <- rexp(660, log(2) / 9 * c(1, 0.7, 0.7))
    sort((entry + lives)[lives < rexp(660, 0.01)])[plan$looks]
  })
  expect_relative(found$time, rowMeans(times), 0.01)
  expect_relative(found$stopping, sample_size_distribution(plan, 0.7)$probability)
})

test_that("enrolment goes on while outcomes are awaited, up to the last look", {
  plan <- as_sequential_test(simon_table, rates)
  found <- timeline(plan, rate = 2, delay = 3)
  expect_equal(as.data.frame(found)[1:4], data.frame(
    theta = rep(unname(rates), each = 2), n = c(10, 29), time = c(8, 17.5), enrolled = c(16, 29)
  ))
  stops <- pbinom(1, 10, 0.1)
  expect_match(printed(found),
               paste(0.1, signif(17.5 - 9.5 * stops, 4), signif(29 - 13 * stops, 4)))
  expect_no_match(printed(found[1, ]), "Expected")
  expect_equal(timeline(plan, 2, delay = 3, theta = 0.1, at = c(2, 5, 99))$n, c(0, 4, 29))
  expect_equal(timeline(plan, 29 / 7, 7)$time[2], 7)
})

test_that("a comparison has a row for each test, and a look out of reach a warning", {
  both <- compare_tests(two = survival_plan(2), three = survival_plan(3))
  found <- expect_caution(timeline(both, 10, 30, median = 12), "duration", "suspect", "never")
  expect_identical(found$test, rep(c("two", "three"), c(4, 6)))
  expect_identical(is.infinite(found$time), found$n > 300)
})

test_that("a study that cannot be is refused by name", {
  plan <- survival_plan(2)
  expect_refusal(timeline(plan, 0, median = 12), "rate")
  expect_refusal(timeline(plan, c(5, 9), median = 12), "duration")
  expect_refusal(timeline(plan, c(5, 9), c(Inf, 3), median = 12), "duration")
  expect_refusal(timeline(plan, 9), "median")
  expect_refusal(timeline(plan, 9, median = 12, delay = 1), "delay")
  expect_refusal(timeline(plan, 9, median = 12, dropout = -1), "dropout")
  expect_refusal(timeline(plan, 9, median = 12, at = -1), "at")
  expect_refusal(timeline(design_fixed(rates, 0.1), 9, median = 12), "median")
  expect_refusal(timeline(design_fixed(c(1, 0.2), 0.1, model_rate_ratio()), 9), "x")
})
