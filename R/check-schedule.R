# When a test may stop.

# The model, the hypotheses and the schedule. A NULL horizon is left to the engine. One that is only
# a `limit` need not be a look.
check_problem <- function(theta, horizon, looks, model, limit = FALSE, call = caller_env()) {
  facts <- model_facts(check_model(model, call = call))
  problem <- new_problem(theta, model, call)
  theta <- problem$theta
  if (!is.null(horizon)) {
    is_free <- if (is.null(looks)) facts$exposures else !facts$whole_looks
    horizon <- check_size(horizon, "horizon", is_free, call)
    if (!is_free || (is.null(looks) && !limit)) {
      facts$check_horizon(horizon, length(theta), "horizon", call)
      looks <- looks %||% if (horizon != trunc(horizon)) c(seq_len(horizon), horizon)
    }
  }
  schedule <- check_schedule(looks, theta, facts, call)
  last <- schedule$looks[length(schedule$looks)]
  if (length(c(horizon, last)) == 2 && !are_close(horizon, last)) {
    abort_about("horizon", c(
      "{.arg horizon} must be the last of {.arg looks}, which is {last}.",
      i = "Leave {.arg horizon} out when you give {.arg looks}."
    ), call)
  }
  with_lattice(c(problem, list(horizon = horizon), schedule))
}

# The hypotheses of a new test, with its null and its model.
new_problem <- function(theta, model, call) {
  facts <- model_facts(model)
  theta <- check_hypotheses(theta, model, call)
  null <- if (facts$two_arms) check_null(theta, paste0("model_", model$name, "()"), call)
  facts$check_theta(theta, call)
  list(theta = theta, null = null %||% null_of(theta), model = model)
}

# One sample size, which is whole unless it `is_free`.
check_size <- function(x, arg, is_free, call) {
  if (is_free) check_positive(x, arg, exposure_range, call) else check_whole(x, arg, call = call)
}

# The engine's stages are the whole sample sizes, unless `lattice` lists their `sizes`. It does so
# for looks that are not whole, and for exposures and rules on z unless those are just 1, 2, 3 and
# so on.
with_lattice <- function(problem) {
  looks <- problem$looks
  facts <- facts_of(problem)
  steps <- if (facts$exposures || facts$is_rule_on_z) seq_along(looks) else round(as.double(looks))
  if (any(looks != steps)) {
    problem$lattice$sizes <- as.double(looks)
  } else if (!is.null(looks)) {
    problem$looks <- as.integer(looks)
    problem$accept_at <- if (!is.null(problem$accept_at)) lapply(problem$accept_at, as.integer)
  }
  problem
}

