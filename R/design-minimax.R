#' The test with the least maximum expected sample size
#'
#' Solves the Kiefer-Weiss problem: among the tests that meet the targets, find the one
#' whose expected sample size, at its worst between the smallest and the largest
#' hypothesis, is least. The search finds those worst values itself, and the
#' [certificate] lists them.
#'
#' @inheritParams design_optimal
#' @return A [sequential_test].
#' @family designs
#' @examples
#' test <- design_minimax(c(low = 0.3, mid = 0.5, high = 0.7), alpha = c(0.037, 0.07, 0.037))
#' test
#' test$certificate$ess_at
#' @export
design_minimax <- function(theta, alpha, horizon = NULL, looks = NULL, n_looks = NULL,
                           undecided = NULL, model = model_bernoulli(), min_n = NULL,
                           interim_p = NULL, binding = TRUE, ..., timing = NULL,
                           look_cost = 0) {
  check_no_dots(...)
  problem <- check_search_problem(theta, horizon, looks, n_looks, timing, model)
  problem <- c(problem, check_terms(min_n, interim_p, binding, problem))
  problem$look_cost <- check_look_cost(look_cost)
  problem$undecided_target <- check_undecided(undecided, problem)
  problem <- with_targets(problem, alpha)
  check_search_limit(problem)
  found <- search_for_targets(rs_design_optimal, problem)
  new_sequential_test("minimax", problem, found)
}
