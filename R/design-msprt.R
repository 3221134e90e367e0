#' The matrix sequential probability ratio test
#'
#' Accepts hypothesis `j` as soon as its log-likelihood ratio to each other hypothesis
#' `i` is above `log_threshold[i, j]`. A ratio that agrees with its threshold to nine
#' decimals is not above it. Unlike [MSPRT()] it always decides: at the horizon it accepts
#' the hypothesis that falls least short of its thresholds, among those that keep the
#' decisions in rising order.
#'
#' Given `alpha`, it searches for the thresholds that meet the targets with the least
#' mean expected sample size under the hypotheses. There is one threshold for each
#' target, none is negative, and that of a free pair is 0. Where the decision at the horizon would
#' go against the data, this test takes the nearest one that does not.
#'
#' @inheritParams design_optimal
#' @param log_threshold Finite numeric thresholds, in one of the shapes of `alpha` and in
#'   place of it. A vector gives one value for each row, as `lA` does in [MSPRT()].
#' @param horizon A whole number: the most observations allowed. By default, one that the
#'   test is very unlikely to reach under any of the hypotheses.
#' @param looks An increasing numeric vector of the sample sizes at which the test may stop.
#'   The last is the horizon. By default it may stop after any observation.
#' @param ... Not used.
#' @return A [sequential_test], with the thresholds in its field `log_threshold`.
#' @family designs
#' @examples
#' test <- design_msprt(c(low = 0.3, mid = 0.5, high = 0.7), alpha = 0.05)
#' test
#' test$log_threshold
#'
#' design_msprt(c(0.4, 0.6), log_threshold = log(19), horizon = 100)
#' @export
design_msprt <- function(theta, alpha = NULL, log_threshold = NULL, horizon = NULL, looks = NULL,
                         model = model_bernoulli(), ...) {
  check_plain_schedule(horizon, looks, ...)
  problem <- check_problem(theta, horizon, looks, model)
  check_arms_schedule(problem)
  check_one_of(alpha, log_threshold, c("alpha", "log_threshold"))
  if (is.null(alpha)) {
    finite <- function(x, arg, call) check_each(x, is.finite(x), "finite numbers", arg, call)
    problem$log_threshold <- check_pairs(log_threshold, problem$theta, "log_threshold", finite)
    found <- search_engine(rs_design_given_msprt, problem)
  } else {
    problem <- with_targets(problem, alpha)
    found <- search_for_targets(rs_design_msprt, problem)
  }
  new_sequential_test("msprt", problem, found)
}
