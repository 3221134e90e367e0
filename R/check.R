# Each check returns its argument in the plain form that the engine takes.

check_given <- function(x, arg, call) {
  if (missing(x)) {
    abort_about(arg, "{.arg {arg}} is missing, with no default.", call)
  }
}

check_numeric <- function(x, arg, call) {
  check_given(x, arg, call)
  if (!is.numeric(x)) {
    abort_about(arg, "{.arg {arg}} must be numeric, not {in_words(x)}.", call)
  }
  check_limit(length(x), most_rows, "values", arg, call)
  as.double(plain_numbers(x))
}

# Values without a class that needs the methods of a package, which may not be loaded.
plain_numbers <- function(x) {
  if (inherits(x, "haven_labelled")) {
    as.vector(unclass(x))
  } else if (inherits(x, "integer64") && is.double(x)) {
    from_integer64(x)
  } else {
    x
  }
}

# The bit64 package keeps integers in the bits of doubles. They are read as four 16-bit words.
from_integer64 <- function(x) {
  bytes <- writeBin(as.vector(unclass(x)), raw(), endian = "little")
  words <- matrix(readBin(bytes, 0L, 4 * length(x), 2, signed = FALSE, endian = "little"), 4)
  top <- words[4, ] - 65536 * (words[4, ] >= 32768)
  values <- ((top * 65536 + words[3, ]) * 65536 + words[2, ]) * 65536 + words[1, ]
  replace(values, values == -2^63, NA)
}

# `ok` says of each element whether it is what the argument `needs`; NA is no.
check_each <- function(x, ok, needs, arg, call, hint = NULL) {
  if (!isTRUE(all(ok))) {
    bad <- which(!ok | is.na(ok))[1]
    place <- if (is.matrix(x)) paste0("[", toString(arrayInd(bad, dim(x))), "]") else bad
    abort_about(arg, c(
      "{.arg {arg}} must hold {needs}.",
      x = paste(if (length(x) > 1) "Element {place}" else "It", "is {in_words(x[[bad]])}."),
      i = hint
    ), call, position = bad, frame = rlang::env(place = place))
  }
  x
}

check_length <- function(x, size, arg, call, per = NULL) {
  if (length(x) != size) {
    abort_about(arg, c(
      "{.arg {arg}} must have length {size}, not {length(x)}.",
      i = if (!is.null(per)) "It needs one value for each element of {.arg {per}}."
    ), call)
  }
  x
}

# From `least` to `most` probabilities, which are called `what` if there are too many.
check_probabilities <- function(x, arg, least = 0, most = most_probabilities,
                                what = "probabilities", call = caller_env()) {
  check_given(x, arg, call)
  check_limit(length(x), most, what, arg, call)
  x <- check_numeric(x, arg, call)
  if (length(x) < least) {
    abort_about(arg, "{.arg {arg}} must hold at least {least} probabilit{?y/ies}.", call)
  }
  check_each(x, x >= 0 & x <= 1, "probabilities from 0 to 1", arg, call, percent_hint(x))
}

percent_hint <- function(x) {
  largest <- max(x, 0, na.rm = TRUE)
  if (largest > 1.5 && largest <= 100) {
    paste0("If these are percentages, divide by 100: ", largest, "% is ", largest / 100, ".")
  }
}

check_probability <- function(x, arg, call = caller_env()) {
  check_length(check_probabilities(x, arg, call = call), 1, arg, call)
}

check_non_negative <- function(x, arg, call) {
  check_each(x, is.finite(x) & x >= 0, "finite numbers that are not negative", arg, call)
}

# Products such as `0.3 * 100` miss a whole number by a rounding error.
round_if_near <- function(x) {
  ifelse(is.finite(x) & abs(x - round(x)) < 1e-7, round(x), x)
}

# One whole number, as a double. Infinities count as whole.
check_whole <- function(x, arg, least = 1, call = caller_env()) {
  check_given(x, arg, call)
  x <- plain_numbers(x)
  value <- if (is.numeric(x) && length(x) == 1) round_if_near(as.double(x)) else NA
  if (!isTRUE(value >= least && value == trunc(value))) {
    abort_about(arg, paste0(
      "{.arg {arg}} must be one whole number", if (is.finite(least)) " of at least {least}",
      ", not {in_words(x)}."
    ), call)
  }
  value
}

check_count <- function(x, arg, most, what, least = 1, call = caller_env()) {
  x <- check_whole(x, arg, least, call)
  check_limit(x, most, what, arg, call)
  as.integer(x)
}

check_counts <- function(x, arg, least, call, hint = NULL) {
  x <- round_if_near(check_numeric(x, arg, call))
  needs <- paste("whole numbers of at least", least)
  check_each(x, is.finite(x) & x >= least & x == trunc(x), needs, arg, call, hint)
}

check_choice <- function(x, choices, arg, call = caller_env()) {
  if (identical(x, choices)) {
    return(choices[1])
  }
  if (!rlang::is_string(x) || !x %in% choices) {
    abort_about(arg, "{.arg {arg}} must be one of {.val {choices}}, not {in_words(x)}.", call)
  }
  x
}

check_flag <- function(x, arg, call = caller_env()) {
  if (!rlang::is_bool(x)) {
    abort_about(arg, "{.arg {arg}} must be TRUE or FALSE, not {in_words(x)}.", call)
  }
  x
}

check_one_of <- function(first, second, args, call = caller_env()) {
  if (is.null(first) == is.null(second)) {
    abort_about(args[1], "Give exactly one of {.arg {args[1]}} and {.arg {args[2]}}.", call)
  }
}

# A misspelt argument would otherwise vanish into a method's dots.
check_no_dots <- function(..., call = caller_env()) {
  if (...length() > 0) {
    name <- c(...names(), "")[1]
    arg <- if (is.na(name) || name == "") "..." else name
    abort_about(arg, "{.arg {arg}} is not an argument that this function uses.", call)
  }
}
