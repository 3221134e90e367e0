# Users' data as batches: a list of their `sizes` and `totals`, and the `arg` that gave the sizes.
# An observation is a batch of one. `rising` says that they could be running totals.
check_data <- function(given, facts, call = caller_env()) {
  is_counted <- !is.null(given$successes) || !is.null(given$trials)
  check_fitting_arguments(given, facts, call)
  if (is_counted) {
    check_no_observations(given$x, given$success, given$trials, call)
    check_batches(given$successes, given$trials, c("successes", "trials"), given$cumulative, facts,
                  call)
  } else if (facts$binary && is.null(given$sizes)) {
    c(check_observations(given$x, given$success, given$cumulative, call), arg = "x")
  } else {
    x <- check_column(given$x, call) %||% numeric()
    sizes <- given$sizes %||% if (given$cumulative) seq_along(x) else 1
    check_batches(x, sizes, c("x", if (is.null(given$sizes)) "x" else "sizes"), given$cumulative,
                  facts, call)
  }
}

check_fitting_arguments <- function(given, facts, call) {
  yes_no <- c("successes", "trials", "success")
  yes_no <- yes_no[!vapply(given[yes_no], is.null, NA)]
  if (length(yes_no) > 0 && !facts$binary) {
    abort_about(yes_no[1], c(
      "{.arg {yes_no[1]}} is for yes-or-no data, and this is a test of {facts$subject}.",
      i = "Give the observations as {.arg x}, or the total of each batch with its {.arg sizes}."
    ), call)
  }
  if (length(yes_no) > 0 && !is.null(given$sizes)) {
    abort_about("sizes", "{.arg sizes} cannot be given with {.arg {yes_no[1]}}.", call)
  }
}

check_batch_column <- function(x, arg, whole, call) {
  x <- only_column(x)
  if (sum(dim(x) > 1) > 1) {
    abort_about(arg, c(
      "{.arg {arg}} must be a vector with one number for each batch, not {in_words(x)}.",
      i = "Give the one row or column that belongs to this run."
    ), call)
  }
  if (is.atomic(x)) {
    check_limit(length(x), most_rows, "values", arg, call)
    x <- read_values(x, new_origin(arg, call), whole)
  }
  x
}

# `args` names the arguments that gave the totals and the sizes.
check_batches <- function(totals, sizes, args, cumulative, facts, call) {
  totals <- check_batch_column(totals, args[1], facts$whole_totals, call)
  totals <- check_numeric(totals, args[1], call)
  totals <- check_totals(totals, facts$whole_totals, new_origin(args[1], call))
  sizes <- check_batch_column(sizes, args[2], facts$whole_looks, call)
  sizes <- if (!facts$whole_looks) {
    check_non_negative(check_numeric(sizes, args[2], call), args[2], call)
  } else {
    check_counts(sizes, args[2], 0, call)
  }
  if (length(sizes) == 1 && !cumulative && (length(totals) > 0 || args[1] == "x")) {
    sizes <- rep(sizes, length(totals))
  }
  check_length(sizes, length(totals), args[2], call, args[1])
  if (cumulative) {
    sizes <- increments(sizes, Inf, "running totals, which never fall", args[2], call)
    needs <- paste0("running totals, which never fall", if (facts$binary) {
      paste0(" and rise no faster than `", args[2], "`")
    })
    most <- facts$total_range(sizes)$most
    if (facts$whole_totals) {
      increments(totals, most, needs, args[1], call)
    }
    totals <- diff(c(0, totals))
  }
  check_possible(totals, sizes, args, !cumulative, facts, call)
}

# Counts, which are `whole`, or measurements: one by one, or in sums.
check_totals <- function(totals, whole, origin) {
  if (!whole) {
    check_held(totals, abs(totals) <= 1e150, "finite measurements, with none missing", origin)
    return(totals)
  }
  totals <- round_if_near(totals)
  is_count <- is.finite(totals) & totals >= 0 & totals == trunc(totals)
  check_held(totals, is_count, "whole numbers of at least 0", origin)
  totals
}

check_possible <- function(totals, sizes, args, may_rise, facts, call) {
  check_limit(sum(sizes), facts$most_size, facts$units[2], args[2], call)
  check_limit(sum(totals), facts$most_total, "in all", args[1], call)
  could_be_totals <- may_rise && length(sizes) > 1 && !is.unsorted(facts$step * totals)
  most <- facts$total_range(sizes)$most
  check_each(totals, totals <= most, paste0("counts no larger than `", args[2], "`"), args[1], call,
             if (could_be_totals) cumulative_hint)
  check_each(totals, sizes > 0 | totals == 0, "0 for a batch of size 0", args[1], call)
  rising <- could_be_totals &&
    all(diff(sizes) > 0, diff(totals) <= facts$total_range(diff(sizes))$most)
  list(totals = totals, sizes = sizes, arg = args[2], rising = rising)
}

cumulative_hint <- "If the counts are running totals, add {.code cumulative = TRUE}."

increments <- function(totals, most, needs, arg, call) {
  steps <- diff(c(0, totals))
  check_each(totals, steps >= 0 & steps <= most, needs, arg, call)
  steps
}

check_no_observations <- function(x, success, trials, call) {
  if (!is.null(x) || !is.null(success)) {
    arg <- if (is.null(x)) "success" else "x"
    abort_about(arg, c(
      "{.arg {arg}} cannot be given with {.arg successes} and {.arg trials}.",
      i = if (is.null(trials) && is.null(success)) {
        "To say which value of {.arg x} is a success, name it: {.code success = \"yes\"}."
      }
    ), call)
  }
}

# A misspelt column of a data frame is NULL, which would pass for no data so far.
warn_if_null <- function(given, effect = "the test has no data") {
  if (length(given) > 0 && all(vapply(given, is.null, NA))) {
    arg <- names(given)[1]
    warn_about(arg, "suspect", c(
      "{.arg {arg}} is NULL, so {effect}.",
      i = "Is the name of a column misspelt?"
    ))
  }
}

check_observations <- function(x, success, cumulative, call) {
  x <- check_column(x, call)
  if (cumulative) {
    x <- from_running_totals(x, success, call)
  }
  hint <- function(x) if (is.numeric(x) && all(diff(c(0, x)) %in% 0:1)) cumulative_hint
  c(read_outcomes(x, success, new_origin("x", call), hint), list(sizes = rep(1L, length(x))))
}

from_running_totals <- function(x, success, call) {
  if (!is.null(success)) {
    abort_about("cumulative", "{.arg cumulative} cannot be given with {.arg success}.", call)
  }
  if (length(x) > 0) {
    totals <- check_counts(check_batch_column(x, "x", TRUE, call), "x", 0, call)
    increments(totals, 1, "running totals of 0 and 1", "x", call)
  }
}

only_column <- function(x) {
  if (is.data.frame(x) && length(x) == 1) x[[1]] else x
}

check_column <- function(x, call) {
  x <- only_column(x)
  if (inherits(x, c("table", "ftable"))) {
    abort_about("x", c(
      "{.arg x} must be the observations in order, not a table of counts.",
      i = "Give counts as {.arg successes} and {.arg trials}."
    ), call)
  }
  known <- any(is.null(x), is.numeric(x), is.logical(x), is.character(x), is.factor(x))
  if (!known || sum(dim(x) > 1) > 1) {
    abort_about("x", "{.arg x} must be a vector of observations, not {in_words(x)}.", call)
  }
  check_limit(length(x), most_rows, "observations", "x", call)
  if (is.factor(x) || is_coded(x)) x else as.vector(plain_numbers(x))
}
