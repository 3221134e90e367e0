#' The test with the least weighted expected sample size
#'
#' Give the error rates that you can afford, and get a test that keeps to them with
#' the fewest observations possible, or very nearly. Its [certificate] proves which. [targets] says
#' what it means to meet them, and which tests count.
#'
#' @param theta A numeric vector of two or more distinct values, in any order:
#'   the hypotheses. Or a list of [classes], such as `list(low = c(0, 0.1), high = c(0.3, 1))`.
#'   Names label them everywhere.
#' @param alpha Numeric error [targets] between 0 and 1. One number, or one for each
#'   hypothesis, limits the probability of accepting any other when that one is true.
#'   A k x k matrix limits each pair: the row is the true hypothesis, the column the
#'   accepted one, and `NA` leaves a pair free. Names are matched to the hypotheses'
#'   labels in any order and letter case. `c(alpha = 0.05, beta = 0.2)` and
#'   `c(alpha = 0.05, power = 0.8)` give `alpha` to the [null hypothesis][null_hypothesis].
#'   Other names, and a target above 0.5, give a warning.
#' @param lambda Numeric Lagrange multipliers, in one of the shapes of `alpha` and in
#'   place of it. The result is then the test of [OptTest()], with normalised weights.
#' @param ess_at A numeric vector of the values at which the expected sample size
#'   (ESS) counts. For classes, by default the ends that face another class.
#' @param weights A numeric vector with a weight for each of `ess_at`, scaled to sum
#'   to 1. Equal by default. Names are matched as in `alpha`.
#' @param horizon A whole number: the most observations allowed. For Poisson counts it is an
#'   exposure, and need not be whole. By default, enough that more would save only a millionth of
#'   the ESS, or up to a thousandth where the search is slow, as far as the [limits] allow. With
#'   `n_looks` or `timing` there is no limit by default.
#'
#'   Or `"shortest"`, for the least horizon at which an orderly test meets the targets, and the
#'   best within it. Simon's "minimax" design is the test that [design_optimal()] then gives with
#'   `n_looks = c(2, 1)` and `ess_at` the null. It has the least maximum size, where
#'   [design_minimax()] has the least maximum expected size.
#' @param looks An increasing numeric vector of the sample sizes at which the test may
#'   stop, such as `seq(20, 100, 20)` for batches or `10:25` for a minimum size. The last
#'   is the horizon. By default it may stop after any observation.
#'
#'   Or a list with such a vector for each hypothesis, in order or named: the sample sizes at
#'   which that one may be accepted. All must end at the horizon. So
#'   `list(poor = c(10, 29), good = 29)` stops early for futility only.
#' @param n_looks A whole number, in place of `looks`: the test has at most this many looks,
#'   at the best sample sizes up to `horizon`. Or a numeric vector with one for each
#'   hypothesis, in order or named: a hypothesis with the number j may be accepted at the last j
#'   looks only. It needs `alpha`. More looks never make the best test worse, and the [certificate]
#'   says whether the search proved that it found the best.
#' @param undecided A number, or a numeric vector with one for each hypothesis: the largest
#'   probability with which the test may end at its last look without a decision. See [classes].
#'   By default it always decides. It needs `alpha`, and counts against a `power` there.
#' @param model One of the [models] of one sample, or of [two arms][two_arms]: the kind of data. By
#'   default, successes and failures.
#' @param min_n A number, or a numeric vector with one for each hypothesis: no stop comes before
#'   this sample size. With names, it may leave hypotheses out. See [protocol_terms], also for the
#'   next two arguments.
#' @param interim_p A number, or a numeric vector with one for each look before the last: such a
#'   look rejects the null only if the plain one-sided p-value is at most this.
#' @param binding `TRUE` or `FALSE`. With `FALSE`, the null's target holds even if every stop for
#'   futility is overruled.
#' @param ... Must be empty.
#' @param timing A numeric vector of the looks' fractions of the last, or a whole number of equally
#'   spaced looks, in place of `looks`. The search then chooses the last look, up to `horizon`, and
#'   rounds the others as [design_spending()] does. It needs `alpha`.
#' @param look_cost A number: what each look costs, in observations, as a batch at a laboratory or
#'   an interim analysis does. The objective and its bounds are then the expected sample size plus
#'   `look_cost` times the expected number of looks. Every look that is reached costs, even the
#'   first, and one that cannot stop. With `n_looks` as the most, the search finds how many are
#'   worth it.
#' @return A [sequential_test].
#' @family designs
#' @examples
#' design_optimal(c(low = 0.3, mid = 0.5, high = 0.7), alpha = 0.05)
#'
#' # A trial that should end early when the treatment does not work
#' design_optimal(c(poor = 0.1, good = 0.3), c(0.05, 0.2), ess_at = 0.1, horizon = 29)
#'
#' # Simon's two-stage design: one interim analysis, for futility only
#' design_optimal(c(poor = 0.1, good = 0.3), c(0.05, 0.2), ess_at = 0.1, n_looks = c(2, 1))
#'
#' # A safety study that stops early for harm, but never for safety
#' design_optimal(c(safe = 0.1, toxic = 0.3), c(0.1, 0.15), ess_at = 0.3,
#'                looks = list(safe = 30, toxic = c(10, 20, 30)))
#'
#' # Batches of 30
#' design_optimal(c(0.3, 0.5, 0.7), alpha = 0.05, looks = seq(30, 150, 30))
#' @export
design_optimal <- function(theta, alpha = NULL, lambda = NULL, ess_at = theta, weights = NULL,
                           horizon = NULL, looks = NULL, n_looks = NULL, undecided = NULL,
                           model = model_bernoulli(), min_n = NULL, interim_p = NULL,
                           binding = TRUE, ..., timing = NULL, look_cost = 0) {
  check_no_dots(...)
  problem <- check_search_problem(theta, horizon, looks, n_looks, timing, model)
  terms <- check_terms(min_n, interim_p, binding, problem)
  problem <- c(problem, terms)
  check_one_of(alpha, lambda, c("alpha", "lambda"))
  problem$look_cost <- check_look_cost(look_cost)
  problem$undecided_target <- check_undecided(undecided, problem)
  problem <- with_weighted_goal(problem, ess_at, weights)
  if (is.null(alpha)) {
    check_nothing_to_choose(problem)
    check_no_terms(terms)
    facts_of(problem)$check_design(problem, current_env())
    problem <- with_multipliers(problem, lambda)
    found <- search_engine(rs_design_lagrangian, problem)
  } else {
    problem <- with_targets(problem, alpha)
    check_search_limit(problem)
    found <- search_for_targets(rs_design_optimal, problem)
  }
  new_sequential_test("optimal", problem, found)
}
