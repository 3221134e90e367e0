# Users' data as batches: a list of integer `successes` and `trials`. An observation is
# a batch of one.
check_data <- function(x, successes, trials, success, call = caller_env()) {
  if (is.null(successes) && is.null(trials)) {
    return(check_observations(x, success, call))
  }
  if (!is.null(x) || !is.null(success)) {
    arg <- if (is.null(x)) "success" else "x"
    abort_about(arg, "{.arg {arg}} cannot be given with {.arg successes} and {.arg trials}.", call)
  }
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
  known <- any(is.null(x), is.numeric(x), is.logical(x), is.character(x), is.factor(x))
  if (!known || sum(dim(x) > 1) > 1) {
    abort_about("x", "{.arg x} must be a vector of observations, not {in_words(x)}.", call)
  }
  check_limit(length(x), most_rows, "observations", "x", call)
  if (is.factor(x)) x else as.vector(x)
}

# Ways of writing a missing value, which must not pass for the level of failure.
missing_words <- c("", "na", "n/a", "nan", "null", "missing", "unknown", "?", ".")

check_success <- function(success, x, call) {
  textual <- is.character(x) || is.factor(x)
  usable <- is.atomic(success) && length(success) == 1 && !is.na(success) &&
    is_text(as.character(success))
  if (!usable || !any(textual, is.numeric(success), is.logical(success))) {
    abort_about("success", c(
      "{.arg success} must be the value of {.arg x} that counts as a success, not
       {in_words(success)}.",
      i = "For example, {.code success = \"yes\"} for text, or {.code success = 1} for numbers."
    ), call)
  }
  text_key(if (textual) success else as.double(success))
}

# Observations with two levels, which are matched without regard to case or outer spaces.
check_levels <- function(x, success, call) {
  wanted <- check_success(success, x, call)
  values <- if (is.factor(x)) as.character(x) else x
  check_each(values, is_text(as.character(values)), "valid text", "x", call)
  distinct <- unique(values)
  keys <- text_key(if (is.logical(x)) as.double(distinct) else distinct)[match(values, distinct)]
  known <- !is.na(values) & (keys == wanted | !keys %in% missing_words)
  check_each(values, known, "no missing values", "x", call)

  others <- unique(keys[keys != wanted])
  if (length(others) > 1) {
    commonest <- others[which.max(tabulate(match(keys, others)))]
    abort_third_level(values, match(commonest, keys), which(!keys %in% c(wanted, commonest))[1],
                      success, call)
  }
  if (nlevels(x) > 1 && !wanted %in% text_key(levels(x)[is_text(levels(x))])) {
    abort_about("success", "{.arg success} must be a level of {.arg x}: {.val {levels(x)}}.", call)
  }
  list(
    successes = as.integer(keys == wanted), trials = rep(1L, length(keys)),
    failure = if (length(others) == 1) values[match(others, keys)]
  )
}

abort_third_level <- function(values, failure, third, success, call) {
  abort_about("x", c(
    "{.arg x} must hold only {.arg success}, which is {in_words(as.vector(success))}, and one
     other value.",
    x = "Element {third} is {in_words(values[third])}, but element {failure} is
         {in_words(values[failure])}."
  ), call, position = third)
}
