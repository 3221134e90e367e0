# What a monitored run says of each analysis, and of the data that came after its stop.

# A run with each of its analyses beside its cut-offs. They start after some `skipped` looks.
with_analyses <- function(run, seen, skipped, call) {
  test <- run$test
  used <- seq_len(nrow(run$path) - 1)
  n <- run$path$n[-1]
  scale <- seen$scale
  null <- if (scale == "z") single_null(test$theta, "data", call)
  table <- one_look_a_row(wide_table(test, scale, c(order = "test"), call))
  last <- length(used)
  action <- ifelse(is_futile(n, seen$total[used], test, call), "futility overruled", "continue")
  action[last] <- decision_labels(test, if (run$stopped) max(run$decision, 0, na.rm = TRUE) else NA)
  columns <- c(
    list(n = n, estimate = seen$estimate[used]),
    list(statistic = rescale(seen$total[used], n, test, scale, null, call = call)),
    entries_at(table[wide_columns(test$theta)$name], skipped + used), list(action = action),
    lapply(seen$figures, rows_of, used)
  )
  run$analyses <- list2DF(stats::setNames(columns, make.unique(names(columns))))
  run[c("scale", "observed")] <- list(scale, seen$estimate[last])
  run$contrast <- seen$contrast
  run$by <- if (isTRUE(seen$has_periods)) names(run$analyses)[match("action", names(columns)) + 1]
  if (!is.null(seen$spread)) {
    run$spreads <- lapply(seen$spread, `[`, used)
    run$spread <- lapply(seen$spread, `[`, last)
    run$estimate <- spread_of(run)$observed(run$estimate)
    run$total <- if (facts_of(test)$two_arms) run$total else run$n * run$observed
  }
  run
}

# Whether the totals at some looks of a test would stop it for futility.
is_futile <- function(looks, totals, test, call) {
  rows <- engine(rs_boundaries, test, looks, call = call)
  own <- totals[match(rows$n, looks)]
  looks %in% rows$n[rows$decision %in% null_of(test$theta) & rows$from <= own & own <= rows$to]
}

# The inference from all that was seen, if that goes on past a stop that binds.
overrun_of <- function(run, seen, call) {
  if (!run$stopped || run$unused == 0 || is_advice(run)) {
    return(NULL)
  }
  last <- length(seen$n)
  whole <- run
  whole[c("n", "counts")] <- list(seen$n[last], rep(seen$total[last], 2))
  whole$spread <- if (!is.null(seen$spread)) lapply(seen$spread, `[`, last)
  if (!is.null(seen$controls)) {
    # The last row has its own arms, whether or not it is a look of the test.
    before <- run$path$n[run$path$n > 0 & run$path$n < run$n]
    whole$test$lattice[c("arm_sizes", "controls")] <- list(
      as.double(c(before, whole$n)), c(controls_at(before, run$test), seen$controls[last])
    )
  }
  inferred <- tryCatch(infer(whole, run$conf_level, call, stopped_at = run$n),
                       multihypothesis_error_limit = function(error) NULL)
  if (is.null(inferred)) {
    warn_of_extreme("data")
    return(list(n = whole$n, median_estimate = NA_real_, conf_int = c(NA_real_, NA_real_),
                p_value = NA_real_, agrees = NA))
  }
  test <- run$test
  found <- null_p_value(inferred$p_values, test$theta)
  rejects_on <- if (found$p_value <= null_target(test)) found$side else NA_character_
  list(n = whole$n, median_estimate = inferred$median_estimate, conf_int = inferred$conf_int,
       p_value = found$p_value, agrees = identical(rejects_on, side_of(run$decision, test$theta)))
}
