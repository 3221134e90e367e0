# The intervals and p-values of a monitored run that hold at every look at once.

repeated_columns <- c("repeated_low", "repeated_high", "sequential_p")

# A run's analyses with those columns. They spend the error of the `plan` by the sizes `spent_as`.
with_repeated <- function(run, plan, seen, spent_as, level, call) {
  used <- seq_len(nrow(run$analyses))
  n <- as.double(run$analyses$n)
  total <- as.double(seen$total[used])
  signs <- ifelse(tested_sides(plan$theta) == "less", -1, 1)
  plain <- do.call(pmin, lapply(signs, function(sign) {
    engine(rs_plain_p_values, plan, n, total, rep(null_ends(plan$theta, sign), length(n)),
           rep(sign, length(n)), call = call)
  }))
  problem <- c(plan_to_spend(plan, spent_as[used]),
               list(null = null_of(plan$theta), binding = is_binding(plan), lattice = plan$lattice))
  found <- engine(rs_repeated, problem, n, total, plain, (1 - level) / 2, blame = c(work = "data"),
                  call = call)
  if (!is.null(seen$spread)) {
    spread <- lapply(seen$spread, `[`, used)
    found[c("low", "high")] <- lapply(c(1, -1), function(sign) {
      values_with_z(sign * found$z, spread, plan)
    })
  }
  range <- facts_of(plan)$estimate_range %||% c(-Inf, Inf)
  columns <- c(run$analyses, stats::setNames(list(
    pmax(found$low, range[1]), pmin(found$high, range[2]), pmin(length(signs) * found$p_values, 1)
  ), repeated_columns))
  list2DF(stats::setNames(columns, rev(make.unique(rev(names(columns))))))
}

# The figures of the last analysis. A run from before format 4 has none.
latest_repeated <- function(run) {
  rows <- run[["analyses"]]
  if (all(repeated_columns %in% names(rows))) lapply(rows[repeated_columns], utils::tail, 1)
}

repeated_sentence <- function(run) {
  latest <- latest_repeated(run)
  if (is.null(latest)) {
    return(NULL)
  }
  limits <- c(latest$repeated_low, latest$repeated_high)
  facts <- facts_of(run$test)
  paste0(
    "Allowing for every look, the repeated ", level_phrase(run), " for the ", facts$parameter,
    " is ", if (facts$whole_totals || facts$is_two_rates) "about ",
    paste(format_each(limits, interval_digits(limits)), collapse = " to "), ", and the sequential ",
    p_value_phrase(latest$sequential_p, run$test$theta), "."
  )
}

repeated_differs_sentence <- function(run) {
  p_value <- latest_repeated(run)$sequential_p
  test <- run$test
  is_rejected <- !is.na(side_of(run$decision, test$theta))
  is_foreseen <- !run$stopped && isTRUE(run$certain > 0)
  if (is.null(p_value) || is_foreseen || (p_value <= null_target(test)) == is_rejected) {
    return(NULL)
  }
  paste0(
    "The sequential p-value of ", format_each(p_value, 3), " is ",
    if (is_rejected) "above" else "within", " the target, and so differs from the verdict. It has ",
    "normal cut-offs of its own, and ignores the rule's other stops. The verdict stands."
  )
}
