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

test_that("the printed estimate is median-unbiased", {
  test <- design_optimal(c(0.7, 0.95), 0.1, ess_at = 0.7, n_looks = c(3, 1))
  run <- run_test(test, c(1, 1, 0, 0, 0, 0, 0))
  # A failure at the first look is more extreme, as is one success in seven.
  p <- run$median_estimate
  expect_within(1 - p + p * dbinom(0, 6, p), p * pbinom(1, 6, p, lower.tail = FALSE), 1e-9)
  expect_output(print(run), sprintf("estimated\\s+at\\s+%.3g", run$median_estimate))

  stops <- direct_stops(as.matrix(simon_plan()), 0.5)
  live <- live_cells(as.matrix(simon_plan()))
  for (ordering in c("proportion", "stagewise")) {
    medians <- unlist(Map(function(n, s) {
      run_test(simon_plan(), path_to(live, n, s), ordering = ordering)$median_estimate
    }, stops$n, stops$successes))
    for (theta in medians[medians > 0 & medians < 1]) {
      chance <- direct_stops(as.matrix(simon_plan()), theta)$probability
      expect_within(sum(chance[medians < theta]), sum(chance[medians > theta]), 1e-9)
    }
    expect_identical(range(medians), c(0, 1))
  }
  fixed <- design_fixed(0:1, 0.1, model_normal(1))
  expect_equal(run_test(fixed, 2.1, sizes = fixed$max_n)$median_estimate, 2.1 / fixed$max_n)
  lot <- design_fixed(c(0.1, 0.3), 0.1, model_lot(50))
  marked <- 0:50
  tail <- function(...) phyper(m = marked, n = 50 - marked, k = lot$max_n, ...)
  lead <- tail(3, lower.tail = FALSE) - tail(4)
  expect_equal(run_test(lot, 4, sizes = lot$max_n)$median_estimate,
               marked[which.min(abs(lead))] / 50)
})

