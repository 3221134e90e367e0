# Observations as words or codes, of which `success` names those that are successes. They are
# matched without regard to case or outer spaces.

is_values <- function(x) {
  is.atomic(x) && length(x) %in% 1:1000 && !anyNA(x) && all(is_text(as.character(x)))
}

# `read.csv()` makes logicals of a column of "T" and "F". That includes one of "M" and "F", or "P"
# and "F", with only "F" so far. "N" would more likely mean FALSE itself.
as_truth <- function(success, x) {
  keys <- text_key(success)
  truth <- as.logical(toupper(keys))
  is_other_letter <- keys %in% setdiff(letters, "n") & !any(x, na.rm = TRUE)
  if (all(!is.na(truth) | is_other_letter)) truth | is.na(truth) else success
}

# The keys of the values that are successes.
check_success <- function(success, x, call) {
  textual <- is.character(x) || is.factor(x)
  success <- plain_numbers(success)
  if (is.logical(x) && is_values(success)) {
    success <- as_truth(success, x)
  }
  if (!is_values(success) || !any(textual, is.numeric(success), is.logical(success))) {
    abort_about("success", c(
      "{.arg success} must be the values of {.arg x} that count as a success, not
       {in_words(success)}.",
      i = "For example, {.code success = \"yes\"} for text, or {.code success = 1} for numbers."
    ), call)
  }
  unique(text_key(if (textual) success else as.double(success)))
}

check_levels <- function(x, success, call) {
  wanted <- check_success(success, x, call)
  values <- if (is.factor(x)) as.character(x) else x
  check_each(values, is_text(as.character(values)), "valid text", "x", call)
  distinct <- unique(values)
  places <- match(values, distinct)
  keys <- text_key(if (is.logical(x)) as.double(distinct) else distinct)
  hits <- keys %in% wanted
  known <- !is.na(distinct) & (hits | !is_missing_word(keys, wanted))
  check_each(values, known[places], "no missing values", "x", call,
             "Fill it in or leave it out. If it is a true failure, give it another name.")

  failures <- distinct[!hits & !duplicated(keys)]
  if (length(failures) > 1 && length(success) == 1) {
    abort_third_level(values, keys[places], success, wanted, call)
  }
  if (nlevels(x) > 1 && !any(wanted %in% text_key(levels(x)))) {
    abort_about("success", "{.arg success} must be a level of {.arg x}: {.val {levels(x)}}.", call)
  }
  warn_if_near(setdiff(wanted, keys), failures)
  warn_if_nd(failures, wanted)
  list(
    totals = as.integer(hits[places]), sizes = rep(1L, length(places)),
    failure = if (length(failures) > 0) failures
  )
}

abort_third_level <- function(values, keys, success, wanted, call) {
  others <- setdiff(keys, wanted)
  commonest <- others[which.max(tabulate(match(keys, others)))]
  third <- which(!keys %in% c(wanted, commonest))[1]
  abort_about("x", c(
    "{.arg x} must hold only {.arg success}, which is {in_words(as.vector(success))}, and one
     other value.",
    x = "Element {third} is {in_words(values[third])}, but element {match(commonest, keys)} is
         {in_words(values[match(commonest, keys)])}.",
    i = "If {.arg success} names several values, all others are failures."
  ), call, position = third)
}

# A success that never occurs is normal, unless a failure looks just like it.
warn_if_near <- function(unmatched, failures) {
  # A real set of codes is short, and each pair takes a while.
  for (failure in utils::head(failures, 30)) {
    near <- Find(function(key) is_near(key, text_key(failure)), utils::head(unmatched, 30))
    if (!is.null(near)) {
      return(warn_about("success", "suspect", c(
        "No value of {.arg x} matches {in_words(near)} in {.arg success}, but
         {in_words(failure)} nearly does, and counts as a failure.",
        i = "If it is a success, copy it into {.arg success}."
      )))
    }
  }
}
