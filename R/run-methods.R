#' The result of a run
#'
#' What can be done with the result of [run_test()] or [monitor_test()]: print the verdict, plot the
#' data over the test's chart, or get the interval at any level. [summary()][summary.sequential_run]
#' gives a full report, and [tidy()][tidiers] the printed figures as a row of a table.
#'
#' @param x,object The result of [run_test()] or [monitor_test()].
#' @param level A number between 0 and 1. By default, the run's own.
#' @param max_n,tilt,scale Two numbers and a string, as in [plot.sequential_test()].
#' @param parm,row.names,optional,... Not used.
#' @return `confint()` gives a matrix with one row, for a run that has stopped.
#'
#'   `as.data.frame()` gives one row with the run's fields `stopped`, `decision`, `n`,
#'   `total`, `estimate`, `median_estimate`, `conf_level`, `ordering` and any `successes`; the label
#'   that was `accepted`; the plain `proportion`, `rate` or `mean`; `conf_low` and `conf_high`; and
#'   `p_greater_<label>` and `p_less_<label>` for each hypothesis. Two arms have a plain
#'   `difference`, `ratio`, `hazard_ratio` or `rate_ratio`, and all but the last `z` for `total`.
#'
#'   **Its column `estimate` is not the one that is printed.** It is unbiased in the mean, for
#'   pooling many studies, and can be far from the data of one. Report `median_estimate`, which
#'   [tidy()][tidiers] calls `estimate`.
#'
#'   `plot()` gives a ggplot object. If the spread was estimated, its cut-offs on the scale of the
#'   estimate are for that spread. `print()` returns `x`, invisibly.
#' @name sequential_run
#' @examples
#' test <- design_optimal(c(good = 0.1, bad = 0.3), alpha = 0.1)
#' run <- run_test(test, c(0, 1, 0, 0, 1, 1, 0, 1, 1, 0))
#' confint(run, level = 0.9)
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' plot(run)
#' @export
confint.sequential_run <- function(object, parm, level = object$conf_level, ...) {
  object <- check_run(object, "object")
  check_no_dots(...)
  if (!missing(parm) && !(rlang::is_scalar_atomic(parm) && parm %in% c(1, "theta"))) {
    abort_about("parm", "{.arg parm} is not used. For another level, name {.arg level}.",
                current_env())
  }
  level <- check_level(level, "level")
  if (!object$stopped) {
    abort_about("object", "{.arg object} has not stopped, so it has no interval.", current_env())
  }
  shares <- paste(format_each(50 * (1 + c(-1, 1) * level), 7), "%")
  # A run from before format 4 has the interval of the plain normal approximation.
  if (has_real_figures(object$test) && is.null(object[["real_sides"]]) && !anyNA(object$conf_int)) {
    object$test <- as_if_normal(object$test)
  }
  matrix(infer(object, level)$conf_int, 1, dimnames = list("theta", shares))
}

#' @rdname sequential_run
#' @export
as.data.frame.sequential_run <- function(x,
                                         row.names = NULL, # nolint: object_name_linter.
                                         optional = FALSE,
                                         ...) {
  x <- check_run(x, "x")
  facts <- facts_of(x$test)
  labels <- hypothesis_labels(x$test$theta)
  p_values <- as.list(x$p_values %||% rep(NA_real_, 2 * length(labels)))
  names(p_values) <- paste0(rep(c("p_greater_", "p_less_"), each = length(labels)), labels)
  list2DF(c(
    x[c("stopped", "decision")], list(accepted = labels[x$decision]),
    x[c("n", if (facts$binary) "successes", if (!facts$is_rule_on_z) "total")],
    if (facts$is_rule_on_z) list(z = utils::tail(x$analyses$statistic, 1)),
    stats::setNames(list(observed_of(x)), chartr(" ", "_", facts$plain_estimate)),
    list(estimate = x$estimate, conf_low = x$conf_int[1], conf_high = x$conf_int[2]),
    x[c("conf_level", "ordering")], p_values, list(median_estimate = median_of(x))
  ))
}

is_position <- function(run, test) {
  range <- facts_of(test)$total_range(run[["n"]])
  is_numbers(run[["n"]], 1, 0, test$max_n) && (run$stopped || run$n < test$max_n) &&
    is_numbers(run[["counts"]], 2, range$least, range$most)
}

# A run from 0.1.0, with the fields that later ones have. Its data were yes or no.
upgraded_run <- function(run, arg, call) {
  check_test(run[["test"]], arg, call)
  run[c("total", "ordering")] <- list(run$successes, "proportion")
  run$counts <- as.double(if (is.na(run$total)) hidden_counts(run) else rep(run$total, 2))
  run
}

# The least and the most count that a batch hid at the stop. Each gave one end of the interval.
hidden_counts <- function(run) {
  rows <- boundaries(run$test)
  action <- decision_labels(run$test, max(run$decision, 0, na.rm = TRUE))
  rows <- rows[rows$n == run$n & rows$action == action, ]
  counts <- spelt_out(rows$from, rows$to)
  ends <- vapply(counts, function(count) {
    run$counts <- rep(as.double(count), 2)
    infer(run, run$conf_level)$conf_int
  }, numeric(2))
  counts[apply(abs(ends - run$conf_int), 1, which.min)]
}

is_from_first_release <- function(run) {
  typeof(run) == "list" && !any(c("ordering", "counts") %in% names(run)) &&
    rlang::is_scalar_integerish(run[["successes"]]) && is.data.frame(run[["path"]])
}

check_run <- function(run, arg, call = caller_env()) {
  if (is_from_first_release(run)) {
    run <- upgraded_run(run, arg, call)
  }
  is_sound <- typeof(run) == "list" && rlang::is_bool(run[["stopped"]]) &&
    rlang::is_string(run[["ordering"]]) &&
    is_position(run, check_test(run[["test"]], arg, call))
  if (!is_sound) {
    abort_about(arg, "{.arg {arg}} is damaged: call {.fn run_test} again.", call)
  }
  run
}
