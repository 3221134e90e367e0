# Values that users name by hypothesis.

# Which label each name stands for. Letter case matters only where labels differ by it alone.
match_labels <- function(names, labels) {
  keys <- text_key(labels)
  keys[keys %in% keys[duplicated(keys)]] <- NA
  exact <- match(names, labels, incomparables = NA)
  ifelse(is.na(exact), match(text_key(names), keys, incomparables = NA), exact)
}

# Where each hypothesis is among `names`, which may be absent.
positions_by_name <- function(names, labels, arg, call) {
  in_order <- seq_along(labels)
  if (all(names %in% c("", NA)) || identical(names, labels)) {
    return(in_order)
  }
  found <- match_labels(names, labels)
  if (length(found) == length(labels) && setequal(found, in_order)) {
    return(order(found))
  }
  if (any(names %in% labels) || any(found != seq_along(found), na.rm = TRUE)) {
    abort_about(arg, "The names of {.arg {arg}} must be {.val {labels}}, or absent.", call)
  }
  warn_about(arg, "ignored", c(
    "The names of {.arg {arg}} are ignored, and its values are taken in order.",
    i = if (!anyNA(labels)) "To match them by name, use {.val {labels}}."
  ))
  in_order
}

# One element for each hypothesis, where any names must all be labels.
in_label_order <- function(x, labels, arg, call) {
  found <- if (is.null(names(x))) seq_along(labels) else match_labels(names(x), labels)
  if (!setequal(found, seq_along(labels))) {
    abort_about(arg, c(
      "The names of {.arg {arg}} must be {.val {labels}}, or absent.",
      x = if (anyNA(found)) "{in_words(names(x)[is.na(found)][1])} is none of them."
    ), call)
  }
  stats::setNames(x[order(found)], labels)
}

# Targets for two hypotheses that are named as in a power calculation, where the first
# hypothesis is the null. Any others are returned as they are.
by_usual_names <- function(alpha, labels, call) {
  names <- names(alpha)
  is_pair <- !is.null(names) && is.numeric(alpha) && length(alpha) == 2 && length(labels) == 2
  roles <- if (is_pair) match(text_key(names), c("alpha", "beta", "power"))
  if (all(is.na(roles)) || !anyNA(match_labels(names, labels))) {
    return(alpha)
  }
  # One of the three names settles the other value too.
  places <- ifelse(is.na(roles), match_labels(names, labels), pmin(roles, 2))
  if (any(is.na(places) & !names %in% c("", NA))) {
    warn_about("alpha", "ignored",
               "In {.arg alpha}, the name {in_words(names[is.na(places)])} is ignored.")
  }
  places[is.na(places)] <- 3 - places[!is.na(places)]
  if (places[1] == places[2]) {
    abort_about("alpha", c(
      "{.arg alpha} must hold one target for each of the two hypotheses.",
      i = "Name them {.val alpha} and {.val beta}, or {.val alpha} and {.val power}."
    ), call)
  }
  # The subtraction would leave a power of 0.8 as 0.19999999999999996.
  ifelse(roles %in% 3, round(1 - as.double(alpha), 15), as.double(alpha))[order(places)]
}
