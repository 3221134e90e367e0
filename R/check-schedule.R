# When a test may stop.

# The hypotheses and the schedule. A NULL horizon is left to the engine.
check_problem <- function(theta, horizon, looks, call = caller_env()) {
  theta <- check_hypotheses(theta, call)
  if (!is.null(horizon)) {
    horizon <- check_whole(horizon, "horizon", call = call)
    check_horizon_limit(horizon, length(theta), "horizon", call)
  }
  schedule <- check_schedule(looks, theta, call)
  last <- schedule$looks[length(schedule$looks)]
  if (isTRUE(horizon != last)) {
    abort_about("horizon", c(
      "{.arg horizon} must be the last of {.arg looks}, which is {last}.",
      i = "Leave {.arg horizon} out when you give {.arg looks}."
    ), call)
  }
  c(list(theta = theta, horizon = horizon), schedule)
}

# All the `looks`, and those of each hypothesis in `accept_at` if they differ.
check_schedule <- function(looks, theta, call) {
  if (!rlang::is_bare_list(looks)) {
    return(list(looks = if (!is.null(looks)) check_looks(looks, length(theta), call)))
  }
  labels <- hypothesis_labels(theta)
  if (length(looks) != length(labels)) {
    abort_about("looks", c(
      "As a list, {.arg looks} must have one element for each of {.val {labels}}, not
       {length(looks)} in all.",
      i = "For the same looks throughout, give a vector."
    ), call)
  }
  own <- lapply(in_label_order(looks, labels, "looks", call), check_looks, length(theta), call)
  last <- vapply(own, max, 0L)
  if (any(last < max(last))) {
    abort_about("looks", c(
      "In {.arg looks}, the looks of every hypothesis must end at the horizon, {max(last)}.",
      x = "Those of {.val {labels[which.min(last)]}} end at {min(last)}."
    ), call)
  }
  as_schedule(own)
}

as_schedule <- function(accept_at) {
  looks <- sort(unique(unlist(accept_at, use.names = FALSE)))
  list(looks = looks, accept_at = if (any(lengths(accept_at) < length(looks))) accept_at)
}

looks_hint <- "{.arg looks} holds sample sizes, such as {.code c(20, 40, 60)} for three looks."

check_looks <- function(looks, k, call) {
  check_horizon_limit(length(looks), k, "looks", call)
  looks <- check_counts(looks, "looks", 1, call, looks_hint)
  if (length(looks) == 0) {
    abort_about("looks", "{.arg looks} must hold at least one sample size.", call)
  }
  check_each(looks, c(TRUE, diff(looks) > 0), "increasing sample sizes", "looks", call)
  check_horizon_limit(max(looks), k, "looks", call)
  as.integer(looks)
}

# For a function whose tests can accept any hypothesis at any look.
check_common_looks <- function(looks, call = caller_env()) {
  if (rlang::is_bare_list(looks)) {
    abort_about("looks", c(
      "{.arg looks} must be a numeric vector, not a list.",
      i = "Only {.fn design_optimal} and {.fn design_minimax} take looks for each hypothesis."
    ), call)
  }
}
