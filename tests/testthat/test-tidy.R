skip_if_not_installed("generics")
tidy <- generics::tidy
glance <- generics::glance

test_that("a run's row has the figures that are printed", {
  run <- monitor_test(arms_example("hazard"),
                      data.frame(n = c(130, 250), estimate = c(0.8, 0.71), se = c(0.176, 0.127)))
  row <- tidy(run)
  expect_named(row, c("term", "estimate", "conf.low", "conf.high", "p.value", "method",
                      "alternative"))
  expect_match(printed(run), do.call(sprintf, c("at %.3g .* %.3g to %.3g.* is %.3g", row[2:5])))
  expect_identical(row$alternative, "less")
  expect_equal(unlist(tidy(run, conf.level = 0.8)[3:4]), c(confint(run, level = 0.8)),
               ignore_attr = TRUE)
  expect_identical(glance(run)[1:3], data.frame(stopped = TRUE, decision = "works", nobs = 250))
})

test_that("before a stop it has the plain estimate, and any repeated figures", {
  run <- monitor_test(simon_plan(), data.frame(n = 12, successes = 3))
  expect_equal(unlist(tidy(run)[2:5]), unlist(run$analyses[c("estimate", repeated_columns)]),
               ignore_attr = TRUE)
  expect_refusal(tidy(run, conf.level = 0.5), "conf.level")
  expect_identical(unlist(tidy(run_test(example_test("batches"), 1))[2:5], use.names = FALSE),
                   c(1, NA, NA, NA))
})

test_that("a test has a row for each hypothesis, and a glance at the whole", {
  plan <- simon_plan()
  expect_identical(tidy(plan), data.frame(
    term = names(rates), theta = unname(rates), error.rate = unname(plan$error_rate),
    target = NA_real_, undecided = 0, ess = unname(plan$ess)
  ))
  free <- arms_example("hazard")
  expect_equal(glance(free)[c("n.looks", "sig.level", "power", "binding")],
               data.frame(n.looks = 3L, sig.level = 0.025, power = 0.9, binding = FALSE),
               tolerance = 1e-5)
  expect_identical(glance(example_test("four"))$power, NA_real_)
  expect_identical(tidy(design_fixed(list(c(0, 0.1), 0.5), 0.1))$theta.high, c(0.1, 0.5))
})

test_that("a comparison has a row for each test", {
  comparison <- compare_tests(fixed = design_fixed(rates, c(0.05, 0.2)), simon = simon_plan())
  expect_identical(as.list(tidy(comparison)[c("test", "objective", "relative")]),
                   lapply(comparison[c("test", "objective", "relative")], identity))
  expect_identical(glance(comparison)$best, "simon")
})
