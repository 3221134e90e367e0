test_that("following the table by hand agrees with run_test()", {
  withr::local_seed(8)
  for (name in c("two", "minimax", "batches", "four", "fixed", "undecided")) {
    test <- example_test(name)
    table <- boundaries(test)
    for (theta in runif(25)) {
      x <- rbinom(test$horizon, 1, theta)
      s <- cumsum(x)[table$n]
      rows <- table[table$from <= s & s <= table$to, ]
      stop <- rows[rows$action != "continue", ][1, ]
      run <- run_test(test, x)
      label <- names(test$ess)[run$decision]
      verdict <- if (is.na(label)) "undecided" else paste("accept", label)
      expect_identical(list(run$n, verdict), list(stop$n, stop$action))
      expect_identical(rows$n[rows$n <= run$n], unique(table$n[table$n <= run$n]))
    }
  }
})

test_that("the table lists exactly the stops that can be reached", {
  test <- example_test("minimax")
  table <- as.data.frame(test)
  expect_named(table, c("n", "from", "to", "action"))
  table <- table[table$action != "continue", ]
  listed <- paste(rep(table$n, table$to - table$from + 1), unlist(Map(seq, table$from, table$to)))
  expect_identical(listed, with(direct_stops(as.matrix(test), 0.5), paste(n, successes)))
  expect_identical(unique(boundaries(example_test("batches"))$n), example_test("batches")$looks)
})

test_that("the wide table has a row for each look, and two columns for a middle hypothesis", {
  expected <- data.frame(
    n = c(10L, 29L), until = c(10L, 29L), poor_at_most = c(1L, 5L), good_at_least = c(NA, 6L)
  )
  test <- design_optimal(rev(rates), c(0.2, 0.05), ess_at = 0.1, n_looks = 1:2)
  expect_identical(boundaries(test, "wide"), expected)
  expect_named(
    boundaries(example_test("batches"), "wide"),
    c("n", "until", "low_at_most", "mid_at_least", "mid_at_most", "high_at_least")
  )
})

test_that("a rule for rare events takes a row for each change of a cut-off", {
  table <- boundaries(design_optimal(c(good = 0.001, bad = 0.005), c(0.05, 0.1)), "wide")
  expect_lt(nrow(table), 50)
  expect_identical(table$n[-1], table$until[-nrow(table)] + 1L)
})

test_that("a test that is not orderly has the long table only", {
  action <- c("accept poor", "accept good", "accept poor")
  table <- data.frame(n = 2, from = 0:2, to = 0:2, action)
  test <- as_sequential_test(table, rates)
  expect_refusal(boundaries(test, "wide"), "format", "order")
  expect_refusal(run_test(test, 0:1, ordering = "stagewise"), "ordering", "order")
  expect_equal(boundaries(test), table)
  expect_output(print(test), "type I error")
})
