#' Monitor a study at the looks that really came
#'
#' Give the summaries of each analysis so far, whatever their sample sizes, and get the verdict. The
#' cut-offs come from the plan by error spending, as in `replan(method = "spending")`, so the null
#' keeps its target. That holds only if the times of the analyses have nothing to do with the
#' results. The error is spent by `n`, and not by the information that `se` shows. Rows after a stop
#' that binds are not used.
#'
#' @section The data:
#' Each row is an analysis, with everything seen by then. Other columns are not used.
#'
#' | Data | Columns |
#' | --- | --- |
#' | One sample, any model | `n` and `total` (or `successes`) |
#' | Measurements, or any two arms | `n` and `z`; or `n`, `estimate`, `se` and perhaps `df` |
#' | Two means, or a hazard ratio | `n` and `estimate`, taken to have the planned standard error |
#' | Measurements | `n`, `mean` and perhaps `sd` |
#' | Two means | `n_control`, `mean_control`, `sd_control`, and the same for `treated` |
#' | Two proportions | `n_control`, `n_treated`, `events_control` and `events_treated` |
#'
#' `z` rises with `theta`, as all the [scales] do: a treatment that lowers the hazard has a negative
#' one. For a hazard ratio, `estimate` is the ratio itself and `se` that of its logarithm. For two
#' proportions, the null keeps its target at the real sizes of the arms and at every control rate in
#' the range, and the interval inverts the score statistic.
#'
#' With an estimated spread, the t statistic against the null (Welch's for two means) is compared
#' with the cut-offs through its p-value: it counts as the z that has the same one. The estimates
#' and the interval then use the observed spread too. This is an approximation, which keeps the type
#' I error near its target from about 8 observations a look. Without `df`, the statistic is taken
#' for a z as it is.
#'
#' @param test A [sequential_test] with a [null hypothesis][null_hypothesis]: the plan. Give the
#'   same one at every analysis.
#' @param data A data frame with a row for each analysis so far.
#' @param final `TRUE` if the last row is the last look, although it falls short of the plan's. One
#'   at or beyond the plan's `max_n` is the last in any case.
#' @param conf_level A number between 0 and 1: the level of the interval.
#' @return A `sequential_run` as from [run_test()], in the stage-wise ordering where there is one.
#'   Its `test` is the rule at these looks, followed by the planned ones that are still to come.
#'   The planned look nearest to the last analysis counts as taken.
#'
#'   Its field `analyses` is a data frame with a row for each analysis that counts: `n`, the plain
#'   `estimate`, the `statistic`, the cut-offs as in the wide table of [boundaries()], and the
#'   `action`. The field `scale` names their scale. The field `observed` is the last plain estimate,
#'   and `spread` is internal.
#' @examples
#' plan <- design_optimal(c(poor = 0.2, good = 0.4), c(0.05, 0.1), looks = c(20, 35, 55),
#'                        binding = FALSE)
#' monitor_test(plan, data.frame(n = 23, successes = 7))
#' monitor_test(plan, data.frame(n = c(23, 37), successes = c(7, 15)))
#'
#' plan <- design_optimal(c(none = 0, gain = 5), c(0.025, 0.1), n_looks = 3,
#'                        model = model_normal(10))
#' monitor_test(plan, data.frame(n = c(17, 33), mean = c(4.1, 6.2), sd = c(13.5, 12.8)))
#' @export
monitor_test <- function(test, data, final = FALSE, conf_level = 0.95) {
  call <- current_env()
  check_test(test)
  check_null(test$theta, "monitor_test()", call)
  seen <- read_analyses(data, test, call)
  level <- check_level(conf_level, "conf_level")
  looks <- until_last_look(seen$n, test)
  counted <- length(looks)
  if (!check_flag(final, "final") && !reaches_last_look(max(looks), test)) {
    looks <- c(looks, looks_to_come(looks, test))
  }
  spent <- by_spending(test, looks, NULL, "data", call, utils::head(seen$controls, counted))
  path <- lapply(seen[c("n", "total")], as.double)
  # A look that counts as planned is at the plan's own size.
  path$n[seq_len(counted)] <- scheduled_looks(spent)[seq_len(counted)]
  run <- new_run(spent, engine(rs_follow, spent, path$n, path$total, call = call), path)
  run <- with_analyses(run, seen, call)
  concluded(run, level, if (has_stagewise_order(test, call)) "stagewise" else "proportion", "data")
}

