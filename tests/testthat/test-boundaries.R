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
