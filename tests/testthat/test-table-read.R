through_csv <- function(table, ...) {
  file <- withr::local_tempfile()
  write.csv(table, file, ...)
  read.csv(file)
}

expect_same_test <- function(found, test) {
  testthat::expect_identical(boundaries(found), boundaries(test))
  fields <- c("errors", "ess", "undecided")
  expect_relative(unlist(found[fields]), unlist(test[fields]), 1e-12)
}

expect_row <- function(table, row, words, theta = rates) {
  error <- expect_refusal(as_sequential_test(table, theta), "x")
  testthat::expect_equal(error$row, row)
  testthat::expect_match(gsub("\\s+", " ", conditionMessage(error)), words)
}

test_that("Simon's design, typed as a table, has its published characteristics", {
  test <- simon_plan()
  expect_within(unname(rowSums(test$errors)), c(0.0471, 0.1949), 5e-5)
  expect_within(test$ess[["poor"]], 15.01, 0.005)
  expect_identical(test$accept_at, list(poor = c(10L, 29L), good = 29L))
})

test_that("acceptance-sampling plans evaluate exactly, and compare with the optimal test", {
  lots <- c(good = 0.01, bad = 0.08)
  plans <- list(
    data.frame(n = c(50, 100), Ac = c(0, 3), Re = c(3, 4)),
    data.frame(n = 1:7 * 20, accept = c("#", 0, 0, 1, 2, 3, 4), reject = c(3, 3, 4, 5, 6, 6, 5))
  )
  for (plan in plans) {
    test <- as_sequential_test(plan, lots)
    accept <- suppressWarnings(as.double(plan[[2]]))
    for (p in c(0.005, lots)) {
      going <- 1
      accepted <- ess <- 0
      for (i in seq_along(plan$n)) {
        ess <- ess + sum(going) * plan$n[1]
        for (item in seq_len(plan$n[1])) going <- c(going * (1 - p), 0) + c(0, going * p)
        passes <- which(seq_along(going) - 1 <= accept[i])
        accepted <- accepted + sum(going[passes])
        going[c(passes, which(seq_along(going) - 1 >= plan[i, 3]))] <- 0
      }
      expect_relative(c(PAccept(test, p, 1), ESS(test, p)), c(accepted, ess))
    }
    optimal <- design_optimal(lots, rowSums(test$errors), looks = plan$n)
    comparison <- compare_tests(test, optimal)
    expect_lte(diff(comparison$ess_good + comparison$ess_bad), 1e-9)
  }
})

test_that("any test survives both formats, and a CSV file", {
  odd <- c(`very low` = 0.2, `>5%` = 0.8, `<5%` = 0.4, `Very low` = 0.6)
  tests <- c(
    lapply(c("two", "minimax", "batches", "four", "pairs", "fixed", "undecided"), example_test),
    list(
      design_optimal(odd, 0.2, looks = c(10, 30, 60)),
      design_optimal(c(0.001, 0.005), c(0.05, 0.1)),
      design_optimal(rates, c(0.1, 0.2), looks = list(30, 2:30)),
      design_optimal(three, lambda = 80, horizon = 90)
    )
  )
  for (test in tests) {
    for (format in c("long", "wide")) {
      table <- boundaries(test, format)
      expect_same_test(as_sequential_test(table, test$theta), test)
      expect_same_test(as_sequential_test(through_csv(table), test$theta), test)
    }
  }
})

test_that("a table is read as people type and save it", {
  typed <- function(...) read.csv(text = c(...), colClasses = "character")
  tables <- list(
    typed("N,Poor at most,GOOD_AT_LEAST,note", "10,1,#,interim", ",,,", " 29 ,5.0,6,"),
    typed("good_at_least,poor_at_most,n,until", "-,<= 1,10,", ">=6,5,29,29"),
    stats::setNames(simon_table, c("\ufeffn", names(simon_table)[-1])),
    stats::setNames(simon_table, c("X.U.FEFF.n", names(simon_table)[-1])),
    stats::setNames(simon_table, c("\u00ef..n", names(simon_table)[-1])),
    data.frame(lapply(simon_table, factor)),
    transform(simon_table, good_at_least = c(11, 6)),
    typed("n,from,to,Action", "29,6,Inf,Accept Good", "10,0,1,accept  poor", "29,0,5,ACCEPT POOR")
  )
  for (table in tables) {
    expect_same_test(as_sequential_test(table, rates), simon_plan())
  }
})

test_that("a faulty table is refused with its row and the cause", {
  edited <- function(...) transform(simon_table, ...)
  expect_row(edited(good_at_least = c(1, 6)), 1, "overlap")
  expect_row(edited(good_at_least = c(NA, 7)), 2, "says nothing of a total of 6")
  expect_row(edited(poor_at_most = c(1.5, 5)), 1, "whole number")
  expect_row(edited(poor_at_most = c("1", "<6")), 2, "whole number")
  expect_row(edited(n = c("10", "1,000")), 2, "whole number")
  expect_row(edited(n = c(10, 10)), 2, "all observations so far")
  expect_row(edited(n = c(NA, 29)), 1, "sample size")
  expect_row(edited(until = c(9, 29)), 1, "before")
  expect_row(edited(otherwise = "undecided"), 1, "otherwise")
  expect_row(simon_table[1:2], NULL, "lacks the column")
  expect_row(simon_table, NULL, "lacks the column", c(good = 0.1, poor = 0.3))
  expect_row(edited(poor_at_least = 0), NULL, "fits no hypothesis")
  expect_row(cbind(simon_table, N = 1:2), NULL, "two columns")
  expect_row(simon_table[0, ], NULL, "no rows")
  expect_row(read.csv(text = c("n;poor_at_most;good_at_least", "29;5;6")), NULL, "read.csv2")
  half <- data.frame(n = 9, low_at_most = 3, mid_at_least = 4, mid_at_most = NA, high_at_least = 7)
  expect_row(half, 1, "range", three)

  long <- boundaries(simon_plan())
  expect_row(long[-2, ][c(1:3, 3), ], 4, "overlap")
  expect_row(transform(long, to = c(1, 9, 5, 29)), 1, "says nothing of a total of 10")
  expect_row(transform(long, action = c(action[1:3], "reject")), 4, "must be one of")
  expect_row(transform(long, action = c(action[1:3], "continue")), 4, "cannot continue")
})

test_that("totals end undecided only if the table says so", {
  table <- transform(simon_table, good_at_least = c(NA, 8), otherwise = c(NA, "Undecided"))
  test <- as_sequential_test(table, rates)
  expect_equal(test$undecided[["good"]], sum(outer(2:10, 6:7, function(first, total) {
    dbinom(first, 10, 0.3) * dbinom(total - first, 19, 0.3)
  })))
  expect_identical(boundaries(test, "wide")$otherwise, c(NA, "undecided"))
})

test_that("z values in place of sums give a warning", {
  plan <- data.frame(n = c(20, 40), none_at_most = c(0, 1.96), gain_at_least = c(2.8, 1.96))
  read <- function(plan) as_sequential_test(plan, c(none = 0, gain = 5), model_normal(10))
  expect_warning(read(plan), "z\\s+values", class = "multihypothesis_warning_suspect")
  plan[-1] <- plan[-1] * 10 * sqrt(plan$n)
  expect_silent(read(plan))
})
