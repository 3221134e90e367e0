#' The smallest fixed-size test
#'
#' The yardstick for what a sequential test saves. It takes all its observations, then
#' decides by cut-offs on their total: each hypothesis gets one interval, in rising order.
#'
#' @inheritParams design_optimal
#' @param ... Not used.
#' @return A [sequential_test] with one look. Its size is in the field `max_n`.
#' @family designs
#' @examples
#' test <- design_fixed(c(low = 0.3, mid = 0.5, high = 0.7), alpha = 0.05)
#' test
#' boundaries(test)
#' @export
design_fixed <- function(theta, alpha, model = model_bernoulli(), ...) {
  check_no_dots(...)
  problem <- check_problem(theta, horizon = NULL, looks = NULL, model)
  problem <- with_targets(problem, alpha)
  found <- search_for_targets(rs_design_fixed, problem)
  problem$looks <- found$fields$horizon
  new_sequential_test("fixed", problem, found)
}
