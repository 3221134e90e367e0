theta <- c(0.3, 0.4, 0.5)

wrong <- function(test, theta) {
  vapply(1:3, function(i) sum(vapply((1:3)[-i], function(j) PAccept(test, theta[i], j), 0)), 0)
}

test_that("all ten rows of Table 1 come out", {
  table <- paper_table(1)
  expect_equal(nrow(table), 10)
  divergence <- function(a, b) a * log(a / b) + (1 - a) * log((1 - a) / (1 - b))
  nearest <- vapply(1:3, function(i) min(divergence(theta[i], theta[-i])), 0)
  for (row in split(table, table$alpha)) {
    test <- MSPRT(4000, rep(log(2 / row$alpha), 3), theta)
    printed <- function(prefix) unlist(row[paste0(prefix, 1:3)], use.names = FALSE)
    errors <- wrong(test, theta)
    expect_equal(if (row$alpha > 1e-6) round(errors, 6) else signif(errors, 3), printed("error_"))
    expect_equal(round(ESS(test, theta), 1), printed("ess_"))
    expect_equal(round(ESS(test, theta) * nearest / -log(row$alpha), 2), printed("ratio_"))
  }
})

test_that("the unbalanced example comes out", {
  test <- OptTest(4000, array(c(200, 500, 200), c(3, 3)), theta, c(0.01, 0.01, 0.98), theta)
  expect_equal(signif(wrong(test, theta), 3), c(0.00513, 0.0888, 0.0684))
  expect_equal(round(ESS(test, theta), 1), c(320.1, 258.5, 101.3))
  expect_equal(round(ESS(MSPRT(4000, c(4.9, 3, 1.69), theta), theta), 1), c(140.2, 239.2, 134.7))
})

test_that("the Kiefer-Weiss example comes out", {
  test <- OptTest(1200, array(200, c(3, 3)), three, c(0.5, 0.5), c(0.4026, 0.5974))
  expect_equal(round(wrong(test, three), 4), c(0.0367, 0.0699, 0.0367))
  expect_equal(round(ESS(test, 0.4026), 4), 56.1985)
  expect_identical(maxNumber(test), 160)
  peak <- summary(as_sequential_test(test, three))
  expect_equal(round(c(peak$max_ess, 0.5 - abs(peak$max_ess_at - 0.5)), 4), c(56.1996, 0.4034))
})

test_that("the Kiefer-Weiss problem is solved from its error rates alone", {
  expect_targets_met(example_test("minimax"))
  expect_lt(example_test("minimax")$certificate$objective, 56.1)
})

test_that("both halves of Table 2 are rebuilt from their error rates", {
  skip_on_cran()
  table <- paper_table(2)
  expect_equal(nrow(table), 8)
  for (row in split(table, table$alpha)) {
    printed <- function(prefix) unlist(row[paste0(prefix, 1:3)], use.names = FALSE)
    bayes <- OptTest(4000, exp(printed("log_lambda_")), theta, rep(1 / 3, 3), theta)
    msprt <- MSPRT(4000, printed("log_a_"), theta)
    fits <- list(
      design_optimal(theta, row$alpha, horizon = 4000),
      design_msprt(theta, row$alpha, horizon = 4000)
    )
    expect_lte(mean(fits[[1]]$ess), 1.005 * mean(ESS(bayes, theta)))
    expect_lte(mean(fits[[2]]$ess), 1.005 * mean(ESS(msprt, theta)))
    expect_lte(max(wrong(fits[[1]], theta), wrong(fits[[2]], theta)), row$alpha)
  }
})