test_that("a p-value never prints as 0", {
  fixed <- design_fixed(0:1, 0.1, model_normal(1))
  expect_output(print(run_test(fixed, 200, sizes = fixed$max_n)), "is\\s+below\\s+1e-30")
  for (model in list(model_bernoulli(), model_poisson())) {
    test <- design_fixed(c(none = 0, some = 0.5), 0.1, model)
    expect_output(print(run_test(test, 1, sizes = test$max_n)), "rule\\s+out\\s+none")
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

test_that("inference for Simon's design is that of the clinfun package", {
  run <- run_test(simon_plan(), successes = c(2, 6), trials = c(10, 29), cumulative = TRUE,
                  ordering = "stagewise")
  expect_within(run$estimate, 0.26130853, 1e-8)
  expect_within(run$p_values[["poor", "greater"]], 0.04708631, 1e-8)
  # Its limit is the next point of a grid with steps of 0.0001.
  expect_identical(ceiling(1e4 * confint(run, level = 0.9)[1]), 1016)
})

test_that("stage-wise p-values agree with the decision, and both orderings' intervals cover", {
  tests <- list(
    simon_plan(), example_test("two"), design_minimax(c(0.6, 0.3), 0.1, looks = c(8, 16, 30)),
    as_sequential_test(MSPRT(15, c(2, 2), c(0.3, 0.7)), c(0.3, 0.7))
  )
  for (test in tests) {
    cells <- as.matrix(test)
    stops <- direct_stops(cells, 0.5)
    low <- which.min(test$theta)
    for (ordering in c("proportion", "stagewise")) {
      runs <- Map(function(n, s) {
        run_test(test, path_to(live_cells(cells), n, s), conf_level = 0.8, ordering = ordering)
      }, stops$n, stops$successes)
      limits <- sapply(runs, confint)
      for (theta in c(limits[limits > 0 & limits < 1] + c(-1e-9, 1e-9), 0, 0.5, 1)) {
        chance <- direct_stops(cells, theta)$probability
        expect_gte(sum(chance[limits[1, ] <= theta & theta <= limits[2, ]]), 0.8)
      }
      # A p-value is the chance of one as small.
      chance <- direct_stops(cells, test$theta[low])$probability
      p <- sapply(runs, function(run) run$p_values[low, "greater"])
      expect_within(p, sapply(p, function(value) sum(chance[p <= value * (1 + 1e-12)])), 1e-9)
    }
    expect_identical(unname(p <= test$errors[low, 3 - low]), stops$accept == 3 - low)
  }
  expect_refusal(run_test(example_test("batches"), 1, ordering = "stagewise"), "ordering")
})

test_that("conditional characteristics average to the unconditional ones", {
  test <- example_test("batches")
  theta <- c(0.35, 0.5)
  given <- lapply(0:30, function(s) {
    operating_characteristics(run_test(test, successes = s, trials = 30), theta)
  })
  average <- function(column) {
    Reduce(`+`, Map(function(s, rows) dbinom(s, 30, theta) * column(rows), 0:30, given))
  }
  whole <- operating_characteristics(test, theta)
  expect_equal(average(function(rows) rows[-3]), whole[-3], tolerance = 1e-12)
  expect_equal(average(function(rows) rows$sd^2 + rows$ess^2), whole$sd^2 + whole$ess^2)
  expect_identical(operating_characteristics(run_test(test)), operating_characteristics(test))
  interim <- run_test(simon_plan(), c(1, 1, integer(12)))
  expect_equal(operating_characteristics(interim, 0.3)$accept_good, 1 - pbinom(3, 15, 0.3))
})

test_that("a verdict is certain once no data can change it", {
  verdicts <- direct_verdicts(as.matrix(simon_plan()))
  for (n in c(9, 10, 20, 27)) {
    for (s in 0:7) {
      run <- run_test(simon_plan(), rep(1:0, c(s, n - s)))
      expect_identical(run$certain, as.integer(verdicts[[run$n]][run$successes + 1]))
    }
  }
  expect_identical(run_test(simon_plan())$certain, NA_integer_)
})

test_that("running totals are read as such, and pointed out where they seem to be given", {
  test <- simon_plan()
  batches <- run_test(test, successes = c(2, 4), trials = c(10, 19))
  totals <- function(...) run_test(test, cumulative = TRUE, ...)
  expect_identical(totals(successes = c(2, 6), trials = c(10, 29)), batches)
  expect_identical(run_test(test, c(0, 1, 1, 2), cumulative = TRUE), run_test(test, c(0, 1, 0, 1)))
  expect_error(run_test(test, successes = c(2, 6), trials = c(10, 29)), "cumulative = TRUE")
  expect_error(run_test(test, successes = c(9, 20), trials = 10), "cumulative = TRUE")
  expect_error(run_test(test, c(0, 1, 1, 2)), "cumulative = TRUE")
  expect_error(run_test(test, successes = 2, trials = 12), "replan")
  expect_caution(run_test(test, successes = c(1, 3), trials = c(10, 29)), "trials", "suspect")
  expect_refusal(totals(successes = 3:2, trials = c(10, 29)), "successes")
  expect_refusal(totals(successes = 2:3, trials = 10), "trials")
})

test_that("a run gives one row, and an interval only after a stop", {
  runs <- list(run_test(simon_plan(), integer(10)), run_test(simon_plan(), 1))
  rows <- do.call(rbind, lapply(runs, as.data.frame))
  expect_identical(rows$accepted, c("poor", NA))
  expect_identical(rows$p_less_good, c(runs[[1]]$p_values[["good", "less"]], NA))
  expect_identical(as.vector(confint(runs[[1]])), runs[[1]]$conf_int)
  expect_refusal(confint(runs[[2]]), "object")
  expect_refusal(confint(runs[[1]], identity), "parm")
})
