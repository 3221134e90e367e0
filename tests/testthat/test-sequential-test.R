test_that("a test has the documented fields", {
  test <- example_test("batches")
  expect_s3_class(test, "sequential_test", exact = TRUE)
  expect_identical(test$theta, three)
  expect_identical(test$horizon, 150L)
  expect_identical(test$looks, seq(30L, 150L, 30L))
  expect_identical(diag(test$errors), 0 * three)
  expect_named(
    test$certificate,
    c(
      "objective", "lower_bound", "orderly_bound", "lambda", "ess_at", "weights", "error_at",
      "status", "looks_bound", "bound", "covers", "covers_binding"
    )
  )
  expect_identical(test$format_version, 4L)
  test <- example_test("minimax")
  expect_equal(test$max_n, max(direct_stops(as.matrix(test), 0.5)$n))
})

test_that("tests saved in format 1 open whole", {
  saved <- readRDS(test_path("fixtures", "format-1.rds"))
  expect_setequal(vapply(saved, function(case) case$test$method, ""),
                  c("optimal", "minimax", "msprt", "fixed", "converted"))
  for (case in saved) {
    expect_identical(as.matrix(case$test), case$matrix)
    expect_relative(ESS(case$test, case$test$theta), unname(case$test$ess))
    expect_output(print(summary(case$test)), "Probability of each decision")
    expect_true(run_test(case$test, rep(1, case$test$max_n))$stopped)
  }
})

test_that("runs saved in format 1 open whole", {
  for (run in readRDS(test_path("fixtures", "format-1-runs.rds"))) {
    now <- suppressWarnings(run_test(run$test, successes = attr(run, "successes"),
                                     trials = attr(run, "trials")))
    fields <- c("stopped", "accepted", "n", "total", "estimate", "conf_low", "conf_high")
    expect_equal(as.data.frame(run)[fields], as.data.frame(now)[fields], tolerance = 1e-7)
    expect_equal(operating_characteristics(run), operating_characteristics(now))
    expect_match(summarised(run), "Verdict")
    if (run$stopped) {
      expect_equal(confint(run, level = 0.8), confint(now, level = 0.8), tolerance = 1e-7)
    }
  }
})

test_that("tests saved in format 2 open whole", {
  saved <- readRDS(test_path("fixtures", "format-2.rds"))
  expect_setequal(vapply(saved, function(case) case$test$model$name, ""),
                  c("bernoulli", model_names))
  for (case in saved) {
    expect_equal(boundaries(case$test), case$table, tolerance = 1e-12)
    found <- operating_characteristics(case$test, case$characteristics$theta)
    expect_equal(found[seq_along(case$characteristics)], case$characteristics, tolerance = 1e-9)
    expect_output(print(summary(case$test)), "Probability of each decision")
    run <- as.data.frame(run_test(case$test, case$x))
    expect_true(replan(case$test, case$test$max_n + 1, method = "spending", protect = 1)$binding)
    expect_equal(run[seq_along(case$run)], case$run, tolerance = 1e-7)
  }
})

test_that("tests saved in format 3 open whole", {
  saved <- readRDS(test_path("fixtures", "format-3.rds"))
  expect_setequal(vapply(saved, function(case) case$test$model$name, ""),
                  setdiff(names(model_kinds), "rate_ratio"))
  for (case in saved) {
    test <- case$test
    expect_identical(test$format_version, 3L)
    expect_equal(boundaries(test), case$table, tolerance = 1e-12)
    found <- operating_characteristics(test, case$characteristics$theta)
    expect_equal(found[seq_along(case$characteristics)], case$characteristics, tolerance = 1e-9)
    expect_output(print(summary(test)), "Probability of each decision")
    run <- as.data.frame(monitor_test(test, case$data))
    # The inference of two proportions is now tied to their exact p-value.
    kept <- if (isTRUE(test$exact)) grep("^(p_|conf_|median)", names(case$run), invert = TRUE)
    kept <- kept %||% seq_along(case$run)
    expect_equal(run[kept], case$run[kept], tolerance = 1e-6)
  }
})

test_that("runs saved in format 3 open whole", {
  for (case in readRDS(test_path("fixtures", "format-3-runs.rds"))) {
    # The words may change, but the results after the table of analyses stay.
    figures <- function(text) regmatches(text, gregexpr("[0-9]+[.][0-9]+", text))[[1]]
    results <- figures(sub(".*?, with ", "", case$printed))
    expect_identical(setdiff(results, figures(printed(case$run))), character())
    expect_equal(as.data.frame(case$run), case$row)
    expect_equal(confint(case$run, level = 0.9), case$interval, tolerance = 1e-7)
  }
})

test_that("tests and runs saved in format 4 open whole", {
  saved <- readRDS(test_path("fixtures", "format-4.rds"))
  expect_setequal(vapply(saved, function(case) case$test$model$name, ""), names(model_kinds))
  for (case in saved) {
    expect_equal(boundaries(case$test), case$table, tolerance = 1e-12)
    found <- operating_characteristics(case$test)
    expect_equal(found[seq_along(case$characteristics)], case$characteristics, tolerance = 1e-9)
    expect_match(summarised(case$test), "Probability of each decision")
    expect_match(summarised(case$run), "Verdict")
    for (run in list(case$run, monitor_test(case$test, case$data))) {
      expect_equal(as.data.frame(run)[seq_along(case$row)], case$row, tolerance = 1e-6)
    }
  }
})

test_that("a newer format is refused", {
  test <- example_test("two")
  test$format_version <- current_format + 1L
  expect_refusal(boundaries(test), "test", "format")
  expect_refusal(ESS(test, 0.5), "test", "format")
  expect_refusal(print(test), "x", "format")
})

test_that("a damaged test is refused", {
  damaged <- function(...) utils::modifyList(example_test("batches"), list(...))
  rule <- example_test("batches")$rule
  expect_refusal(boundaries(damaged(rule = rule[-9])), "test")
  expect_refusal(boundaries(damaged(rule = example_test("two")$rule)), "test")
  expect_refusal(boundaries(damaged(theta = three[1:2])), "test")
  expect_refusal(boundaries(damaged(errors = NULL)), "test")
  counts <- model_example("poisson")
  counts$lattice$sizes <- 1:1e10
  expect_refusal(boundaries(counts), "test")
})