# The same for the searches, which can also choose the looks and the shortest horizon.
check_search_problem <- function(theta, horizon, looks, n_looks, timing, model,
                                 call = caller_env()) {
  shortest <- is.character(horizon)
  if (shortest && !identical(unname(text_key(horizon)), "shortest")) {
    abort_about("horizon", "{.arg horizon} must be a whole number or {.val shortest}, not
                            {in_words(horizon)}.", call)
  }
  given <- c(looks = !is.null(looks), n_looks = !is.null(n_looks), timing = !is.null(timing))
  check_one_schedule(names(which(given)), shortest, call)
  problem <- check_problem(theta, if (!shortest) horizon, looks, model, any(given[-1]), call)
  problem <- c(problem, list(
    shortest = shortest, n_looks = check_n_looks(n_looks, problem$theta, call),
    timing = if (!is.null(timing)) check_timing(timing, call)
  ))
  check_arms_schedule(problem, call)
  problem
}

check_one_schedule <- function(given, shortest, call) {
  hint <- "{.arg looks} says where the looks are. {.arg n_looks} leaves that to the search, and
           {.arg timing} only their scale."
  if (shortest && "looks" %in% given) {
    abort_about("horizon", c(
      "{.arg horizon} cannot be {.val shortest} with {.arg looks}, whose last is the horizon.",
      i = hint
    ), call)
  }
  if (length(given) > 1) {
    abort_about(given[2], c("{.arg {given[2]}} cannot be given with {.arg {given[1]}}.", i = hint),
                call)
  }
}

# The looks' fractions of the last.
check_timing <- function(timing, call) {
  timing <- round_if_near(check_numeric(timing, "timing", call))
  is_count <- length(timing) == 1 && isTRUE(timing >= 1 && timing == trunc(timing))
  check_limit(if (is_count) timing else length(timing), most_timed_looks, "looks", "timing", call)
  if (is_count) {
    return(seq_len(timing) / timing)
  }
  hint <- "Write {.code c(0.5, 0.75, 1)}, or 3 for three equally spaced looks."
  check_each(timing, timing <= 1 & diff(c(0, timing)) >= 1e-6,
             "fractions that rise from above 0 to 1", "timing", call, hint)
  if (!identical(utils::tail(timing, 1), 1)) {
    abort_about("timing", c("{.arg timing} must end at 1, which is the last look.", i = hint), call)
  }
  timing
}

# The number of looks of each hypothesis.
check_n_looks <- function(n_looks, theta, call) {
  if (is.null(n_looks)) {
    return(NULL)
  }
  labels <- hypothesis_labels(theta)
  counts <- check_counts(n_looks, "n_looks", 1, call)
  if (!length(counts) %in% c(1, length(labels))) {
    abort_about("n_looks", c(
      "{.arg n_looks} must be one number, or one for each hypothesis, not {in_words(n_looks)}.",
      i = "To say at which sample sizes to look, use {.arg looks}."
    ), call)
  }
  check_limit(max(counts), most_chosen_looks, "looks", "n_looks", call)
  counts <- rep_len(as.integer(counts), length(labels))
  in_label_order(stats::setNames(counts, names(n_looks)), labels, "n_looks", call)
}

# Multipliers set no targets by which to choose looks or a horizon.
check_nothing_to_choose <- function(problem, call = caller_env()) {
  if (!is.null(problem$undecided_target)) {
    abort_about("undecided", "{.arg undecided} is a target, so it needs {.arg alpha}, not
                              {.arg lambda}.", call)
  }
  given <- c(horizon = problem$shortest, lengths(problem[c("n_looks", "timing")]) > 0)
  if (any(given)) {
    arg <- names(which(given))[1]
    abort_about(arg, "{.arg {arg}} can be left to the search only with {.arg alpha}, not with
                      {.arg lambda}.", call)
  }
}

# All the `looks`, and those of each hypothesis in `accept_at` if they differ.
check_schedule <- function(looks, theta, facts, call) {
  if (!rlang::is_bare_list(looks)) {
    return(list(looks = if (!is.null(looks)) check_looks(looks, length(theta), facts, call)))
  }
  labels <- hypothesis_labels(theta)
  if (length(looks) != length(labels)) {
    abort_about("looks", c(
      "As a list, {.arg looks} must have one element for each of {.val {labels}}, not
       {length(looks)} in all.",
      i = "For the same looks throughout, give a vector."
    ), call)
  }
  own <- in_label_order(looks, labels, "looks", call)
  own <- lapply(own, check_looks, length(theta), facts, call)
  last <- vapply(own, max, 0)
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

looks_hint <- "{.arg looks} holds sample sizes, such as {.code c(20, 40, 60)}, not their number."
timing_hint <- "{.arg looks} holds sample sizes. For fractions of a last look that is still to be
                chosen, give {.arg timing} to {.fn design_optimal} or {.fn design_spending}."

check_looks <- function(looks, k, facts, call) {
  check_horizon_limit(length(looks), k, "looks", call)
  looks <- if (facts$whole_looks) {
    are_fractions <- is.numeric(looks) && isTRUE(all(looks > 0 & looks <= 1))
    check_counts(looks, "looks", 1, call, if (are_fractions) timing_hint else looks_hint)
  } else {
    check_free_looks(looks, facts, call)
  }
  if (length(looks) == 0) {
    abort_about("looks", "{.arg looks} must hold at least one sample size.", call)
  }
  rises <- c(TRUE, is_before(looks[-length(looks)], looks[-1]))
  check_each(looks, rises, "increasing sample sizes", "looks", call)
  if (facts$exposures) {
    return(looks)
  }
  facts$check_horizon(max(looks), k, "looks", call)
  if (all(looks == trunc(looks))) as.integer(looks) else looks
}

# To twelve digits, so that `seq(0.1, 0.5, 0.1)` holds the 0.3 that is typed elsewhere.
check_free_looks <- function(looks, facts, call) {
  looks <- check_numeric(looks, "looks", call)
  is_within <- looks >= exposure_range[1] & looks <= exposure_range[2]
  needs <- paste0(facts$size_noun, "s from ", exposure_range[1], " to ", exposure_range[2])
  signif(check_each(looks, is_within, needs, "looks", call), 12)
}

# For a function that has no search for the looks or the horizon.
check_plain_schedule <- function(horizon, looks, ..., call = caller_env()) {
  refused <- c(
    n_looks = "n_looks" %in% ...names(), looks = rlang::is_bare_list(looks),
    horizon = is.character(horizon) && identical(unname(text_key(horizon)), "shortest"),
    undecided = "undecided" %in% ...names(), timing = "timing" %in% ...names()
  )
  if (any(refused)) {
    arg <- names(which(refused))[1]
    what <- switch(arg, looks = " as a list", horizon = " as {.val shortest}")
    abort_about(arg, paste0(
      "Only {.fn design_optimal} and {.fn design_minimax} take {.arg {arg}}", what, "."
    ), call)
  }
  check_no_dots(..., call = call)
}
