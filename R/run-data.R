# Users' data as batches: a list of integer `successes` and `trials`. An observation is
# a batch of one. `rising` says that counts given as batches could be running totals.
check_data <- function(x, successes, trials, success, cumulative, call = caller_env()) {
  if (is.null(successes) && is.null(trials)) {
    return(check_observations(x, success, cumulative, call))
  }
  check_no_observations(x, success, trials, call)
  check_batches(successes, trials, cumulative, call)
}

check_batches <- function(successes, trials, cumulative, call) {
  successes <- check_counts(successes, "successes", 0, call)
  trials <- check_counts(trials, "trials", 0, call)
  if (length(trials) == 1 && length(successes) > 0 && !cumulative) {
    trials <- rep(trials, length(successes))
  }
  check_length(trials, length(successes), "trials", call, "successes")
  if (cumulative) {
    trials <- increments(trials, Inf, "running totals, which never fall", "trials", call)
    needs <- "running totals, which never fall and rise no faster than `trials`"
    successes <- increments(successes, trials, needs, "successes", call)
  }
  check_limit(sum(trials), .Machine$integer.max, "observations", "trials", call)
  could_be_totals <- !cumulative && length(trials) > 1 && !is.unsorted(successes)
  check_each(successes, successes <= trials, "counts no larger than `trials`", "successes", call,
             if (could_be_totals) cumulative_hint)
  rising <- could_be_totals && all(diff(trials) > 0 & diff(successes) <= diff(trials))
  list(successes = as.integer(successes), trials = as.integer(trials), rising = rising)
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
warn_if_null <- function(given) {
  if (length(given) > 0 && all(vapply(given, is.null, NA))) {
    arg <- names(given)[1]
    warn_about(arg, "suspect", c(
      "{.arg {arg}} is NULL, so the test has no data.",
      i = "Is the name of a column misspelt?"
    ))
  }
}

check_observations <- function(x, success, cumulative, call) {
  x <- check_column(x, call)
  if (cumulative) {
    x <- from_running_totals(x, success, call)
  }
  if (length(x) > 0 && (!is.null(success) || is.character(x) || is.factor(x))) {
    return(check_levels(x, success, call))
  }
  check_each(x, x %in% 0:1, "only 0 and 1, or FALSE and TRUE", "x", call,
             if (is.numeric(x) && all(diff(c(0, x)) %in% 0:1)) cumulative_hint)
  list(successes = as.integer(x), trials = rep(1L, length(x)))
}

from_running_totals <- function(x, success, call) {
  if (!is.null(success)) {
    abort_about("cumulative", "{.arg cumulative} cannot be given with {.arg success}.", call)
  }
  if (length(x) > 0) {
    increments(check_counts(x, "x", 0, call), 1, "running totals of 0 and 1", "x", call)
  }
}

check_column <- function(x, call) {
  if (is.data.frame(x) && length(x) == 1) {
    x <- x[[1]]
  }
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
  if (is.factor(x)) x else as.vector(plain_numbers(x))
}
