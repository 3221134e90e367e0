# The summaries that users bring to `monitor_test()`.
#
# A layout has its `columns`, of which some may be `optional`, and `read(x, test, call)`. From a
# list of those columns, that gives the `n` and `total` of each analysis, the `scale` to show it on,
# and any `spread` that was estimated.

# Other names that a column may have.
column_aliases <- c(successes = "total", responses = "total", estimate = "mean", mean = "estimate")

read_analyses <- function(data, test, call) {
  check_given(data, "data", call)
  if (!is.data.frame(data) || nrow(data) == 0 || is.null(names(data))) {
    abort_about("data", c(
      "{.arg data} must be a data frame with a row for each analysis, not
       {if (is.data.frame(data)) 'an empty one' else in_words(data)}.",
      i = if (is.atomic(data)) "For single observations, use {.fn run_test}."
    ), call)
  }
  check_limit(nrow(data), most_protocol_looks, "analyses", "data", call)
  keys <- name_key(names(data))
  position <- function(wanted) {
    own <- match(name_key(wanted), keys)
    stats::setNames(ifelse(is.na(own), match(wanted, column_aliases[keys]), own), wanted)
  }
  layouts <- facts_of(test)$summaries()
  layout <- Find(function(layout) !anyNA(position(layout$columns)), layouts)
  if (is.null(layout)) {
    abort_about("data", c(
      "{.arg data} must have one of these sets of columns: {.val {choices}}.",
      x = "It has {.val {utils::head(make_readable(names(data)), 12)}}."
    ), call, frame = rlang::env(choices = vapply(layouts, function(x) toString(x$columns), "")))
  }
  positions <- position(c(layout$columns, layout$optional))
  columns <- lapply(positions[!is.na(positions)], analysis_column, data, call)
  seen <- layout$read(columns, test, call)
  check_analyses(seen$n > c(0, seen$n[-nrow(data)]) * (1 + 1e-9), seen$n,
                 "the sample size is {value}, which is not after the row before.", call,
                 "The analyses must be in order, each with everything seen by then.")
  seen
}

# Stops with the first row that is not `ok`. `problem` completes the sentence, and may use that
# row's `value`.
check_analyses <- function(ok, values, problem, call, hint = NULL, frame = caller_env()) {
  row <- which(!ok | is.na(ok))[1]
  if (!is.na(row)) {
    abort_about("data", c(paste("In row {row} of {.arg data},", problem), i = hint), call,
                row = row, frame = rlang::env(frame, row = row, value = values[row]))
  }
  values
}

