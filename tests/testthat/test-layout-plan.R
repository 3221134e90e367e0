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
      expect_same_test(expect_silent(as_sequential_test(table, test$theta)), test)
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
  expect_row(edited(n = c("10", "29,5")), 2, "whole number")
  expect_row(edited(n = c(10, 10)), 2, "all observations so far")
  expect_row(edited(n = c(NA, 29)), 1, "sample size")
  expect_row(edited(until = c(9, 29)), 1, "before")
  expect_row(edited(otherwise = "undecided"), 1, "otherwise")
  expect_row(simon_table[1:2], NULL, "lacks the column")
  expect_row(simon_table, NULL, "lacks the column", c(good = 0.1, poor = 0.3))
  expect_row(edited(poor_at_least = 0), NULL, "fits no hypothesis")
  expect_row(cbind(simon_table, n = 1:2), NULL, "two columns")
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

lots <- c(good = 0.01, bad = 0.06)
double_plan <- data.frame(n = c(80, 160), Ac = c(1, 4), Re = c(4, 5))

# The table gives the test of the `clean` one, quietly or with a warning that has some `words`.
expect_read_as <- function(table, clean, words = NULL, theta = lots, model = model_bernoulli()) {
  read <- function(x) as_sequential_test(x, theta, model)
  testthat::local_reproducible_output(width = 1000)
  if (is.null(words)) {
    testthat::expect_silent(found <- read(table))
  } else {
    testthat::expect_warning(found <- read(table), words, class = "multihypothesis_warning")
  }
  expect_same_test(found, read(clean))
}

test_that("sizes are read so far or by the stage, under the standards' headers too", {
  headers <- c(
    "n,cum_n,Ac,Re", "N,Cumulative N,accept,reject", "n,n_total,c,r",
    "Sample size,Cumulative sample size,Acceptance number,Rejection number",
    "Sample size (n),Sample size (cum.),Acceptance no. (Ac),Rejection no. (Re)",
    "Sample size,n,Ac,Re", "Sample size,N,Ac,Re"
  )
  for (header in headers) {
    expect_read_as(csv(header, "80,80,1,4", "80,160,4,5"), double_plan)
  }
  tables <- list(
    csv("Stage,Sample size,Ac,Re,Action", "First,80,1,4,Sample again", "Second,80,4,5,Decide"),
    csv("Lot size,Cumulative sample size,Ac,Re", "1201-3200,80,1,4", ",160,4,5"),
    csv("N,Sample size,Ac,Re", "2000,80,1,4", ",80,4,5"),
    csv("Stage no.,n,Ac,Re", "1,80,1,4", "2,160,4,5"),
    csv("N,n,Ac,Re", "2000,80,1,4", "2000,160,4,5"),
    csv("from,to,n,Ac,Re", "1201,3200,80,1,4", "1201,3200,160,4,5"),
    transform(double_plan, total_n = 2 * n, p_accept = 0.8, p_reject = 0.01, accept = Ac)
  )
  for (table in tables) {
    expect_read_as(table, double_plan)
  }
  expect_read_as(csv("stage_size,Ac,Re", "50,1,4", "110,4,5"),
                 transform(double_plan, n = c(50, 160)))
})

test_that("doubtful sizes give a warning", {
  expect_read_as(csv("n,cum_n,Ac,Re", "80,80,1,4", "70,160,4,5"), double_plan, "row 2.*add up")
  expect_read_as(csv("n,Summe,Ac,Re", "80,80,1,4", "80,160,4,5"), double_plan, "running sum")
  expect_read_as(csv("Sample size,Ac,Re", "50,1,4", "110,4,5"),
                 transform(double_plan, n = c(50, 160)), "ends at 160")
  triple <- data.frame(n = 1:3 * 50, Ac = c(0, 2, 4), Re = 3:5)
  expect_read_as(stats::setNames(triple, c("Sample size", "Ac", "Re")), triple, "ends at 150")
})

test_that("an exact name beats another letter case, and a copy does no harm", {
  expect_read_as(cbind(N = 1:2, double_plan), double_plan, "n and N disagree")
  expect_read_as(csv("n,Ac,Re,n", "80,1,4,80", "160,4,5,160"), double_plan)
})

test_that("a code for a missing value is no empty cut-off", {
  for (column in list(labelled(c(-9, 6), na_values = -9), c(tagged_na, 6))) {
    table <- simon_table
    table$good_at_least <- column
    expect_row(table, 1, "code for one")
  }
})

