#' The usual plan of a trial, from spending functions
#'
#' Gives the smallest plan that meets the targets with looks at given fractions of the last, and
#' cut-offs that follow some [spending_functions]. It is the plan that most protocols use, and the
#' one to compare an optimal test with.
#'
#' The errors are exact wherever the model's are, as for counts and two proportions. Each cut-off is
#' then the one that stops most readily within its function. Their errors jump with the size, so a
#' larger plan may miss the targets again. The search tries the sizes in turn, and in a large plan
#' some hundreds of them, or fewer where each is slow.
#'
#' Looks are rounded to whole observations or events, to patients in the `ratio` of the arms, or to
#' a round exposure. The errors are spent by the rounded looks.
#'
#' @inheritParams design_optimal
#' @param theta A numeric vector, or a list of [classes]: the [null][null_hypothesis] and one
#'   alternative, or one on each side of it.
#' @param alpha Numeric error targets, as in [design_optimal()]. With two sides, each has half of
#'   the null's target, unless a matrix gives each its own.
#' @param timing A numeric vector of the looks' fractions of the last, which rises to 1. Or a whole
#'   number of equally spaced looks.
#' @param spending One of the [spending_functions], or a list of them by the hypotheses' labels.
#'   Alone it spends the null's error, and there are no stops for futility.
#' @return A [sequential_test].
#' @family designs
#' @examples
#' design_spending(c(null = 1, works = 0.7), c(0.025, 0.1), c(0.4, 0.7, 1),
#'                 list(null = c(gamma = -4), works = c(gamma = -2)), model_hazard_ratio(),
#'                 binding = FALSE)
#'
#' design_spending(c(poor = 0.2, good = 0.4), c(0.05, 0.1), timing = 3)
#' @export
design_spending <- function(theta, alpha, timing, spending = "obrien_fleming",
                            model = model_bernoulli(), binding = TRUE) {
  call <- current_env()
  problem <- check_problem(theta, horizon = NULL, looks = NULL, model)
  check_trial_hypotheses(problem$theta, "design_spending()", call)
  problem <- with_targets(problem, alpha)
  check_trial_targets(problem, call)
  problem$halved <- if (is_two_sided(problem$theta) && !is.matrix(problem$alpha)) TRUE
  problem$timing <- check_timing(timing, call)
  problem$spending <- check_spending(spending, problem$theta, call)
  problem$binding <- check_binding(binding, problem$theta, call)
  problem$functions <- functions_of(problem)
  found <- search_engine(rs_design_spending, problem)
  own <- lapply(spends_early(problem), function(early) if (early) found$looks else max(found$looks))
  names(own) <- hypothesis_labels(problem$theta)
  problem[c("looks", "accept_at")] <- list(found$looks, as_schedule(own)$accept_at)
  new_sequential_test("spending", problem, found)
}

is_trial <- function(theta) {
  length(theta) == 2 || length(theta) == 3 && is_two_sided(theta)
}

# `needer` names what needs them.
check_trial_hypotheses <- function(theta, needer, call) {
  if (!is_trial(theta)) {
    abort_about("theta", "For {.code {needer}}, {.arg theta} must hold two hypotheses, or three with
                          the null in the middle.", call)
  }
}

check_trial_targets <- function(problem, call) {
  null <- problem$null
  if (is.matrix(problem$alpha) &&
        anyNA(c(problem$alpha[null, -null], problem$alpha[-null, null]))) {
    abort_about("alpha", "{.arg alpha} must have a target for each pair that holds the null.", call)
  }
}
