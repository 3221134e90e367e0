# The tables of a monitored run, with a row for each analysis.

most_printed_analyses <- 20

# The columns that say which analyses some `rows` are.
analysis_columns <- function(rows, run, words) {
  c(lapply(rows[run[["by"]]], function(periods) make_readable(as.character(periods))),
    stats::setNames(list(format_exposures(rows$n)), words$size_axis))
}

analyses_section <- function(run, most = Inf) {
  rows <- run[["analyses"]]
  if (is.null(rows)) {
    return(NULL)
  }
  test <- run$test
  words <- words_of(test)
  heading <- if (nrow(rows) > most) {
    paste("The last", most, "of", format_count(nrow(rows)), "analyses:")
  }
  rows <- utils::tail(rows, min(most, nrow(rows)))
  more <- decimals_to_tell(rows$statistic, rows[wide_columns(test$theta)$name], test, run$scale)
  statistic <- switch(run$scale,
    z = "z", estimate = capitalised(words$plain_estimate), total = capitalised(words$total_name)
  )
  figures <- list(format_each(rows$estimate, 3),
                  format_cutoffs(rows$statistic, test, run$scale, more = more))
  names(figures) <- c(capitalised(words$plain_estimate), statistic)
  section(
    heading %||% "Each analysis beside its cut-offs:",
    number_table(c(
      analysis_columns(rows, run, words), figures[c(run$scale == "z", TRUE)],
      range_columns(rows, test, run$scale, more), list(Action = action_words(rows$action, test))
    )),
    c(
      sprintf("The %s is for %s.", words$plain_estimate, run[["contrast"]]),
      if (isTRUE(is.finite(run$spread$df))) "Each z has the same p-value as the t statistic.",
      if (run$scale == "z") sign_sentence(test), spending_sentence(test, words)
    )
  )
}

action_words <- function(actions, test) {
  decisions <- c(NA, seq(0, length(test$theta)))
  words <- decision_words(test, decisions)[match(actions, decision_labels(test, decisions))]
  replace(words, is.na(words), "Stop overruled")
}

# Trials write z with positive for benefit, whichever way that lies.
sign_sentence <- function(test) {
  if (length(test$theta) == 2 && null_rank(test$theta) == 2) {
    paste("A z that favours", hypothesis_labels(test$theta)[-test$null], "is negative.")
  }
}

# The figures of each arm, where the analyses gave them.
arms_section <- function(run, words) {
  rows <- run[["analyses"]]
  nouns <- c(n = words$units[2], events = words$successes, mean = "mean", sd = "SD")
  arms <- rep(c("control", "treated"), each = length(nouns))
  headings <- stats::setNames(paste(capitalised(arms), nouns), paste0(names(nouns), "_", arms))
  known <- intersect(names(headings), names(rows))
  if (length(known) > 0) {
    figures <- lapply(known, function(name) {
      values <- rows[[name]]
      if (grepl("^(mean|sd)", name)) format_column(values, 4) else format_exposures(values)
    })
    section("The arms at each analysis:", number_table(c(
      analysis_columns(rows, run, words)[1], stats::setNames(figures, headings[known])
    )))
  }
}

repeated_section <- function(run, words) {
  rows <- run[["analyses"]]
  if (!is.null(latest_repeated(run))) {
    interval <- function(...) paste(format_each(c(...), interval_digits(c(...))), collapse = " to ")
    section("Figures that allow for every look:", number_table(c(
      analysis_columns(rows, run, words),
      stats::setNames(list(mapply(interval, rows$repeated_low, rows$repeated_high)),
                      paste("Repeated", level_phrase(run))),
      list(`Sequential p-value` = vapply(rows$sequential_p, format_p_value, ""))
    )))
  }
}
