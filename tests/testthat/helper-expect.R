# Every element agrees to a relative tolerance, however small it is.
expect_relative <- function(actual, expected, tolerance = 1e-10) {
  testthat::expect_length(actual, length(expected))
  excess <- abs(actual - expected) - tolerance * abs(expected)
  testthat::expect_lte(max(excess), 0)
}

expect_within <- function(actual, expected, distance) {
  testthat::expect_length(actual, length(expected))
  testthat::expect_lte(max(abs(actual - expected)), distance)
}

# The call fails with a classed error that names the argument.
expect_refusal <- function(call, arg, kind = "argument") {
  error <- testthat::expect_error(call, class = paste0("multihypothesis_error_", kind))
  testthat::expect_identical(error$arg, arg)
  # An error is worded anew each time that it is asked, which takes longer than most refusals.
  error$words <- conditionMessage(error)
  testthat::expect_match(error$words, paste0("`", arg, "`"), fixed = TRUE)
  invisible(error)
}

# The message of such an error, on one line.
refusal_words <- function(...) {
  gsub("\\s+", " ", expect_refusal(...)$words)
}

# The call warns, with a class and the argument's name, and gives its value.
expect_caution <- function(call, arg, kind, words = NULL) {
  class <- paste0("multihypothesis_warning_", kind)
  testthat::local_reproducible_output(width = 1000)
  warning <- testthat::expect_warning(value <- call, words, class = class)
  testthat::expect_identical(warning$arg, arg)
  invisible(value)
}

error_ratios <- function(errors, alpha) {
  stats::na.omit(as.vector((if (is.matrix(alpha)) errors else rowSums(errors)) / alpha))
}

largest_ratio <- function(errors, alpha) {
  max(error_ratios(errors, alpha))
}

# By the direct implementation, the test is orderly, reports its errors truly and meets its
# targets.
expect_targets_met <- function(test) {
  testthat::expect_true(direct_orderly(as.matrix(test), test$theta))
  errors <- direct_errors(as.matrix(test), test$theta)
  expect_relative(unname(test$errors), errors)
  testthat::expect_lte(largest_ratio(errors, test$alpha), 1 + 1e-12)
}

# At no look does the test go on from a cell in which its verdict is certain and allowed.
expect_curtailed <- function(test) {
  verdicts <- direct_verdicts(as.matrix(test))
  rows <- boundaries(test)
  rows <- rows[rows$action == "continue", ]
  in_row <- function(n, from, to) {
    intersect(verdicts[[n]][from:to + 1], which(vapply(own_looks(test), `%in%`, NA, x = n)))
  }
  testthat::expect_length(unlist(Map(in_row, rows$n, rows$from, rows$to)), 0)
}

# Each hypothesis is accepted at its own looks only.
expect_looks_kept <- function(test) {
  stops <- direct_stops(as.matrix(test), 0.5)
  stops <- stops[stops$accept > 0, ]
  testthat::expect_true(all(unlist(Map(`%in%`, stops$n, own_looks(test)[stops$accept]))))
}

# The direct implementation finds the certificate's bound from its multipliers.
expect_bound_recomputes <- function(test, least = direct_least(test), tolerance = 1e-8) {
  proof <- test$certificate
  own <- rownames(proof$lambda)
  priced <- if (is.matrix(test$alpha)) {
    proof$lambda * test$alpha[own, ]
  } else {
    apply(proof$lambda, 1, max) * test$alpha[own]
  }
  is_power <- own %in% names(test$alpha)[test$power_for]
  undecided <- proof$lambda_undecided - is_power * apply(proof$lambda, 1, max)
  undecided <- undecided * test$undecided_target[own]
  bound <- least - sum(priced, undecided, na.rm = TRUE)
  expect_relative(proof$lower_bound, bound, tolerance)
  testthat::expect_equal(sum(proof$weights), 1)
}

gap <- function(test) {
  test$certificate$objective / test$certificate$lower_bound - 1
}

# Other R processes can load only an installed package, not one from `load_all()`.
skip_unless_installed <- function() {
  testthat::skip_if(system.file("Meta", package = "multihypothesis") == "", "not installed")
}
