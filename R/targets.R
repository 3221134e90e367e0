#' Error targets, and orderly tests
#'
#' @description
#' The *targets* are the error rates that you give a design function as `alpha`.
#' The exact error probabilities of its test meet them. An error within a relative
#' 1e-12 of its target meets it, in every search and every proof, so the errors of an
#' existing plan can serve as targets. The test is not randomised, and the same call always
#' gives the same test.
#'
#' If no test is found, the error has class `multihypothesis_error_unmet`. Its field
#' `proved` says whether it is proved that no orderly test meets the targets within the
#' horizon, and its field `horizon` holds one that works, or `NA`.
#'
#' @section Orderly tests:
#' Every test designed from `alpha` is *orderly*, which means two things.
#'
#' * Its rule is a table of cut-offs. At each look, the lowest hypothesis is accepted up to some
#'   running total, the highest from some total on, and each of the others in one interval
#'   between, in rising order.
#' * It never goes against the data. It does not accept a hypothesis when the observed proportion,
#'   rate or mean has passed a neighbouring one (for a class, its facing end), nor when a hypothesis
#'   beyond its neighbours is likelier.
#'
#' The second condition can cost observations where a target is very loose, such as a power below a
#' half. If no test within the horizon is found that keeps to it, it is dropped. The field
#' `against_data` is then `TRUE`, and printing says so.
#'
#' A test from [design_optimal()] or [design_minimax()] also stops at any look where its verdict
#' is already certain. Among equally fast tests, these two and [design_fixed()] return the one with
#' the least sum of error over target. Its last cut-off is then where the likelihood ratio puts it,
#' as far as the targets allow.
#'
#' @name targets
#' @examples
#' error <- tryCatch(design_optimal(c(0.2, 0.4), 0.05, horizon = 30), error = identity)
#' error[c("proved", "horizon")]
NULL