test_that("with two sides, a futility column that cannot stop is not dropped in silence", {
  plan <- function(futility) {
    table <- data.frame(n = 1:3 * 50, efficacy = c(3, 2.5, 2), futility = futility)
    as_sequential_test(table, -1:1, model_normal(3))
  }
  expect_match(refusal_words(plan(c(-2.17, -1.8, -1.37)), "x"), "row 1.*bound for harm")
  mixed <- expect_caution(plan(c(-0.3, 0.8, NA)), "x", "suspect", "stops nothing")
  expect_identical(mixed, plan(c(NA, 0.8, NA)))
  expect_identical(expect_silent(plan(c(-6, 0, NA))), plan(NA))
})

test_that("the end of a row's sizes is found under other names", {
  clean <- data.frame(n = c(1, 80, 160), until = c(79, 159, 160), Ac = c(NA, 1, 4), Re = 3:5)
  called <- function(name) stats::setNames(clean, c("n", name, "Ac", "Re"))
  expect_read_as(called("to"), clean)
  expect_read_as(stats::setNames(clean, c("From", "Through", "Ac", "Re")), clean)
  expect_read_as(called("bis"), clean, "bis is taken for the last")
  expect_read_as(transform(double_plan, to = 5), double_plan, "to is ignored")
})

test_that("a second set of cut-offs is not passed over in silence", {
  seconds <- list(
    c("Ac.1", "Re.1"), c("Ac...4", "Re...5"), c("Ac2", "Re2"), c("AcTightened", "ReTightened"),
    c("Reduced Ac", "Reduced Re"), c("Acceptance number", "Rejection number")
  )
  for (names in seconds) {
    table <- cbind(double_plan, stats::setNames(data.frame(c(0, 3), 3:4), names))
    expect_read_as(table, double_plan, "more than one set")
  }
  both <- data.frame(n = c(80, 160), Ac = c(0, 3), Re = 3:4, accept = c(1, 4), reject = 4:5)
  expect_read_as(both, double_plan, "read with \"accept\" and \"reject\"")
  expect_row(csv("n,Ac1,Re1,Ac2,Re2", "80,2,3,1,2"), NULL, "several sets")
  expect_row(csv("Sample size,Sample size,Ac,Re", "80,32,2,3"), NULL, "two columns")
})

test_that("a single plan and Simon's design may be one row", {
  single <- as_sequential_test(csv("N,n,c", "1000,80,2"), lots)
  expect_relative(unname(single$error_rate), c(1 - pbinom(2, 80, 0.01), pbinom(2, 80, 0.06)))
  expect_read_as(csv("Sample size,Acceptance number", "80,2"), csv("n,Ac,Re", "80,2,3"))
  expect_read_as(csv("r1,n1,r,n,EN(p0),PET(p0)", "1,10,5,29,15.01,0.7361"), simon_table,
                 theta = rates)
  expect_row(csv("n,c", "80,2", "125,3"), 2, "Choose one")
  expect_row(csv("r1,n1,r,n", "1,10,5,29", "1,15,5,25"), 2, "Choose one")
  expect_row(csv("r1,n1,r,n", "1,19,5,10"), 1, "both stages")
  expect_row(csv("r1,n1,r,n", ",10,5,29"), 1, "both be given")
})

test_that("a long table may have lost its infinite ends", {
  for (name in c("poisson", "normal")) {
    test <- model_example(name)
    table <- boundaries(test)
    for (blank in list(NA, ".", "#NAME?")) {
      lost <- table
      lost[2:3] <- lapply(table[2:3], function(ends) replace(ends, is.infinite(ends), blank))
      expect_equal(expect_silent(as_sequential_test(lost, test$theta, test$model))$errors,
                   test$errors, tolerance = 1e-12)
    }
  }
})

