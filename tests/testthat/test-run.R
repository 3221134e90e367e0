# The data of one path from the start to a reachable cell.
path_to <- function(live, n, s) {
  x <- integer(n)
  for (m in n:1) {
    x[m] <- as.integer(!isTRUE(live[[m]][s + 1]))
    s <- s - x[m]
  }
  x
}

# For each stage, the cells before it from which sampling goes on.
live_cells <- function(test) {
  step <- function(live, n) (c(live, FALSE) | c(FALSE, live)) & test[[1, n]]
  Reduce(step, seq_len(ncol(test)), TRUE, accumulate = TRUE)
}

test_that("the estimate is unbiased and the interval covers, by exact summation", {
  withr::local_seed(10)
  grid <- c(0, 0.001, seq(0.02, 0.98, 0.04), 1)
  for (name in c("two", "minimax", "batches", "four", "undecided")) {
    test <- example_test(name)
    cells <- as.matrix(test)
    stops <- direct_stops(cells, 0.5)
    live <- live_cells(cells)
    runs <- Map(
      function(n, s) run_test(test, path_to(live, n, s), conf_level = 0.9),
      stops$n, stops$successes
    )
    field <- function(name) sapply(runs, `[[`, name)
    expect_equal(list(field("n"), field("successes")), list(stops$n, stops$successes))
    limits <- field("conf_int")

    # Coverage is least just outside a limit.
    edges <- sample(limits[limits > 0 & limits < 1], 12)
    for (theta in c(grid, edges - 1e-9, edges + 1e-9)) {
      chance <- direct_stops(cells, theta)$probability
      expect_within(sum(chance * field("estimate")), theta, 1e-9)
      expect_gte(sum(chance[limits[1, ] <= theta & theta <= limits[2, ]]), 0.9)
    }
  }
})

test_that("for a fixed size they are the proportion and Clopper and Pearson's interval", {
  n <- example_test("fixed")$max_n
  for (s in c(0, 31, n)) {
    run <- run_test(example_test("fixed"), successes = s, trials = n)
    expect_equal(run$estimate, s / n)
    expect_equal(run$conf_int, as.vector(binom.test(s, n)$conf.int))
  }
})

test_that("a test that is going on says where it stands", {
  for (none in list(numeric(), character(), factor())) {
    run <- run_test(example_test("batches"), none)
    expect_identical(
      run[c("stopped", "decision", "n", "successes", "unused", "next_look", "estimate")],
      list(
        stopped = FALSE, decision = NA_integer_, n = 0L, successes = 0L, unused = 0L,
        next_look = 30L, estimate = NA_real_
      )
    )
  }
  expect_identical(run_test(example_test("batches"), successes = 12, trials = 30)$next_look, 60L)
  run <- run_test(example_test("minimax"), c(0, 1, 1))
  expect_identical(run$next_look, 4L)
  stop_after_all <- function(x) run_test(run$test, c(0, 1, 1, rep(x, 99)))$n
  expect_identical(run$earliest_stop, min(stop_after_all(0), stop_after_all(1)))
})

test_that("data past the stop change nothing", {
  test <- example_test("two")
  run <- run_test(test, rep(1, 500))
  exact <- run_test(test, rep(1, run$n))
  expect_identical(run$unused, 500L - run$n)
  expect_identical(run[names(run) != "unused"], exact[names(run) != "unused"])
  expect_identical(list(run$decision, run$next_look), list(2L, NA_integer_))
})

test_that("a batch gives the outcome that all its orders share, or an error", {
  test <- design_msprt(c(0.2, 0.7), log_threshold = 1.5, looks = c(5, 9))
  paths <- all_paths(8)
  runs <- apply(paths, 1, run_test, test = test)
  outcome <- function(run) run[c("stopped", "decision", "n")]
  kind <- function(s) {
    orders <- runs[rowSums(paths) == s]
    batch <- function() run_test(test, successes = s, trials = 8)
    if (length(unique(lapply(orders, outcome))) > 1) {
      expect_refusal(batch(), "trials", "batch")
      return("ambiguous")
    }
    known <- length(unique(sapply(orders, `[[`, "successes"))) == 1
    expect_warning(run <- batch(), if (!known) "hides the count" else NA)
    expect_identical(outcome(run), outcome(orders[[1]]))
    expect_identical(run$estimate, if (known) orders[[1]]$estimate else NA_real_)
    expect_identical(run$conf_int, range(sapply(orders, `[[`, "conf_int")))
    if (known) "known" else "hidden"
  }
  expect_setequal(vapply(0:8, kind, ""), c("ambiguous", "known", "hidden"))
})

test_that("the error for a batch keeps a decision that all its orders share", {
  test <- example_test("two")
  error <- expect_refusal(run_test(test, successes = 18, trials = 20), "trials", "batch")
  expect_identical(error$decision, 2L)
  expect_match(conditionMessage(error), "accepts bad")
})
