# Users' data as batches: a list of integer `successes` and `trials`. An observation is
# a batch of one.
check_data <- function(x, successes, trials, success, call = caller_env()) {
  if (is.null(successes) && is.null(trials)) {
    return(check_observations(x, success, call))
  }
  check_no_observations(x, success, trials, call)
  successes <- check_counts(successes, "successes", 0, call)
  trials <- check_counts(trials, "trials", 0, call)
  if (length(trials) == 1 && length(successes) > 0) {
    trials <- rep(trials, length(successes))
  }
  check_length(trials, length(successes), "trials", call, "successes")
  check_limit(sum(trials), .Machine$integer.max, "observations", "trials", call)
  check_each(successes, successes <= trials, "counts no larger than `trials`", "successes", call)
  list(successes = as.integer(successes), trials = as.integer(trials))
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

check_observations <- function(x, success, call) {
  x <- check_column(x, call)
  if (length(x) > 0 && (!is.null(success) || is.character(x) || is.factor(x))) {
    return(check_levels(x, success, call))
  }
  check_each(x, x %in% 0:1, "only 0 and 1, or FALSE and TRUE", "x", call)
  list(successes = as.integer(x), trials = rep(1L, length(x)))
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
