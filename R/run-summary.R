#' A run's report for a committee
#'
#' `summary()` of a run prints its verdict, and each analysis with its cut-offs, its arms and its
#' repeated interval (see [monitor_test()]). While the study can go on, it adds the *conditional
#' power*: the chance of rejecting the null from here, if the alternative is true and if the
#' current estimate is. After a stop it adds the final estimate, interval and p-value.
#' [write_report()] puts the same in a file, with the chart.
#'
#' @param object,x The result of [run_test()] or [monitor_test()], or for `x` its summary.
#' @param ... Not used.
#' @return A list of class `summary.sequential_run`, with the `run` and its `outlook`. That is a
#'   data frame of its [operating_characteristics()] with a last column `assumes`, or `NULL` if it
#'   has ended. `print()` returns `x`, invisibly.
#' @examples
#' plan <- design_optimal(c(poor = 0.2, good = 0.4), c(0.05, 0.1), looks = c(20, 35, 55))
#' summary(monitor_test(plan, data.frame(n = 23, successes = 7)))
#' @export
summary.sequential_run <- function(object, ...) {
  run <- check_run(object, "object")
  structure(list(run = run, outlook = outlook_of(run)), class = "summary.sequential_run")
}

outlook_of <- function(run, call = caller_env()) {
  if (run$stopped && !invites_going_on(run)) {
    return(NULL)
  }
  theta <- run$test$theta
  points <- unname(inner_ends(theta))
  if (!words_of(run$test)$is_plain) {
    points <- points[!hypothesis_of(points, theta) %in% printed_null(run$test)]
  }
  facts <- facts_of(run$test)
  estimate <- observed_of(run)
  is_possible <- isTRUE(estimate >= facts$range[1] && estimate <= facts$range[2])
  estimate <- facts$nearest(estimate[is_possible])
  outlook <- characteristics_at(run$test, c(points, estimate), run, call)
  outlook$assumes <- c(format_points(points, theta),
                       sprintf("the estimate (%s)", format_each(estimate, 3)))
  outlook
}

#' @rdname summary.sequential_run
#' @export
print.summary.sequential_run <- function(x, ...) {
  check_run(x$run, "x")
  writeLines(section_lines(run_sections(x)))
  invisible(x)
}

# The report in a summary `x`.
run_sections <- function(x) {
  run <- x$run
  words <- words_of(run$test)
  list(
    section(NULL, test_title(run$test, words)),
    section("Verdict:", beyond_null_sentence(run), verdict_sentence(run)),
    analyses_section(run), arms_section(run, words), repeated_section(run, words),
    outlook_section(x$outlook, run, words),
    section(if (run$stopped) "Final inference:" else "Where the study stands:", run_details(run),
            overrun_sentences(run))
  )
}

outlook_section <- function(outlook, run, words) {
  if (is.null(outlook)) {
    return(NULL)
  }
  chances <- decision_columns(run$test, outlook)
  null <- printed_null(run$test)
  is_power <- !is.na(null) && !words$is_plain
  if (is_power) {
    chances <- chances[setdiff(seq_along(run$test$theta), null)]
  }
  section(
    paste0(if (is.na(null)) "The" else "Conditional power, the", " chance of ",
           if (is_power) "rejecting the null" else "each decision", " from here",
           if (run$stopped) ", if this stop is overruled", ":"),
    c(list(`If true` = outlook$assumes), lapply(chances, format_size, 3),
      stats::setNames(list(format_mean_size(outlook$ess, run$test)),
                      paste("Expected final", words$size_noun))),
    c(
      if (!is.null(run[["spread"]]) || words$is_approximate(run$test)) {
        "These chances are approximate."
      },
      assumption_sentence(run[["spread"]])
    )
  )
}

assumption_sentence <- function(spread) {
  if (!is.null(spread$control)) {
    paste0("They assume the split and the control rate that were seen so far, ",
           format_each(spread$control, 3), ".")
  } else if (!is.null(spread)) {
    "They assume the spread that was seen so far."
  }
}
