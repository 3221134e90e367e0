# Raw rows, one for each unit or period, summed to the analyses.

read_rows <- function(data, given, final, test, call) {
  facts <- facts_of(test)
  origin <- new_origin("data", call)
  table <- as_table(data)
  check_limit(nrow(table), most_rows, "rows", "data", call)
  terms <- formula_terms(given$formula, table, facts, call)
  check_row_arguments(given, terms, facts, call)
  by <- if (rlang::is_string(given$by)) column_called(given$by, table, "by", call)
  positions <- c(terms$positions, by)
  origin$row <- filled_rows(table, positions, origin)
  check_no_sum_row(table, origin$row, origin)
  outcomes <- formula_outcomes(terms, table, given$success, test, origin)
  arms <- if (facts$two_arms) formula_arms(terms, table, given$control, origin)
  warn_of_unused_sizes(columns_of(table, -positions), length(terms$outcomes))
  warn_if_running(names(table)[terms$positions])
  if (counts_events(facts)) {
    warn_of_exposures(outcomes, arms$is_treated, test)
    outcomes$sizes <- outcomes$totals
  }

  ends <- if (is.null(by)) {
    ends_at_sizes(outcomes$sizes, given$by, final, test, origin)
  } else {
    column <- column_in_rows(by, table, origin)
    ends_of_periods(column$values, column$origin)
  }
  x <- summed(outcomes, arms$is_treated, ends, facts)
  check_few_analyses(x$n[ends$is_analysis], test, call)
  origin[c("row", "is_summed")] <- list(origin$row[ends$order[ends$last]], TRUE)
  ends$is_kept <- can_be_analysed(x, ends$is_analysis, is.null(given$by), origin)
  x <- lapply(x, `[`, ends$is_kept)
  origin$row <- origin$row[ends$is_kept]
  x$spending_time <- spending_time_in_rows(table, origin)
  seen <- summarised(x, choose_summary(names(x), test), test, origin)
  seen$analyses <- sum(ends$is_kept & ends$is_analysis)
  seen[c("failure", "contrast")] <- list(outcomes$failure, arms$contrast)
  names(x)[names(x) == "estimate"] <- "mean"
  periods <- if (!is.null(by)) stats::setNames(list(ends$periods[ends$is_kept]), names(table)[by])
  seen$figures <- c(periods, x[names(x) != "n"])
  seen$has_periods <- !is.null(by)
  seen
}

# Each analysis has the time of its last row, if there is such a column.
spending_time_in_rows <- function(table, origin) {
  position <- find_roles(table, list(spending_time_role()), origin)
  if (!is.na(position)) {
    column <- column_in_rows(position, table, origin)
    check_numeric(read_values(column$values, column$origin, FALSE, 1, table), "data", origin$call)
  }
}

check_row_arguments <- function(given, terms, facts, call) {
  if (!is.null(given$control) && !facts$two_arms) {
    abort_about("control", "{.arg control} is for two arms, and this is a test of {facts$subject}.",
                call)
  }
  if (!is.null(given$success) && (!facts$has_outcomes || length(terms$outcomes) > 1)) {
    abort_about("success", "{.arg success} is for one column of yes-or-no outcomes.", call)
  }
}

# The rows that are not blank. With one column, a blank row is a missing outcome.
filled_rows <- function(table, positions, origin) {
  is_blank <- function(position, rows) {
    cells <- table[[position]]
    if (!is_plain_column(cells, table)) {
      return(logical(length(rows)))
    }
    cells <- rows_of(cells, rows)
    is_empty <- if (is.character(cells) || is.factor(cells)) {
      for_distinct(as.character(cells), function(text) trimmed(text) %in% c("", NA))
    }
    (is_empty %||% is.na(unclass(cells))) & !is_tagged_na(cells)
  }
  blank <- if (length(table) > 1) seq_len(nrow(table)) else integer()
  for (position in unique(c(positions, seq_along(table)))) {
    blank <- blank[is_blank(position, blank)]
  }
  if (length(blank) == nrow(table)) {
    abort_at(origin, NULL, "{.arg data} has no rows.")
  }
  if (length(blank) > 0) seq_len(nrow(table))[-blank] else seq_len(nrow(table))
}

# A row is one unit unless the formula counts them, whatever another column says.
warn_of_unused_sizes <- function(table, outcomes) {
  sizes <- names(table)[is_named(names(table), c("n|trials|count|freq(uency)?", exposure_names))]
  if (length(sizes) > 0 && outcomes == 1) {
    warn_about("data", "ignored", c(
      "In {.arg data}, {.field {sizes}} {?is/are} not used: each row counts as one unit.",
      i = "For yes-or-no counts, write {.code cbind(successes, n - successes)} in {.arg formula}.
           For other totals, give a row for each analysis and no {.arg formula}."
    ))
  }
}

# Where most units have no event, their split shows that of the exposure. A unit with a count of
# events may as well be a period of one arm, so then it shows nothing.
warn_of_exposures <- function(outcomes, is_treated, test) {
  if (all(outcomes$totals <= outcomes$sizes) && sum(outcomes$totals) < sum(outcomes$sizes) / 2) {
    warn_of_split(sum(outcomes$sizes[!is_treated]), sum(outcomes$sizes), test)
  }
}

warn_if_running <- function(names) {
  running <- names[has_word(names, "cum|cumul|cumulative|running")]
  if (length(running) > 0) {
    warn_about("formula", "suspect", c(
      "{.arg formula} sums the rows, but {.field {running}} {?looks/look} like totals so far.",
      i = "If so, give a row for each analysis and no {.arg formula}."
    ))
  }
}