# The planned looks after the one that the latest analysis stands for, which is none if it is very
# early. Of very many, some will do.
looks_to_come <- function(looks, test) {
  planned <- looks_in_reach(test)
  nearest <- which.min(abs(c(0, planned) - max(looks))) - 1
  nearest <- if (max(looks) < min(test[["min_n"]] %||% 0)) 0 else nearest
  later <- planned[seq_along(planned) > nearest & planned > max(looks) | planned == test$max_n]
  if (length(later) <= most_bars || looks_as_planned(c(looks, later), planned) == length(planned)) {
    return(later)
  }
  later[ceiling(seq_len(few_looks) / few_looks * length(later))]
}

# A run with each of its analyses beside its cut-offs.
with_analyses <- function(run, seen, call) {
  test <- run$test
  used <- seq_len(nrow(run$path) - 1)
  n <- run$path$n[-1]
  scale <- seen$scale
  null <- if (scale == "z") single_null(test$theta, "data", call)
  table <- one_look_a_row(wide_table(test, scale, c(order = "test"), call))
  last <- length(used)
  estimates <- seen$spread$estimate %||% rescale(seen$total, seen$n, test, "estimate", call = call)
  action <- ifelse(is_futile(seen$total[used], test, call), "futility overruled", "continue")
  action[last] <- decision_labels(test, if (run$stopped) max(run$decision, 0, na.rm = TRUE) else NA)
  run$analyses <- list2DF(c(
    list(n = n, estimate = estimates[used]),
    list(statistic = rescale(seen$total[used], n, test, scale, null, call = call)),
    entries_at(table[wide_columns(test$theta)$name], used), list(action = action)
  ))
  run[c("scale", "observed")] <- list(scale, estimates[last])
  if (!is.null(seen$spread)) {
    run$spread <- lapply(seen$spread, `[`, last)
    run$estimate <- spread_of(run)$observed(run$estimate)
    run$total <- if (facts_of(test)$two_arms) run$total else run$n * run$observed
  }
  run
}

# Whether the totals at the first looks of a test would stop it for futility.
is_futile <- function(totals, test, call) {
  looks <- scheduled_looks(test)[seq_along(totals)]
  rows <- engine(rs_boundaries, test, looks, call = call)
  own <- totals[match(rows$n, looks)]
  looks %in% rows$n[rows$decision %in% null_of(test$theta) & rows$from <= own & own <= rows$to]
}

analysis_lines <- function(run) {
  rows <- run[["analyses"]]
  if (is.null(rows)) {
    return(NULL)
  }
  facts <- facts_of(run$test)
  cells <- c(
    list(n = format_exposures(rows$n)),
    stats::setNames(list(format_each(rows$estimate, 3)), facts$plain_estimate)[run$scale == "z"],
    lapply(rows[-c(1, 2, length(rows))], format_cutoffs, run$test, run$scale),
    rows["action"]
  )
  names(cells)[names(cells) == "statistic"] <- switch(run$scale,
    z = "z", estimate = facts$plain_estimate, total = if (facts$binary) "successes" else "total"
  )
  c(
    "Each analysis beside its cut-offs:",
    format_table(lapply(cells, function(column) ifelse(is.na(column), "-", column)), 0),
    if (isTRUE(is.finite(run$spread$df))) "Each z has the same p-value as the t statistic.",
    if (run$scale == "z") sign_sentence(run$test), ""
  )
}

# Trials write z with positive for benefit, whichever way that lies.
sign_sentence <- function(test) {
  if (length(test$theta) == 2 && null_rank(test$theta) == 2) {
    one_line(paste("A z that favours", hypothesis_labels(test$theta)[-test$null], "is negative."))
  }
}
