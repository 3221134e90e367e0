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

# For two targets that are named as in a power calculation, which of these names each has, if any.
# NULL for all other targets.
usual_names <- function(alpha, labels) {
  usual <- c("alpha", "beta", "power")
  names <- if (is.numeric(alpha) && length(alpha) == 2) names(alpha)
  found <- usual[match(text_key(names), usual)]
  if (!all(is.na(found)) && anyNA(match_labels(names, labels))) found
}

# Such targets, with one for each hypothesis. Any others are returned as they are.
by_usual_names <- function(alpha, theta, call) {
  labels <- hypothesis_labels(theta)
  usual <- usual_names(alpha, labels)
  if (is.null(usual)) {
    return(alpha)
  }
  null <- check_null(theta, "c(alpha = , beta = )", call)
  # One of the three names settles the other value too, unless a label does.
  labelled <- match_labels(names(alpha), labels)
  labelled[length(labels) > 2 & !labelled %in% null] <- NA
  is_null <- ifelse(is.na(usual), labelled == null, usual == "alpha")
  if (any(is.na(is_null) & !names(alpha) %in% c("", NA))) {
    warn_about("alpha", "ignored",
               "In {.arg alpha}, the name {in_words(names(alpha)[is.na(is_null)])} is ignored.")
  }
  is_null[is.na(is_null)] <- !is_null[!is.na(is_null)]
  if (is_null[1] == is_null[2]) {
    abort_about("alpha", c(
      "{.arg alpha} must hold one target for the null hypothesis, {.val {labels[null]}}, and one
       for the rest.",
      i = "Name them {.val alpha} and {.val beta}, or {.val alpha} and {.val power}."
    ), call)
  }
  # The subtraction would leave a power of 0.8 as 0.19999999999999996.
  errors <- ifelse(usual %in% "power", round(1 - as.double(alpha), 15), as.double(alpha))
  replace(rep(errors[!is_null], length(labels)), null, errors[is_null])
}
