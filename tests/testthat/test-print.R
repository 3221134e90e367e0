test_that("a test with up to seven looks prints in 24 lines, with what must stay", {
  local_reproducible_output(80)
  two_sided <- design_optimal(
    c(`much worse` = -0.25, null = 0, `much better` = 0.25), c(alpha = 0.05, power = 0.8),
    looks = 1:7 * 24, min_n = 30, interim_p = 0.01, binding = FALSE,
    model = model_two_proportions(0.4, 2)
  )
  far <- design_optimal(c(1, 0.25), 0.01, looks = 1:7 * 9, binding = FALSE,
                        model = model_hazard_ratio())
  five <- design_optimal(1:5 / 6, matrix(0.05, 5, 5), looks = 1:7 * 20)
  for (test in list(two_sided, far, five, example_test("minimax"), example_test("undecided"))) {
    expect_lte(length(capture.output(test)), 24)
  }
  expect_match(printed(two_sided), "do not bind.*figures are exact.*within [0-9.]+%")
  expect_match(printed(far), "do not bind.*figures are approximate.*within [0-9.]+%")
  expect_match(printed(simon_plan()), "futility are binding")
})

test_that("a null is rejected or is not, and other hypotheses are accepted", {
  at <- function(x) printed(run_test(simon_plan(), successes = x, trials = c(10, 19)))
  expect_match(at(c(3, 4)), "^Stop and reject poor \\(0.1\\) in favour of good")
  expect_match(at(c(3, 1)), "^Stop: poor \\(0.1\\) is not rejected")
  expect_no_match(summarised(arms_example("sides")), "[Aa]ccept")
  expect_match(printed(example_test("batches")), "Accept low Accept mid Accept high")
})

test_that("a certain verdict is not told to continue", {
  run <- run_test(simon_plan(), successes = c(3, 4), trials = c(10, 8))
  expect_match(printed(run), "^The verdict is already certain.*Reject poor")
  expect_no_match(summarised(run), "Continue")
  early <- monitor_test(design_fixed(rates, 0.1), data.frame(n = 12, total = 11))
  expect_no_match(printed(early), "differs from the verdict")
})

test_that("a look is announced at a whole event", {
  table <- data.frame(n = c(58.7254, 117.4508), efficacy = c(2.8, 1.98))
  plan <- as_sequential_test(table, c(null = 1, works = 0.6), model_hazard_ratio())
  expect_match(printed(monitor_test(plan, data.frame(n = 60, z = 0))), "event 118, and .* 118")
  expect_no_match(summarised(plan), "117[.]45|58[.]72")
})

test_that("a statistic and a cut-off that differ are printed so", {
  plan <- arms_example("hazard")
  cutoff <- boundaries(plan, "wide")$works_at_most[1]
  for (z in cutoff + c(-1e-5, 1e-5)) {
    row <- capture.output(monitor_test(plan, data.frame(n = plan$looks[1], z = z)))
    row <- grep("<=", row, value = TRUE)
    figures <- as.double(regmatches(row, gregexpr("-[0-9.]+", row))[[1]])
    expect_identical(sign(figures[1] - figures[2]), sign(z - cutoff))
  }
})

# The searches may end on another of several nearly equal tests on another platform, so
# the snapshots are of saved tests.
saved <- lapply(readRDS(test_path("fixtures", "format-1.rds")), `[[`, "test")

test_that("tests and summaries read well", {
  expect_snapshot(saved)
  expect_snapshot(summary(saved$minimax))
  expect_snapshot(summary(saved$converted))
  expect_snapshot(summary(simon_plan()))
})

test_that("runs read as sentences", {
  expect_snapshot({
    run_test(saved$minimax)
    run_test(saved$minimax, c("no", "Yes", "no"), success = "yes")
    run_test(saved$minimax, rep(c(0, 0, 0, 1), 20), conf_level = 0.9)
    run_test(saved$batches, successes = 1, trials = 20)
    run_test(saved$converted, rep(c(0, 1, 0, 1, 0), 8))
    run_test(simon_plan(), successes = c(3, 4), trials = c(10, 8))
    run_test(simon_plan(), successes = c(2, 17), trials = c(10, 19), ordering = "stagewise")
  })
})

test_that("the chances of stopping at each look add up to those of the decisions", {
  for (name in c("batches", "minimax", "undecided")) {
    test <- example_test(name)
    found <- summary(test)
    expect_lte(nrow(found$stopping), 12 * 3)
    columns <- grep("^(undecided|accept_)", names(found$characteristics), value = TRUE)
    totals <- rowsum(found$stopping[columns], found$stopping$theta)
    expect_equal(totals, found$characteristics[columns], ignore_attr = TRUE)
  }
  stopping <- summary(simon_plan())$stopping
  expect_equal(stopping$accept_poor[stopping$n == 10], pbinom(1, 10, unname(rates)))
})

test_that("the saving is against the fixed-size test", {
  found <- summary(example_test("batches"))
  expect_identical(found$fixed_n, example_test("fixed")$max_n)
  expect_equal(found$saving, 1 - example_test("batches")$ess / found$fixed_n)
})

test_that("users' names print as typed", {
  labels <- c("100%s %d", "{x} {stop('no')}")
  test <- design_fixed(setNames(c(0.2, 0.8), labels), 0.1)
  run <- run_test(test, rep(1, 20))
  expect_output(print(summary(test)), labels[1], fixed = TRUE)
  expect_output(print(run), labels[2], fixed = TRUE)
  expect_identical(boundaries(test)$action, paste("accept", labels))
  expect_identical(names(operating_characteristics(test))[5:6], paste0("accept_", labels))
  withr::local_options(cli.width = 500, cli.condition_width = Inf)
  for (label in labels) {
    expect_error(run_test(test, c("a", "b", label), success = "a"), label, fixed = TRUE)
    expect_error(do.call(compare_tests, setNames(list(1), label)), label, fixed = TRUE)
    expect_error(design_fixed(setNames(1:2 / 3, c(label, label)), 0.1), label, fixed = TRUE)
  }
})

test_that("a power of exactly 1 takes no more digits than any other", {
  expect_output(print(design_fixed(c(0.2, 1), 0.05)), "is 1.000.", fixed = TRUE)
})

test_that("a rounded cut-off of counts still holds the data that stop", {
  plan <- design_optimal(c(0.7, 0.2), c(0.025, 0.1), looks = c(13, 41), model = model_rate_ratio())
  exact <- boundaries(plan, "wide", "estimate")$H2_at_most
  text <- summarised(plan)
  shown <- regmatches(text, gregexpr("(?<=<= )0[.][0-9]+", text, perl = TRUE))
  expect_equal(as.double(shown[[1]]), ceiling(100 * exact) / 100)
})
