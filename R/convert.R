#' Convert between the two forms of a test
#'
#' `as_sequential_test()` gives a test from an old script everything that a designed
#' test has: [summary()][summary.sequential_test()], [plot()][plot.sequential_test()],
#' [run_test()] and the rest. `as.matrix()` goes the other way.
#'
#' @param x For `as_sequential_test()`, a list-matrix as [OptTest()] returns; a
#'   [sequential_test] is returned as it is. For `as.matrix()`, a `sequential_test` with
#'   a horizon of at most 100,000.
#' @param theta A numeric vector of distinct probabilities: the hypotheses, in the order
#'   in which `x` numbers them. Names label them.
#' @param ... Not used.
#' @return A `sequential_test`, or a list-matrix.
#' @examples
#' theta <- c(low = 0.3, mid = 0.5, high = 0.7)
#' old <- MSPRT(300, rep(log(40), 3), theta)
#' test <- as_sequential_test(old, theta)
#' test
#' identical(as.matrix(test), old)
#' @export
as_sequential_test <- function(x, theta) {
  call <- current_env()
  check_given(x, "x", call)
  if (inherits(x, "sequential_test")) {
    check_test(x, "x")
    if (!missing(theta) && !is_same_theta(check_hypotheses(theta), x$theta)) {
      abort_about("theta", "{.arg theta} must be that of {.arg x}, or left out.", call)
    }
    return(x)
  }
  check_list_matrix(x, "x")
  theta <- check_hypotheses(theta)
  found <- engine(rs_from_matrix, x, theta, blame = c(test = "x", hypotheses = "theta"))
  # Many tests cannot stop in their first stages. That alone is no schedule.
  looks <- if (any(diff(found$looks) > 1) || length(found$looks) == 1) found$looks
  integer_stages <- sum(!vapply(unclass(x)[2, ], is.double, NA))
  new_sequential_test("converted", list(theta = theta, looks = looks), found, integer_stages)
}

is_same_theta <- function(given, own) {
  identical(given, own) || identical(given, unname(own))
}

#' @rdname as_sequential_test
#' @export
as.matrix.sequential_test <- function(x, ...) {
  check_test(x, "x")
  if (x$horizon > most_columns) {
    abort_about("x", c(
      "{.arg x} has a horizon of {format_count(x$horizon)}, and the limit for a list-matrix is
       {format_count(most_columns)}.",
      i = "Use {.fn boundaries} to see the rule. {.fn ESS} and the like take the test as it is."
    ), current_env(), "limit")
  }
  engine(rs_to_matrix, x, as.integer(x$integer_stages), blame = c(test = "x"))
}
