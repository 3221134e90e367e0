test_that("the objective is the highest of several peaks", {
  test <- design_minimax(c(0.65, 0.2, 0.4), c(0.05, 0.01, 0.1))
  curve <- ESS(test, seq(0.2, 0.65, length.out = 4001))
  expect_gte(sum(diff(sign(diff(curve))) < 0), 2)
  expect_gte(test$certificate$objective, max(curve))
  expect_relative(test$certificate$objective, max(curve), 1e-6)
})

test_that("an easy pair beside a hard one does not spoil the test", {
  test <- design_minimax(c(0.1, 0.5, 0.6), 0.05)
  expect_targets_met(test)
  expect_lt(gap(test), 0.005)
  for (theta in list(c(0.08, 0.42, 0.54), c(0.45, 0.57, 0.85), c(0.17, 0.55, 0.66))) {
    expect_lt(gap(design_minimax(theta, c(0.025, 0.1, 0.05))), 0.005)
  }
})

test_that("a peak in an outer gap, whose weight is tiny, is kept in line", {
  for (theta in list(seq(0.05, 0.95, 0.1), seq(0.1, 0.8, 0.1))) {
    expect_lt(gap(design_minimax(theta, if (length(theta) == 10) 0.05 else 0.01)), 5e-4)
  }
})

test_that("targets for pairs cost no more than the same limit on all errors to either side", {
  theta <- c(0.08, 0.23, 0.38, 0.53, 0.69, 0.84)
  test <- design_minimax(theta, matrix(0.001, 6, 6))
  expect_targets_met(test)
  # The lower bound for those stricter targets is 321.70.
  expect_lt(test$certificate$objective, 321.70 * 1.0004)
})

test_that("certain hypotheses are allowed", {
  expect_identical(design_minimax(c(0, 1), 0.05)$max_n, 1L)
  # Under 0.1, the first 28 observations all fail with a chance of over 0.05.
  expect_identical(design_minimax(c(0, 0.1), 0.05)$max_n, 29L)
})

test_that("in a large lot, each of a few numbers of defectives has its say", {
  for (items in list(c(5, 25), c(2, 20, 100))) {
    proof <- design_minimax(items / 5000, 0.05, model = model_lot(5000))$certificate
    expect_lt(proof$objective, 1.002 * proof$lower_bound)
  }
})

test_that("measurements are not slow between an easy pair of hypotheses", {
  for (looks in list(NULL, 1:4 * 31)) {
    proof <- design_minimax(c(0, 0.39, 2.52), c(0.03, 0.2, 0.1), looks = looks,
                            model = model_normal(1))$certificate
    expect_lt(proof$objective, 1.005 * proof$lower_bound)
  }
})
