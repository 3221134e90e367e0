# Whether any cut-offs at this size meet the targets, by trying them all.
some_cuts_work <- function(n, theta, alpha) {
  k <- length(theta)
  cuts <- expand.grid(rep(list(-1:n), k - 1))
  any(apply(cuts, 1, function(cut) {
    if (is.unsorted(cut)) {
      return(FALSE)
    }
    errors <- t(sapply(theta, function(p) diff(pbinom(c(-1, cut, n), n, p)))) * (1 - diag(k))
    all((if (is.matrix(alpha)) errors else rowSums(errors)) <= alpha, na.rm = TRUE)
  }))
}

test_that("no smaller sample has cut-offs that meet the targets", {
  problems <- list(
    list(c(0.1, 0.3), c(0.05, 0.2)),
    list(c(0.1, 0.5, 0.85), c(0.1, 0.15, 0.08)),
    list(c(0.1, 0.5, 0.85), rbind(c(NA, 0.1, 0.01), c(0.05, NA, 0.1), c(NA, 0.08, NA)))
  )
  for (problem in problems) {
    test <- do.call(design_fixed, problem)
    expect_targets_met(test)
    works <- vapply(seq_len(test$max_n), some_cuts_work, NA, problem[[1]], problem[[2]])
    expect_identical(which(works), test$max_n)
    expect_identical(unname(test$ess), rep(as.double(test$max_n), length(test$theta)))
  }
})

test_that("the order of the hypotheses does not matter", {
  shuffled <- design_fixed(three[c(2, 3, 1)], 0.05)
  expect_identical(shuffled$errors[names(three), names(three)], example_test("fixed")$errors)
})

test_that("an error that equals its target meets it", {
  expect_identical(design_fixed(c(0.1, 0.9), 0.028)$max_n, 3L)
  for (theta in list(c(0.5, 0.8), c(0.02, 0.05), c(0.5, 0.51), three)) {
    plan <- design_fixed(theta, 0.1)
    expect_identical(design_fixed(theta, rowSums(plan$errors))$errors, plan$errors)
  }
})
