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
#' | Looks in `timing` | 100 |
#' | `look_cost` | 1e12 |
#' | Looks that differ from the plan's, for error spending and [monitor_test()] | 200 |
#' | All looks from the first that differs | 1,000 |
#' | Looks in the protocol's table of [boundaries()] | 10,000 |
#' | ESS points (`ess_at`, `thgam`) | 1,000 |
#' | Values to evaluate at in one call | 1,000,000 |
#' | Values in one argument or result, such as `x`, `nsim` or [boundaries()] | 20,000,000 |
#' | Rows of a plan or of analyses | 3,000,000 |
#' | Raw rows for [monitor_test()] | 20,000,000 |
#' | Cut-offs of a wide table: in all rows or, for counts and measurements, looks | 2,000,000 |
#' | Different texts in a table's column, if it is not stored as numbers | 200,000 |
#' | Looks of a table for Poisson or negative binomial counts | 200,000 |
#' | Looks of a table for measurements or a rule on z | 50,000 |
#' | Replications (`nMC`) | 1,000,000,000 |
#' | Smallest error target | 1e-100 |
#' | Work in one pass | 3e10 steps, or with `n_looks` 3e8 |
#'
#' The other [models] have further limits:
#'
#' * A lot has at most 1e12 items, and the horizon cannot pass it.
#' * For counts, the likely totals at a look must span at most 2,000,000 under each hypothesis, and
#'   stay below 500,000,000. Data may total 1e9. The negative binomial `size` is from 1e-6 to 1e100.
#' * Normal means must be within 100,000 standard deviations of each other, and 1e12 of zero. `sd`
#'   is from 1e-100 to 1e100.
#' * A test of measurements has at most 1,000,000 looks. To be designed from `alpha` by
#'   [design_optimal()] or [design_minimax()], one with several looks has at most 30 hypotheses.
#' * An exposure, or a look of measurements, is from 1e-100 to 1e100.
#' * For counts and measurements, the smallest error target is 1e-30, and for two proportions 1e-7.
#' * Two arms have at most 1e9 patients or events, or 5,000,000 in [design_fixed()].
#'
#' For lots, counts and measurements, the work grows with the looks and with the spread of the
#' totals. With a look at every measurement, the limit is met at an effect of 0.01 to 0.02 standard
#' deviations. Where a problem is refused, give fewer `looks`.
#'
#' For Bernoulli data, a step is one cell of the triangle of sample sizes and successes, one
#' simulated observation, or about as much arithmetic. A search makes some tens of passes, or
#' hundreds with many targets or with `n_looks`. Near the limits it can take many minutes, and
#' Ctrl-C stops it.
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
most_table_rows <- 3e6
most_table_cutoffs <- 2e6
most_table_texts <- 2e5
most_counted_looks <- 2e5
most_measured_looks <- 5e4
most_replications <- 1e9
most_chosen_looks <- 20
most_timed_looks <- 100
most_look_cost <- 1e12
most_protocol_looks <- 1e4
most_spent_looks <- 200
most_respent_looks <- 1000
exposure_range <- c(1e-100, 1e100)
most_measured_hypotheses <- 30
most_items <- 1e12
most_total <- 1e9
least_target <- 1e-100
least_walk_target <- 1e-30
least_exact_target <- 1e-7

check_limit <- function(size, limit, what, arg, call) {
  if (size > limit) {
    abort_about(arg, c(
      "{.arg {arg}} asks for {format_count(size)} {what}, and the limit is {format_count(limit)}.",
      i = "Make {.arg {arg}} smaller. See {.code ?limits}."
    ), call, "limit")
  }
}

# Scripts may catch this as a bad argument too.
check_least_target <- function(targets, facts, arg, call) {
  if (any(targets < facts$least_target, na.rm = TRUE)) {
    abort_about(arg, c(
      "{.arg {arg}} holds {min(targets, na.rm = TRUE)}, and the limit for such data is
       {facts$least_target}.",
      i = "Make {.arg {arg}} larger. See {.code ?limits}."
    ), call, c("limit", "argument"))
  }
}

check_search_limit <- function(problem, call = caller_env()) {
  facts <- facts_of(problem)
  facts$check_design(problem, call)
  facts$check_search(problem, call)
}

check_horizon_limit <- function(horizon, k, arg, call) {
  limits <- rs_limits()
  check_limit(horizon, min(limits$horizon, limits$rule_size %/% k), "observations", arg, call)
}
