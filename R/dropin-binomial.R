#' Binomial probabilities and likelihood ratios, as in the paper's script
#'
#' @param n A whole number of observations.
#' @param th,th1,th2 Each one number: a probability of success.
#' @return A double vector with a value for each of 0 to `n` successes: from `pmf()` its
#'   probability, and from `llRatio()` the log-likelihood ratio of `th1` to `th2`.
#' @examples
#' pmf(4, 0.3)
#' llRatio(4, 0.3, 0.5)
#' @export
pmf <- function(n, th) {
  n <- check_count(n, "n", rs_limits()$horizon, "observations", least = 0)
  th <- check_probability(th, "th")
  engine(rs_pmf, n, th)
}

#' @rdname pmf
#' @export
llRatio <- function(n, th1, th2) { # nolint: object_name_linter.
  n <- check_count(n, "n", rs_limits()$horizon, "observations", least = 0)
  th1 <- check_probability(th1, "th1")
  th2 <- check_probability(th2, "th2")
  engine(rs_log_ratios, n, th1, th2)
}
