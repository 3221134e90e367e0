# Which arm each row belongs to. Arms are matched without regard to letter case or outer spaces.

control_words <- c("control", "placebo")

# For each value of a column, whether it `is_treated`. The `contrast` names the two arms.
read_arms <- function(x, control, origin) {
  check_codes(x, origin)
  codes <- plain_numbers(x)
  distinct <- unique(codes)
  places <- match(codes, distinct)
  values <- make_readable(as.character(distinct))
  labels <- as.character(names(value_labels(x)))[match(distinct, value_labels(x))]
  shown <- ifelse(is.na(labels), values, labels)
  keys <- text_key(values)
  wanted <- check_control(control, origin)
  is_missing <- is.na(keys) | is_missing_word(keys, wanted) & !keys %in% setdiff(wanted, "")
  check_held(values[places], !is_missing[places], "the arm of every row", origin, missing_hint)
  check_two_arms(match(keys, unique(keys))[places], shown[!duplicated(keys)], origin)
  is_treated <- !is_control_arm(keys, shown, wanted, origin)
  arms <- trimmed(shown[match(c(TRUE, FALSE), is_treated)])
  list(is_treated = is_treated[places], contrast = contrast_phrase(origin$name, arms))
}

contrast_phrase <- function(name, arms) {
  paste(name, arms[1], "against", arms[2])
}

check_control <- function(control, origin) {
  control <- plain_numbers(control)
  if (!is.null(control) && !(is_values(control) && length(control) == 1)) {
    abort_about("control", "{.arg control} must be the one value of {origin_words(origin)} that
                            marks the control arm, not {in_words(control)}.", origin$call)
  }
  if (!is.null(control)) text_key(control)
}

# `arms` numbers the arm of each row, and `shown` names them. Of more than two, the rarest are
# blamed.
check_two_arms <- function(arms, shown, origin) {
  commonest <- utils::head(order(-tabulate(arms)), 2)
  check_cells(
    arms %in% commonest, origin, shown[arms],
    "{.field {origin$name}} is {in_words(value)}, a third arm beside {.val {shown[commonest]}}.",
    "A test compares two arms. Correct that value, or leave out the rows of the other arms."
  )
  if (length(shown) < 2) {
    abort_at(origin, NULL, "{origin_words(origin)} has only the arm {in_words(shown)}, and a test
                            needs two.")
  }
}

# A label counts before a code, since the code 0 may be labelled as the treatment.
is_control_arm <- function(keys, shown, wanted, origin) {
  as_number <- function(key) {
    ifelse(key %in% c("false", "true"), key == "true", suppressWarnings(as.double(key)))
  }
  ways <- if (is.null(wanted)) {
    list(text_key(shown) %in% control_words, as_number(keys) %in% 0)
  } else {
    same_number <- (as_number(keys) == as_number(wanted)) %in% TRUE
    list(text_key(shown) == wanted, keys == wanted, same_number)
  }
  found <- Find(any, ways)
  if (is.null(found) || all(found)) {
    abort_about("control", c(
      "{.arg control} must say which of {.val {unique(shown)}} in {origin_words(origin)} is the
       control arm.",
      x = if (!is.null(wanted)) "It is {in_words(wanted)}."
    ), origin$call)
  }
  found
}
