#' The DBC test
#'
#' The optimal test with its *backward control dropped*: the simplified rule of [DBCTest()], fitted
#' to error targets. It stops as soon as accepting some hypothesis costs no more than one
#' observation, and so needs no backward induction. With two hypotheses and one `ess_at` between
#' them, it is Lorden's 2-SPRT.
#'
#' Given `alpha`, it searches for the multipliers that meet the targets with the least weighted
#' expected sample size, as [design_msprt()] does for its thresholds. There is one multiplier for
#' each target, and the test is orderly. A pair's is at least that of any nearer pair on the same
#' side. Given `lambda`, it is the rule of [DBCTest()] with the weights scaled to sum to 1, but for
#' ties. With `looks` it makes the same comparison, with one observation, at those alone.
#'
#' @inheritParams design_optimal
#' @inheritParams design_msprt
#' @param lambda Numeric multipliers, in one of the shapes of `alpha` and in place of it.
#' @param horizon A whole number: the most observations allowed. By default, one that the test is
#'   very unlikely to reach under any of the hypotheses. A test that must have stopped sooner may
#'   end there.
#' @return A [sequential_test], with the multipliers in its field `lambda`, and the fields `ess_at`
#'   and `weights`.
#' @references The rule is that of Novikov (2024), arXiv:2406.00930.
#' @family designs
#' @examples
#' theta <- c(low = 0.3, mid = 0.5, high = 0.7)
#' test <- design_dbc(theta, alpha = 0.05)
#' test$lambda
#' compare_tests(Optimal = design_optimal(theta, 0.05), DBC = test)
#'
#' # Lorden's 2-SPRT
#' design_dbc(c(0.3, 0.7), alpha = 0.05, ess_at = 0.5)
#' @export
design_dbc <- function(theta, alpha = NULL, lambda = NULL, ess_at = theta, weights = NULL,
                       horizon = NULL, looks = NULL, model = model_bernoulli(), ...) {
  check_plain_schedule(horizon, looks, ...)
  problem <- check_problem(theta, horizon, looks, model)
  check_arms_schedule(problem)
  check_one_of(alpha, lambda, c("alpha", "lambda"))
  problem <- with_weighted_goal(problem, ess_at, weights)
  if (is.null(alpha)) {
    problem <- with_multipliers(problem, lambda)
    found <- c(search_engine(rs_design_given_dbc, problem), problem[c("lambda", "error_at")])
  } else {
    problem <- with_targets(problem, alpha)
    found <- search_for_targets(rs_design_dbc, problem)
  }
  test <- new_sequential_test("dbc", problem, found)
  test[c("lambda", "ess_at", "weights")] <- list(
    labelled_multipliers(found$lambda, found$error_at, test$theta), problem$ess_at, problem$weights
  )
  test
}
