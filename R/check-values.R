# Values of `theta`, as the model allows them.

# From `least` to `most` values, which are called `what` if there are too many. The end of a class
# may be `endless`, where the model's values are.
check_values <- function(x, model, arg, least = 0, most = most_probabilities, what = "values",
                         endless = FALSE, call = caller_env()) {
  check_given(x, arg, call)
  facts <- model_facts(model)
  check_limit(length(x), most, what, arg, call)
  x <- check_numeric(x, arg, call)
  if (length(x) < least) {
    abort_about(arg, "{.arg {arg}} must hold at least {least} value{?s}.", call)
  }
  is_open <- endless & !facts$binary & (x == Inf | x == total_range(facts, 0)$least)
  is_within <- x >= facts$range[1] & x <= facts$range[2]
  check_each(x, is_within | is_open, facts$values, arg, call, if (facts$binary) range_hint(x, what))
  if (is.finite(facts$items)) check_shares(x, facts$items, arg, call) else x
}

# Hypotheses beyond 0 and 1 are percentages, or belong to another kind of data.
range_hint <- function(x, what) {
  other <- if (what == "hypotheses" && any(x > 1 | x < 0, na.rm = TRUE)) {
    "For rates or means, give a {.arg model}; see {.code ?models}."
  }
  hints <- c(percent_hint(x), other)
  if (length(hints) > 0) paste(hints, collapse = " ")
}

# Shares of a lot, each a whole number of items.
check_shares <- function(x, items, arg, call) {
  marked <- x * items
  is_whole <- abs(marked - round(marked)) <= pmax(1e-7, 1e-15 * marked)
  nearest <- floor(marked[!is_whole][1]) + 0:1
  hint <- paste0(
    "The nearest are ", paste(format_each(nearest / items, 15), collapse = " and "), ", which are ",
    paste(format_count(nearest), collapse = " and "), " items."
  )
  needs <- paste("shares that are whole numbers of items in a lot of", format_count(items))
  round(check_each(x, is_whole, needs, arg, call, hint) * items) / items
}

# The nearest values that the model allows.
nearest_values <- function(x, facts) {
  x <- pmin(pmax(x, facts$range[1]), facts$range[2])
  if (is.finite(facts$items)) round(x * facts$items) / facts$items else x
}

# Values to evaluate a test at. A list of classes stands for their inner ends.
check_points <- function(x, model, arg, ..., call = caller_env()) {
  check_values(as_points(x, model), model, arg, ..., call = call)
}

check_spread <- function(values, model, arg, call = caller_env()) {
  if (diff(range(values)) > model_facts(model)$widest) {
    abort_about(arg, c(
      "{.arg {arg}} has values more than 100,000 standard deviations apart, which is the limit.",
      i = "Is {.arg sd} in the units of {.arg theta}?"
    ), call, "limit")
  }
}
