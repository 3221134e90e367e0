# Values of `theta`, as the model allows them.

# From `least` to `most` values, which are called `what` if there are too many. The end of a class
# may be `endless`, where the model's values are. Values between the possible ones are refused,
# unless they are to be `rounded`.
check_values <- function(x, model, arg, least = 0, most = most_probabilities, what = "values",
                         endless = FALSE, rounded = FALSE, call = caller_env()) {
  check_given(x, arg, call)
  facts <- model_facts(model)
  check_limit(length(x), most, what, arg, call)
  x <- check_numeric(x, arg, call)
  if (length(x) < least) {
    abort_about(arg, "{.arg {arg}} must hold at least {least} value{?s}.", call)
  }
  is_open <- endless & x %in% facts$endless
  is_within <- x >= facts$range[1] & x <= facts$range[2]
  check_each(x, is_within | is_open, facts$values, arg, call, facts$range_hint(x, what))
  if (rounded) facts$nearest(x) else facts$check_exact(x, arg, call)
}

# The nearest values that the model allows.
nearest_values <- function(x, facts) {
  facts$nearest(pmin(pmax(x, facts$range[1]), facts$range[2]))
}

# Values to evaluate a test at. A list of classes stands for their inner ends.
check_points <- function(x, model, arg, ..., call = caller_env()) {
  check_values(as_points(x, model), model, arg, ..., call = call)
}

check_spread <- function(values, model, arg, call = caller_env()) {
  model_facts(model)$check_spread(values, arg, call)
}
