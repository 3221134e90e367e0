#' Exact characteristics, as in the paper's script
#'
#' Sampling stops at the last stage of `test`, whatever `cont` says there. Cells that
#' sampling cannot reach may hold `NA`.
#'
#' @param test A list-matrix as [OptTest()] returns, whether edited, reloaded or built
#'   with `rbind(cont, accept)`, or a [sequential_test].
#' @param th A numeric vector of probabilities of success.
#' @param i A whole number: the position of a hypothesis, or 0 for no decision.
#' @param k A whole number of observations.
#' @return `PAccept()`, `ESS()` and `prob_to_stop_after()` give a double for each element
#'   of `th`: the probability of accepting hypothesis `i`, the expected sample size, and
#'   the probability that the sample size exceeds `k`. `ASN()` is another name for `ESS()`.
#'
#'   `maxNumber()` gives, as a double, the first stage at which no cell continues,
#'   reachable or not, or else the last stage.
#' @seealso [operating_characteristics()] for all of these in one table.
#' @examples
#' th <- c(0.3, 0.5, 0.7)
#' test <- OptTest(1200, array(200, c(3, 3)), th, c(0.5, 0.5), c(0.4026, 0.5974))
#' PAccept(test, th, 2)
#' ESS(test, 0.4026)
#' prob_to_stop_after(test, 0.5, 100)
#' maxNumber(test)
#' curve(ESS(test, x), 0.2, 0.8)
#' @export
PAccept <- function(test, th, i) { # nolint: object_name_linter.
  test <- check_any_test(test)
  th <- check_probabilities(th, "th")
  i <- check_whole(i, "i", least = 0)
  engine(rs_acceptance, test, th, min(i, .Machine$integer.max))
}

#' @rdname PAccept
#' @export
ESS <- function(test, th) { # nolint: object_name_linter.
  test <- check_any_test(test)
  th <- check_probabilities(th, "th")
  engine(rs_ess, test, th)
}

#' @rdname PAccept
#' @export
ASN <- ESS # nolint: object_name_linter.

#' @rdname PAccept
#' @export
prob_to_stop_after <- function(test, th, k) {
  test <- check_any_test(test)
  th <- check_probabilities(th, "th")
  k <- check_whole(k, "k", least = -Inf)
  engine(rs_survival, test, th, min(max(k, 0), .Machine$integer.max))
}

#' @rdname PAccept
#' @export
maxNumber <- function(test) { # nolint: object_name_linter.
  test <- check_any_test(test)
  engine(rs_first_closed_stage, test)
}