test_that("numbers may have decimal commas and marks between thousands", {
  csv2 <- function(...) csv("n;Ac;Re", ..., read = read.csv2)
  rare <- c(0.001, 0.005)
  clean <- data.frame(n = c(1000, 2000), Ac = c(1, 4), Re = c(4, 5))
  for (mark in c(".", " ", "\u00a0", "'")) {
    expect_read_as(csv2(paste0(1:2, mark, c("000;1;4", "000;4;5"))), clean, theta = rare)
  }
  expect_read_as(transform(clean, n = c("1,000", "2,000")), clean, theta = rare)
  expect_read_as(csv2("1.000;1;4", "2.000;4;5"), clean, "read as 1000", rare, model_poisson())
  expect_read_as(csv("n,Ac,Re", "10.000,1.000,-", "29.000,5.000,6.000"), simon_table, theta = rates)

  expect_sums <- function(table, ac, re, words = NULL) {
    clean <- data.frame(n = c(20, 40), Ac = ac, Re = re)
    expect_read_as(table, clean, words, c(0, 1), model_normal(2))
  }
  expect_sums(csv2("20;\u22122,5;\u2013", "40;20,25;20,25"), c(-2.5, 20.25), c(NA, 20.25))
  expect_sums(csv2("20;-;25,375", "40;20,125;20,125"), c(NA, 20.125), c(25.375, 20.125))
  expect_sums(csv2("20;2,125;25", "40;20;20", ";-;"), c(2.125, 20), c(25, 20), "read as 2.125")
})

test_that("a cell that cannot be read is quoted, with its row", {
  for (cell in c("ca. 5", "17%", "#DIV/0!", "{5}", "5,5,5")) {
    table <- transform(simon_table, poor_at_most = c("1", cell))
    error <- expect_refusal(as_sequential_test(table, rates), "x")
    expect_match(conditionMessage(error), paste0("\"", cell, "\""), fixed = TRUE)
    expect_identical(error$row, 2L)
  }
  expect_row(transform(simon_table, n = c(10, Inf)), 2, "not Inf")
  expect_row(transform(simon_table, n = c("10", "29\xb0")), 2, "not \"29")
  expect_read_as(transform(simon_table, good_at_least = c("\x96", "6")), simon_table, theta = rates)
})

test_that("a table past a limit is refused, and a long one within them is read", {
  refused <- function(table, ...) expect_refusal(as_sequential_test(table, ...), "x", "limit")
  long <- data.frame(n = c(1, 5e6), until = c(5e6 - 1, 5e6), Ac = c(NA, 50), Re = 51)
  refused(long, 1:2, model_normal(1))
  refused(long, 1:2, model_negbin(1))
  refused(data.frame(n = 1:6e6, Ac = 0, Re = 2), lots)
  refused(data.frame(n = 1:1.1e6, Ac = 0, Re = 2), lots)
  refused(data.frame(n = as.character(1:3e5), Ac = 0, Re = 2), lots)
  test <- design_optimal(c(1e-5, 4e-5), lambda = 2e6, horizon = 9.5e5)
  found <- expect_silent(as_sequential_test(boundaries(test, "wide"), test$theta))
  expect_relative(found$error_rate, test$error_rate)
})

test_that("a huge cut-off means no stop", {
  for (model in list(model_normal(10), model_normal(0.01), model_poisson(), model_negbin(2))) {
    theta <- c(1, 2) * (model$sd %||% 2) / 2
    cut <- 60 * theta[1] + if (model$name == "normal") c(0, 0) else 0:1
    read <- function(none) {
      plan <- data.frame(n = c(10, 20, 40), at_most = c(-none, 20 * theta[1], cut[1]),
                         at_least = c(none, none, cut[2]))
      expect_silent(as_sequential_test(plan, theta, model))
    }
    for (none in c(999999, 1e9, 1e300)) {
      expect_identical(read(none), read(NA))
    }
  }
  long <- data.frame(n = c(20, 20, 40, 40), from = c(-Inf, 1e9, -1e9, 100),
                     to = c(0, Inf, 100, 1e9), action = paste0("accept H", 1:2))
  wide <- data.frame(n = c(20, 40), at_most = c(0, 100), at_least = c(NA, 100))
  expect_same_test(as_sequential_test(long, c(0, 5), model_normal(10)),
                   as_sequential_test(wide, c(0, 5), model_normal(10)))
})

test_that("a plan from a spreadsheet is evaluated, replanned and run on data", {
  plan <- read.csv2(text = c(
    "Stage;Lot size;Sample size;Cumulative sample size;Acceptance number;Rejection number",
    "First;1.000;50;50;0;3", "Second;1.000;50;100;3;4"
  ))
  test <- expect_silent(as_sequential_test(plan, c(good = 0.01, bad = 0.08)))
  first <- dbinom(0:2, 50, 0.08)
  expect_relative(test$error_rate[["bad"]], first[1] + sum(first[2:3] * pbinom(2:1, 50, 0.08)))
  later <- replan(test, 104, after = 50, protect = "bad")
  run <- run_test(later, rep(c("fail", "pass"), c(2, 102)), success = "fail")
  expect_identical(run[c("decision", "n")], list(decision = 1L, n = 104L))
})