analysis_column <- function(position, data, call) {
  name <- make_readable(names(data)[position])
  if (!is_plain_column(data[[position]], data)) {
    abort_about("data", "In {.arg data}, the column {.val {name}} must hold one number in each
                         row.", call)
  }
  cells <- tidy_cells(data[[position]])
  numbers <- as_numbers(cells, ",")
  is_usable <- abs(numbers) <= 1e150 | name_key(name) == "df" & numbers == Inf
  check_analyses(is_usable, cells, "{.field {name}} must be a finite number, not {.val {value}}.",
                 call)
  numbers
}

check_analysis_counts <- function(x, name, least, call) {
  x <- round_if_near(x)
  check_analyses(x >= least & x == trunc(x), x, "{.field {name}} must be a whole number of at least
                 {least}, not {value}.", call)
}

check_analysis_positive <- function(x, name, call) {
  check_analyses(x >= exposure_range[1], x, "{.field {name}} must be positive, not {value}.", call)
}

# Running counts, which rise by no more than `most` from one analysis to the next.
check_running <- function(x, name, most, call) {
  hint <- "Each row counts everything seen by then."
  check_analyses(diff(c(0, x)) >= 0, x, "{.field {name}} falls to {value}.", call, hint)
  check_analyses(diff(c(0, x)) <= most, x, "{.field {name}} is {value}, which is more than the
                 sample can have given.", call, hint)
}

check_analysis_sizes <- function(n, test, call) {
  facts <- facts_of(test)
  if (facts$whole_looks) {
    n <- check_analysis_counts(n, "n", 1, call)
  }
  check_analyses(n >= exposure_range[1] & n <= exposure_range[2], n, "{.field n} must be a sample
                 size, not {value}.", call)
  if (!facts$exposures) {
    facts$check_horizon(max(n), length(test$theta), "data", call)
  }
  check_arms_schedule(c(test["model"], list(looks = n)), call, "data")
  signif(n, 12)
}

# An observed difference of rates need not have the planned control rate, so it may be as large as
# 1.
check_estimates <- function(x, test, call) {
  facts <- facts_of(test)
  range <- if (is.null(test[["exact"]])) facts$range else c(-1, 1)
  check_analyses(x >= range[1] & x <= range[2], x, "{value} is no {facts$parameter}.", call,
                 facts$range_hint(x, "estimates"))
}

total_summary <- list(columns = c("n", "total"), read = function(x, test, call) {
  facts <- facts_of(test)
  n <- check_analysis_sizes(x$n, test, call)
  # Analyses that are out of order are reported as such.
  if (facts$whole_totals && !is.unsorted(n, strictly = TRUE)) {
    x$total <- check_analysis_counts(x$total, "the total", 0, call)
    check_running(x$total, "the total", facts$total_range(diff(c(0, n)))$most, call)
    check_limit(max(x$total), facts$most_total, "in all", "data", call)
  }
  list(n = n, total = x$total, scale = facts$shown_scale)
})

estimate_summary <- list(columns = c("n", "estimate"), read = function(x, test, call) {
  n <- check_analysis_sizes(x$n, test, call)
  total <- rescale(check_estimates(x$estimate, test, call), n, test, "estimate", back = TRUE)
  list(n = n, total = total, scale = facts_of(test)$shown_scale)
})

z_summary <- list(columns = c("n", "z"), read = function(x, test, call) {
  n <- check_analysis_sizes(x$n, test, call)
  null <- single_null(test$theta, "data", call)
  z <- pmin(pmax(x$z, -1e6), 1e6)
  list(n = n, total = rescale(z, n, test, "z", null, back = TRUE, call = call), scale = "z")
})

spread_summary <- list(
  columns = c("n", "estimate", "se"), optional = "df", read = function(x, test, call) {
    spread <- list(
      estimate = check_estimates(x$estimate, test, call),
      se = check_analysis_positive(x$se, "se", call),
      df = check_analysis_positive(x[["df"]] %||% rep(Inf, length(x$n)), "df", call)
    )
    facts_of(test)$check_se(spread$se, x$n)
    z <- z_against(single_null(test$theta, "data", call), spread, test)
    c(z_summary$read(list(n = x$n, z = z), test, call), list(spread = spread))
  }
)

sd_summary <- list(columns = c("n", "mean", "sd"), read = function(x, test, call) {
  n <- check_analysis_counts(x$n, "n", 2, call)
  se <- check_analysis_positive(x$sd, "sd", call) / sqrt(n)
  spread_summary$read(list(n = n, estimate = x$mean, se = se, df = n - 1), test, call)
})

# The patients of the control arm and of the treated one, each of which has at least so many.
check_arm_sizes <- function(x, least, call) {
  lapply(c("n_control", "n_treated"), function(name) {
    check_analyses(x[[name]] != 0, NA, "{.field {name}} is 0: an arm must have somebody in it.",
                   call)
    check_running(check_analysis_counts(x[[name]], name, least, call), name, Inf, call)
  })
}

two_means_summary <- list(
  columns = paste0(rep(c("n_", "mean_", "sd_"), each = 2), c("control", "treated")),
  read = function(x, test, call) {
    n <- check_arm_sizes(x, 2, call)
    control <- check_analysis_positive(x$sd_control, "sd_control", call)^2 / n[[1]]
    treated <- check_analysis_positive(x$sd_treated, "sd_treated", call)^2 / n[[2]]
    share <- control / (control + treated)
    welch <- list(
      n = n[[1]] + n[[2]], estimate = x$mean_treated - x$mean_control, se = sqrt(control + treated),
      df = 1 / (share^2 / (n[[1]] - 1) + (1 - share)^2 / (n[[2]] - 1))
    )
    c(spread_summary$read(welch, test, call), list(controls = n[[1]]))
  }
)

two_rates_summary <- list(
  columns = paste0(rep(c("n_", "events_"), each = 2), c("control", "treated")),
  read = function(x, test, call) {
    n <- check_arm_sizes(x, 1, call)
    rates <- Map(function(name, n) {
      events <- check_analysis_counts(x[[name]], name, 0, call)
      check_analyses(events <= n, events, "{.field {name}} is {value}, which is more events than
                     patients.", call)
      check_running(events, name, diff(c(0, n)), call) / n
    }, c("events_control", "events_treated"), n)
    spread <- list(estimate = rates[[2]] - rates[[1]], control = rates[[1]], treated = rates[[2]],
                   n_control = n[[1]], n_treated = n[[2]])
    warn_if_control_strays(utils::tail(rates[[1]], 1), max(n[[1]]), test$model$control_range)
    z <- vapply(seq_along(n[[1]]), function(row) {
      z_against(test$theta[[test$null]], lapply(spread, `[`, row), test)
    }, 0)
    # A z that is on a cut-off but for rounding is on it.
    seen <- z_summary$read(list(n = n[[1]] + n[[2]], z = round(z, 10)), test, call)
    c(seen, list(spread = spread, controls = n[[1]]))
  }
)
