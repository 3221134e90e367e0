#' Tests, runs and comparisons as tidy tables
#'
#' With the generics or the broom package loaded, `tidy()` gives a row for each part of a result,
#' and `glance()` one row for the whole.
#'
#' | `x` | `tidy()` has a row for | `glance()` has |
#' | --- | --- | --- |
#' | A test | each hypothesis | its method, sizes, errors and objective |
#' | A run | its parameter | where it stands, and its decision |
#' | A comparison | each test | the test with the least objective |
#'
#' A run's `estimate`, interval and `p.value` are those that printing gives. After a stop, they are
#' the median-unbiased estimate with its interval, and the p-value against the null. Before one,
#' they are the plain estimate and, from [monitor_test()], the repeated interval and the sequential
#' p-value. The column `method` says which.
#'
#' @param x A [sequential_test], a run from [run_test()] or [monitor_test()], or the result of
#'   [compare_tests()].
#' @param conf.level A number between 0 and 1. By default, the run's own, which is the only one
#'   before a stop.
#' @param ... Not used.
#' @return A data frame. The columns of `tidy()` are:
#'
#'   * for a test, `term` (the label), `theta`, for [classes] `theta.high`, `error.rate`, `target`
#'     (`NA` for pairs), `undecided` and `ess`;
#'   * for a run, `term`, `estimate`, `conf.low`, `conf.high`, `p.value`, `method` and
#'     `alternative`;
#'   * for a comparison, `test`, the columns of each test's `glance()` up to `binding`, and then
#'     `objective` and `relative` as in [compare_tests()].
#'
#'   Those of `glance()` are:
#'
#'   * for a test, `method`, `model`, `n.looks`, `max.n`, `sig.level` (the type I error), `power`
#'     (the least), `binding`, `objective` and `bound`;
#'   * for a run, `stopped`, `decision` (the accepted label), `nobs`, `next.look` and `max.n`;
#'   * for a comparison, `n.tests`, `best` and its `objective`.
#' @name tidiers
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' test <- design_optimal(c(poor = 0.2, good = 0.4), c(0.05, 0.1), n_looks = 3)
#' generics::tidy(test)
#' generics::glance(test)
#' generics::tidy(run_test(test, successes = 8, trials = 14))
NULL

# nolint start: object_name_linter. The linter does not know generics that are not imported.

#' @rdname tidiers
#' @exportS3Method generics::tidy
tidy.sequential_test <- function(x, ...) {
  check_test(x, "x")
  each <- function(values) rep_len(as.double(values), length(x$theta))
  list2DF(c(
    list(term = hypothesis_labels(x$theta), theta = lower_ends(x$theta)),
    if (is.list(x$theta)) list(theta.high = upper_ends(x$theta)),
    list(error.rate = each(error_rate(x)),
         target = each(if (length(x$alpha) == length(x$theta)) x$alpha else NA),
         undecided = each(x$undecided), ess = each(x$ess))
  ))
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.sequential_test <- function(x, ...) {
  check_test(x, "x")
  null <- null_of(x$theta)
  proof <- if (!is.null(x$certificate)) current_certificate(x)
  data.frame(
    method = x$method, model = model_of(x)$name, n.looks = length(looks_in_reach(x)),
    max.n = x$max_n, sig.level = unname(guarded_errors(x))[null],
    power = if (is.na(null)) NA_real_ else 1 - max(miss_rates(x)[-null]), binding = is_binding(x),
    objective = proof$objective %||% NA_real_, bound = proof$bound %||% NA_real_
  )
}

#' @rdname tidiers
#' @exportS3Method generics::tidy
tidy.sequential_run <- function(x, conf.level = x$conf_level, ...) {
  run <- check_run(x, "x")
  theta <- run$test$theta
  is_own <- check_level(conf.level, "conf.level") == run$conf_level
  has_null <- !is.na(printed_null(run$test))
  if (!is_own && !run$stopped) {
    abort_about("conf.level", "Before a stop, {.arg conf.level} must be the run's own: give
                               {.arg conf_level} to {.fn monitor_test}.", current_env())
  }
  figures <- if (run$stopped) {
    c(printed_median(run), if (is_own) run$conf_int else confint(run, level = conf.level),
      if (has_null && !is.null(run$p_values)) null_p_value(run$p_values, theta)$p_value)
  } else {
    c(observed_of(run), unlist(latest_repeated(run), use.names = FALSE))
  }
  sides <- if (has_null) tested_sides(theta) else NA_character_
  data.frame(
    term = facts_of(run$test)$parameter,
    estimate = figures[1], conf.low = figures[2], conf.high = figures[3], p.value = figures[4],
    method = if (run$stopped) paste0("median-unbiased (", run$ordering, ")") else "interim",
    alternative = if (length(sides) == 2) "two.sided" else sides
  )
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.sequential_run <- function(x, ...) {
  run <- check_run(x, "x")
  data.frame(stopped = run$stopped, decision = hypothesis_labels(run$test$theta)[run$decision],
             nobs = run$n, next.look = run$next_look, max.n = run$test$max_n)
}

#' @rdname tidiers
#' @exportS3Method generics::tidy
tidy.test_comparison <- function(x, ...) {
  tests <- tests_of(x, "x", current_env())
  rows <- by_test(tests, glance.sequential_test)
  rows$objective <- vapply(unname(tests), objective_of, 0, goal_of(tests[[1]]), current_env())
  rows$relative <- rows$objective / rows$objective[1]
  rows[names(rows) != "bound"]
}

#' @rdname tidiers
#' @exportS3Method generics::glance
glance.test_comparison <- function(x, ...) {
  rows <- tidy.test_comparison(x)
  best <- which.min(rows$objective)
  data.frame(n.tests = nrow(rows), best = rows$test[best], objective = rows$objective[best])
}

# nolint end
