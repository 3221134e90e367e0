test_that("a test prints in about a dozen lines, and one for each of a few looks", {
  for (name in c("minimax", "batches", "pairs", "fixed", "undecided")) {
    test <- example_test(name)
    rule <- if (length(test$looks) > 0) length(test$looks) + 3 else 0
    expect_lte(length(capture.output(test)), 12 + rule)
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
