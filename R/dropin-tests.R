#' The tests of the paper's script
#'
#' These functions have the names, arguments and results of those in the R script that
#' accompanies Novikov (2023). To start from error rates instead of multipliers, use
#' [design_optimal()].
#'
#' Write \eqn{p_i} for `dbinom(s, n, th[i])`. Accepting hypothesis \eqn{j} costs
#' \eqn{c_j}, the sum over \eqn{i \ne j} of `lam[i, j]` times \eqn{p_i}. One more
#' observation costs \eqn{g}, the sum of `gam * dbinom(s, n, thgam)`.
#'
#' * `OptTest()` minimises the weighted expected sample size plus the errors times their
#'   multipliers. It accepts the cheapest hypothesis, the last of equals, and continues
#'   where going on is strictly cheaper than stopping.
#' * `DBCTest()`, or `SimplifiedOpt()`, needs no backward induction. It accepts the cheapest
#'   hypothesis, the first of equals, and continues where every \eqn{c_j} is strictly above \eqn{g}.
#'   It ends at the first stage at which no cell continues.
#' * `MSPRT()` accepts the \eqn{i} for which \eqn{\log(p_i / p_j)} is strictly above
#'   `lA[j]` for every other \eqn{j}. Elsewhere `accept` is 0 and `cont` is `TRUE`, so it
#'   can end undecided at `H`.
#'
#' Where the two sides of one of these comparisons agree to nine digits, the rounding
#' of R's [dbinom()] settles it, as it does in the script.
#'
#' @section Memory:
#' The vectors in the result hold runs of equal cells, so memory grows in step with
#' `H`. A vector expands for good when it is edited, or when R needs it whole, as
#' `==`, `!`, [identical()] and [saveRDS()] do. A fully expanded test takes
#' `4 * H^2` bytes, or `6 * H^2` with doubles: 64 MB at `H = 4000`, but 40 GB at
#' `H = 100000`. To save a long test or send it to a worker, first convert it with
#' [as_sequential_test()].
#'
#' The package's compiled code reads those runs. Reinstalling or unloading it inside a
#' running R therefore invalidates the list-matrices made earlier: save them first, and read
#' them back after a restart. A `sequential_test` is not affected.
#'
#' @param H A whole number from 1 to 100,000: the horizon. `DBCTest()` takes any larger
#'   one if its test ends within that many stages.
#' @param lam A numeric k x k matrix or data frame of multipliers, with a row for each
#'   true hypothesis and a column for each accepted one; the diagonal is not read. Or a
#'   numeric vector with one value for each row.
#' @param th A numeric vector of k probabilities: the hypotheses.
#' @param gam A numeric vector of weights, one for each of `thgam`. It is not normalised.
#' @param thgam A numeric vector of the probabilities at which the expected sample size
#'   counts.
#' @param lA A numeric vector of k thresholds on the log scale.
#' @return A list-matrix with rows `cont` and `accept` and a column for each stage.
#'   `test[1, ][[n]]` and `test[2, ][[n]]` have length `n + 1`, and element `s + 1` is
#'   the cell of `s` successes. `cont` is logical. `accept` is integer from `OptTest()`
#'   and double from the others (as in the script, `DBCTest()` can have integers in its
#'   first stages).
#'
#'   Parts of `lam`, `gam` or `lA` that are not read give a warning of class
#'   `multihypothesis_warning_ignored`.
#' @inherit multihypothesis-package references
#' @seealso [PAccept()] to evaluate a test; `vignette("switching")`.
#' @examples
#' th <- c(0.3, 0.4, 0.5)
#' test <- OptTest(4000, array(c(200, 500, 200), c(3, 3)), th, c(0.01, 0.01, 0.98), th)
#' ESS(test, th)
#'
#' ESS(DBCTest(4000, c(200, 500, 200), th, rep(1 / 3, 3), th), th)
#' ESS(MSPRT(4000, c(4.9, 3, 1.69), th), th)
#' @export
OptTest <- function(H, lam, th, gam, thgam) { # nolint: object_name_linter.
  horizon <- check_columns(H)
  problem <- check_lagrangian(lam, th, gam, thgam, spare_weights = TRUE)
  engine(rs_optimal_matrix, problem, horizon, blame = c(work = "H"))
}

#' @rdname OptTest
#' @export
DBCTest <- function(H, lam, th, gam, thgam) { # nolint: object_name_linter.
  horizon <- check_whole(H, "H")
  problem <- check_lagrangian(lam, th, gam, thgam, spare_weights = FALSE)
  tried <- min(horizon, most_columns + 1)
  test <- engine(rs_simplified_matrix, problem, tried, blame = c(work = "H"))
  # Any horizon will do for a test that ends by itself within the limit.
  if (ncol(test) > most_columns) {
    check_columns(horizon)
  }
  test
}

#' @rdname OptTest
#' @export
SimplifiedOpt <- DBCTest # nolint: object_name_linter.

#' @rdname OptTest
#' @export
MSPRT <- function(H, lA, th) { # nolint: object_name_linter.
  horizon <- check_columns(H)
  th <- check_th(th)
  thresholds <- check_la(lA, length(th))
  engine(rs_msprt_matrix, th, thresholds, horizon, blame = c(work = "H", thresholds = "lA"))
}
