#' The largest problems
#'
#' A problem beyond one of these limits is refused at once, with an error of class
#' `multihypothesis_error_limit` that says what to change.
#'
#' | Quantity | Limit |
#' | --- | --- |
#' | Horizon of a `sequential_test`; `n` in [pmf()] and [llRatio()] | 5,000,000 |
#' | Horizon of a list-matrix: `H`, and [as.matrix()][as.matrix.sequential_test()] | 100,000 |
#' | Hypotheses | 100 |
#' | Horizon times hypotheses | 15,000,000 |
#' | Looks to choose (`n_looks`) | 20 |
#' | ESS points (`ess_at`, `thgam`) | 1,000 |
#' | Probabilities to evaluate at in one call | 1,000,000 |
#' | Values in one argument or result, such as `x`, `nsim` or [boundaries()] | 20,000,000 |
#' | Replications (`nMC`) | 1,000,000,000 |
#' | Smallest error target | 1e-100 |
#' | Work in one pass | 3e10 steps |
#'
#' The other [models] have further limits:
#'
#' * A lot has at most 1e12 items, and the horizon cannot pass it.
#' * For counts, the likely totals at a look must span at most 2,000,000 under each hypothesis, and
#'   stay below 500,000,000. Data may total 1e9. The negative binomial `size` is from 1e-6 to 1e100.
#' * Normal means must be within 100,000 standard deviations of each other, and 1e12 of zero. `sd`
#'   is from 1e-100 to 1e100.
#' * For counts and measurements, the smallest error target is 1e-30.
#'
#' Those models go from look to look, so their work grows with the looks and with the spread of
#' the totals. Where a problem is refused, give fewer `looks`.
#'
#' For Bernoulli data, a step is one cell of the triangle of sample sizes and successes, one
#' simulated observation, or about as much arithmetic. A search makes some tens of passes, or
#' hundreds with many targets.
#'
#' Only cells in which sampling can go on count as work. When each pair of neighbouring
#' hypotheses has an ESS point at or beyond each of its ends, as with the default
#' `ess_at`, their number grows in step with the horizon. With all the weight on one
#' side it can grow with the square, and the work limit is met at a horizon of a few
#' hundred thousand.
#'
#' @name limits
#' @examples
#' try(design_optimal(c(0.4, 0.6), alpha = 0.05, horizon = 1e12))
#' try(design_optimal(c(0.5, 0.5000001), alpha = 0.05))
NULL

# The limits on what R holds. The engine's own come from `rs_limits()`.
most_columns <- 1e5
most_points <- 1000
most_probabilities <- 1e6
most_rows <- 2e7
most_replications <- 1e9
most_chosen_looks <- 20
exposure_range <- c(1e-15, 1e15)
most_items <- 1e12
most_total <- 1e9
least_target <- 1e-100
least_walk_target <- 1e-30

check_limit <- function(size, limit, what, arg, call) {
  if (size > limit) {
    abort_about(arg, c(
      "{.arg {arg}} asks for {format_count(size)} {what}, and the limit is {format_count(limit)}.",
      i = "Make {.arg {arg}} smaller. See {.code ?limits}."
    ), call, "limit")
  }
}

check_horizon_limit <- function(horizon, k, arg, call, items = Inf) {
  if (horizon > items) {
    abort_about(arg, "{.arg {arg}} goes up to {format_count(horizon)}, but the lot has only
                      {count_of(items, 'item')}.", call)
  }
  limits <- rs_limits()
  check_limit(horizon, min(limits$horizon, limits$rule_size %/% k), "observations", arg, call)
}
