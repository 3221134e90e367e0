# What the columns of a table of analyses may be called.

event_names <- "(n|no|num(ber)?(of)?|total|cum(ulative)?)?events?"
success_names <- paste0("success(es)?|responses|", event_names)
# These may as well count another outcome than the one that is tested.
outcome_names <- "deaths|responders|conversions"
exposure_names <- "exposure|(person|patient|subject)(years|months|days|time)|py(ears|rs)?"
sd_names <- "sd|stdev|stddev|standarddeviation"
so_far_names <- "cum(ulative)?n|ncum(ulative)?|ntotal|totaln"

# The column of an arm has a name for its figure and one for the arm, in either order.
figure_names <- c(n = "n|trials|patients", events = success_names, mean = "mean", sd = sd_names)
arm_names <- c(control = "controls?|ctrl|placebo", treated = "treat(ed|ment)?|trt")

arm_role <- function(figure, arm) {
  with_arm <- function(names) {
    parts <- paste0("(", c(names, arm_names[[arm]]), ")")
    paste0(parts, rev(parts))
  }
  new_role(paste0(figure, "_", arm), with_arm(figure_names[[figure]]),
           if (figure == "events") with_arm(outcome_names))
}

# The roles for a kind of data, by their names.
analysis_roles <- function(facts) {
  is_events <- counts_events(facts)
  is_counted <- facts$whole_totals
  roles <- c(
    list(
      if (is_events) {
        new_role("n", event_names, c(so_far_names, "deaths"), "Here both must count events.")
      } else {
        units <- if (facts$exposures) exposure_names else "samplesize|n?patients"
        new_role("n", "n?trials", c(so_far_names, units))
      },
      if (is_events) {
        new_role("total", "success(es)?", "statistic")
      } else {
        new_role("total", c("sum", success_names),
                 if (is_counted) c(outcome_names, "statistic|counts?"))
      },
      if (is_counted) {
        new_role("estimate", facts$estimate_names, "mean|proportion|rate")
      } else {
        new_role("estimate", c("mean", name_key(facts$plain_estimate), facts$estimate_names))
      },
      new_role("z", "z(value|score|stat(istic)?)", if (!is_counted) "statistic"),
      new_role("se", "(std|standard)err(or)?|sem|se(coef|log(hr)?)"),
      new_role("sd", sd_names),
      new_role("df", "degreesoffreedom"),
      spending_time_role()
    ),
    Map(arm_role, rep(names(figure_names), each = 2), names(arm_names))
  )
  names(roles) <- vapply(roles, `[[`, "", "name")
  read <- unlist(lapply(facts$summaries(), `[`, c("columns", "optional")))
  arms <- if (facts$two_arms) paste0(if (is_events) "events_" else "n_", names(arm_names))
  roles[names(roles) %in% c(read, arms, "estimate", "z", "spending_time")]
}

spending_time_role <- function() {
  new_role("spending_time", "spend(ing)?fraction|ustime")
}

# A table without the columns that only seem to have a role: the cut-offs and the unbiased estimate
# in the package's own output, counts beside a mean, and an `N` that is the planned size or that of
# the lot.
without_asides <- function(table, test) {
  names <- names(table)
  facts <- facts_of(test)
  is_copy <- identical(table[["statistic"]], table[["estimate"]]) && !facts$two_arms
  is_aside <- names %in% c(
    wide_columns(test$theta)$name, repeated_columns, if ("median_estimate" %in% names) "estimate",
    if (is_copy) "statistic"
  )
  if (!facts$whole_totals && any(is_named(names, "mean|estimate"))) {
    is_aside <- is_aside | is_named(names, success_names)
  }
  is_whole_size <- function(cells) {
    is_readable_column(cells, table) &&
      all(as_numbers(tidy_cells(cells), "[.,]") %in% c(NA, test$max_n, facts$population))
  }
  is_planned <- is_capital_n(names) & "n" %in% column_names(table)$typed
  is_planned[is_planned] <- vapply(unclass(table)[is_planned], is_whole_size, NA)
  columns_of(table, !is_aside & !is_planned)
}

# With a row for each arm, the arms would pass for analyses.
check_no_arm_column <- function(table, origin) {
  names_arms <- function(cells, name) {
    values <- if (is_readable_column(cells, table)) stats::na.omit(unique(tidy_cells(cells)))
    length(values) == 2 && (is_named(name, "arm|group|treatment|trt|variant|variation") ||
                              is.character(values) && sum(tolower(values) %in% control_words) == 1)
  }
  arms <- names(table)[unlist(Map(names_arms, table, names(table)))]
  if (length(arms) > 0) {
    abort_at(origin, NULL, c(
      "{.arg data} has rows for each arm, by its column {.field {arms[1]}}, but a row must hold an
       analysis of both.",
      i = "Give the arms columns of their own, such as {.field n_control} and {.field n_treated}.
           For raw rows, give {.arg formula}."
    ))
  }
}
