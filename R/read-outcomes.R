# Yes-or-no observations: 0 and 1, or words or codes of which `success` names those that are
# successes. They are matched without regard to case or outer spaces.

# A list of the observations as `totals` of 0 and 1, and of any values that count as a `failure`.
# `hint(x)` may explain numbers that are neither.
read_outcomes <- function(x, success, origin, hint = function(x) NULL) {
  coded <- is_coded(x)
  x <- if (coded) coded_outcomes(x, success, origin) else x
  if (length(x) > 0 && (!is.null(success) || is.character(x) || is.factor(x))) {
    return(read_levels(x, success, origin))
  }
  code_hint <- "For other codes, give the label or the code of a {.arg success}."
  check_held(x, x %in% 0:1, "only 0 and 1, or FALSE and TRUE", origin,
             if (coded && !anyNA(x)) code_hint else hint(x))
  list(totals = as.integer(x))
}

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
check_success <- function(success, x, origin) {
  textual <- is.character(x) || is.factor(x)
  success <- plain_numbers(success)
  if (is.logical(x) && is_values(success)) {
    success <- as_truth(success, x)
  }
  if (!is_values(success) || !any(textual, is.numeric(success), is.logical(success))) {
    abort_about("success", c(
      "{.arg success} must be the values of {origin_words(origin)} that count as a success, not
       {in_words(success)}.",
      i = if (textual) "It holds {.val {utils::head(make_readable(as.character(unique(x))), 6)}}.",
      i = "For example, {.code success = \"yes\"} for text, or {.code success = 1} for numbers."
    ), origin$call)
  }
  unique(text_key(if (textual) success else as.double(success)))
}

read_levels <- function(x, success, origin) {
  values <- if (is.factor(x)) as.character(x) else x
  distinct <- unique(values)
  places <- match(values, distinct)
  keys <- text_key(if (is.logical(x)) as.double(distinct) else distinct)
  # One cell such as "n/a" makes text of a column of 0 and 1, and is then the fault to name.
  wanted <- if (!is.null(success)) check_success(success, x, origin)
  check_held(values, is_text(as.character(distinct))[places], "valid text", origin)
  hits <- keys %in% wanted
  known <- !is.na(distinct) & (hits | !is_missing_word(keys, wanted))
  check_held(values, known[places], "no missing values", origin,
             paste(missing_hint, "If it is a true failure, give it another name."))
  wanted <- wanted %||% check_success(success, x, origin)

  failures <- distinct[!hits & !duplicated(keys)]
  if (length(failures) > 1 && length(success) == 1) {
    abort_third_level(values, keys[places], success, wanted, origin)
  }
  if (nlevels(x) > 1 && !any(wanted %in% text_key(levels(x)))) {
    abort_about("success", "{.arg success} must be a level of {origin_words(origin)}:
                            {.val {levels(x)}}.", origin$call)
  }
  warn_if_near(setdiff(wanted, keys), failures, origin)
  warn_if_nd(failures, wanted, origin)
  list(totals = as.integer(hits[places]), failure = if (length(failures) > 0) failures)
}

abort_third_level <- function(values, keys, success, wanted, origin) {
  others <- setdiff(keys, wanted)
  commonest <- others[which.max(tabulate(match(keys, others)))]
  third <- which(!keys %in% c(wanted, commonest))[1]
  abort_at(origin, third, c(
    "{origin_words(origin)} must hold only {.arg success}, which is {in_words(as.vector(success))},
     and one other value.",
    x = "{capitalised(place_words(origin, third))} is {in_words(values[third])}, but
         {place_words(origin, match(commonest, keys))} is
         {in_words(values[match(commonest, keys)])}.",
    i = "If {.arg success} names several values, all others are failures."
  ))
}

# A success that never occurs is normal, unless a failure looks just like it.
warn_if_near <- function(unmatched, failures, origin) {
  # A real set of codes is short, and each pair takes a while.
  for (failure in utils::head(failures, 30)) {
    near <- Find(function(key) is_near(key, text_key(failure)), utils::head(unmatched, 30))
    if (!is.null(near)) {
      return(warn_about("success", "suspect", c(
        "No value of {origin_words(origin)} matches {in_words(near)} in {.arg success}, but
         {in_words(failure)} nearly does, and counts as a failure.",
        i = "If it is a success, copy it into {.arg success}."
      )))
    }
  }
}