# The *ends* of the analyses: the `order` of the rows in time, the place in it of the `last` row of
# each analysis, and any names of their `periods`. Rows that are left over get an end too, for which
# `is_analysis` is FALSE.
ends_of_periods <- function(x, origin) {
  periods <- read_periods(x, origin)
  order <- order(periods)
  last <- cumsum(tabulate(periods))
  list(order = order, last = last, is_analysis = rep(TRUE, length(last)),
       periods = plain_numbers(rows_of(x, order[last])))
}

# Analyses at the sample sizes `by`, or else at the plan's looks, among rows of these `sizes`.
ends_at_sizes <- function(sizes, by, final, test, origin) {
  call <- origin$call
  so_far <- cumsum(sizes)
  all <- max(so_far)
  planned <- unique(ceiling(round_if_near(looks_in_reach(test))))
  wanted <- if (is.null(by)) planned else check_by(by, call)
  reached <- wanted[wanted <= all]
  if (final && all < max(wanted)) {
    reached <- union(reached, all)
  }
  if (length(reached) == 0) {
    abort_about("by", c(
      "{.arg data} has {size_phrase(all, facts_of(test))}, and the first analysis
       {if (is.null(by)) 'of the plan' else 'in `by`'} is at {format_count(wanted[1])}.",
      i = "For an analysis now, give {.arg by} as {format(all, scientific = FALSE)}."
    ), call)
  }
  last <- findInterval(reached, so_far)
  is_inside <- c(0, so_far)[last + 1] != reached
  if (any(is_inside)) {
    abort_about("by", c(
      "An analysis at {format_count(reached[is_inside][1])} falls inside row
       {origin$row[last[is_inside][1] + 1]} of {.arg data}.",
      i = "Give {.arg by} as the name of a column of periods, such as the day."
    ), call)
  }
  has_more <- max(reached) < all
  list(order = seq_along(sizes), last = c(last, if (has_more) length(sizes)),
       is_analysis = c(rep(TRUE, length(last)), if (has_more) FALSE))
}

check_by <- function(by, call) {
  if (!is.numeric(by) || length(by) == 0) {
    abort_about("by", "{.arg by} must be the name of a column, or the sample sizes of the analyses,
                       not {in_words(by)}.", call)
  }
  by <- check_counts(by, "by", 1, call)
  check_each(by, diff(c(0, by)) > 0, "sample sizes that rise", "by", call,
             "For a column of periods, give its name in quotes.")
}

check_few_analyses <- function(n, test, call) {
  count <- sum(!is_planned(unique(until_last_look(n, test)), looks_in_reach(test)))
  if (count > most_spent_looks) {
    abort_about("by", c(
      "{.arg by} gives {format_count(count)} analyses that were not planned, and the limit is
       {most_spent_looks}.",
      i = "Use longer periods, such as days in place of times."
    ), call, "limit")
  }
}

# The figures of each arm, or of the one sample, up to each end. They are named by their roles.
summed <- function(outcomes, is_treated, ends, facts) {
  totals <- as.double(outcomes$totals)[ends$order]
  sizes <- as.double(outcomes$sizes)[ends$order]
  figures_of <- function(is_own) {
    so_far <- function(values) cumsum(values * is_own)[ends$last]
    n <- so_far(sizes)
    if (facts$has_outcomes || facts$whole_totals) {
      return(list(n = n, events = so_far(totals)))
    }
    # Sums of squares about the first value keep their digits, whatever the mean.
    first <- totals[match(TRUE, is_own)]
    sums <- so_far(totals - first)
    squares <- pmax(so_far((totals - first)^2) - sums^2 / n, 0)
    list(n = n, mean = first + sums / n, sd = sqrt(squares / (n - 1)))
  }
  if (is.null(is_treated)) {
    figures <- figures_of(TRUE)
    roles <- c(n = "n", events = "total", mean = "estimate", sd = "sd")
    return(stats::setNames(figures, roles[names(figures)]))
  }
  arms <- list(control = figures_of(!is_treated[ends$order]),
               treated = figures_of(is_treated[ends$order]))
  both <- lapply(setdiff(names(arms$control), if (counts_events(facts)) "n"), function(figure) {
    stats::setNames(lapply(arms, `[[`, figure), paste0(figure, "_", names(arms)))
  })
  c(list(n = arms$control$n + arms$treated$n), unlist(both, recursive = FALSE))
}

# Which ends give a statistic. A period with nobody new is none, nor is an early one in which an arm
# is empty or has no spread yet. Their rows count from the next analysis on.
can_be_analysed <- function(x, is_analysis, is_default, origin) {
  needed <- x[grep("^(n|sd)(_|$)", names(x))]
  is_filled <- Reduce(`&`, lapply(needed, function(figure) (figure > 0) %in% TRUE))
  is_kept <- is_filled & diff(c(0, x$n)) > 0
  problem <- "an arm or the sample is empty, or has no spread yet."
  if (!any(is_kept & is_analysis)) {
    check_cells(seq_along(is_kept) != sum(is_analysis), origin, NA, problem)
  }
  # Nobody asked for a look at the first measurement.
  doubt_cells(!is_filled & x$n > is_default, origin, NA, problem,
              "It is passed over. Its rows count from the next analysis on.")
  events <- Reduce(`+`, x[grep("^events_", names(x))], 0 * x$n)
  doubt_cells(seq_along(events) > max(which(is_kept)) & diff(c(0, events)) > 0, origin, NA,
              "there are new events but nobody new, so it is passed over.",
              "Its events count from the next analysis on.")
  is_kept
}
