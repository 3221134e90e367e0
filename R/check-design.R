# The arguments that the design functions share.

# One value for each hypothesis, or a matrix with NA on its diagonal.
check_by_hypothesis <- function(x, theta, arg, call) {
  k <- length(theta)
  position <- function(names) positions_by_name(names, hypothesis_labels(theta), arg, call)
  if (is.data.frame(x)) {
    x <- as.matrix(x)
  }
  values <- check_numeric(x, arg, call)
  if (identical(unname(dim(x)), c(k, k))) {
    values <- matrix(values, k)[position(rownames(x)), position(colnames(x))]
    diag(values) <- NA
    return(values)
  }
  if (!length(values) %in% c(1, k) || sum(dim(x) > 1) > 1) {
    abort_about(arg, "{.arg {arg}} must be one number, {k} numbers or a {k} x {k} matrix,
                      not {in_words(x)}.", call)
  }
  rep_len(values, k)[position(names(x))]
}

# A problem with the targets of the argument `alpha`.
with_targets <- function(problem, alpha, call = caller_env()) {
  problem$alpha <- check_alpha(alpha, problem, call)
  problem$power_for <- power_for(alpha, problem)
  is_usual <- !is.null(usual_names(alpha, hypothesis_labels(problem$theta)))
  problem$halved <- if (is_usual && is_two_sided(problem$theta)) TRUE
  problem
}

# A problem with the points and weights of its objective.
with_weighted_goal <- function(problem, ess_at, weights, call = caller_env()) {
  model <- problem$model
  ess_at <- as_points(ess_at, model)
  problem$ess_at <- check_values(ess_at, model, "ess_at", 1, most_points, "ESS points", call = call)
  check_spread(c(problem$ess_at, inner_ends(problem$theta)), model, "ess_at", call)
  problem$weights <- check_weights(weights, ess_at, problem$theta, call)
  problem
}

with_multipliers <- function(problem, lambda, call = caller_env()) {
  problem$lambda <- check_lambda(lambda, problem$theta, call)
  problem$error_at <- unname(inner_ends(problem$theta))
  problem
}

# NULL if looks are free.
check_look_cost <- function(look_cost, call = caller_env()) {
  cost <- check_length(check_numeric(look_cost, "look_cost", call), 1, "look_cost", call)
  check_limit(check_non_negative(cost, "look_cost", call), most_look_cost,
              "observations for a look",
              "look_cost", call)
  if (cost > 0) cost
}

check_alpha <- function(alpha, problem, call = caller_env()) {
  theta <- problem$theta
  check_given(alpha, "alpha", call)
  alpha <- by_usual_names(alpha, theta, call)
  alpha <- check_targets(check_by_hypothesis(alpha, theta, "alpha", call), facts_of(problem), call)
  largest <- max(alpha, na.rm = TRUE)
  if (largest > 0.5) {
    warn_about("alpha", "suspect", c(
      "{.arg alpha} allows an error rate of {largest}, so the test may be wrong more often
       than not.",
      i = "If you mean a power of {largest}, give {signif(1 - largest, 7)}."
    ))
  }
  alpha
}

check_targets <- function(alpha, facts, call = caller_env()) {
  free <- is.matrix(alpha) & is.na(alpha) & !is.nan(alpha)
  needs <- paste("error rates from", facts$least_target, "to below 1")
  check_each(alpha, free | (alpha > 0 & alpha < 1), needs, "alpha", call, percent_hint(alpha))
  check_least_target(alpha, facts, "alpha", call)
  if (all(free)) {
    abort_about("alpha", "{.arg alpha} must set a target for at least one pair.", call)
  }
  alpha
}

# For each hypothesis, the most probability of ending undecided; NULL if the test must decide.
check_undecided <- function(undecided, problem, call = caller_env()) {
  theta <- problem$theta
  values <- check_numeric(undecided %||% 0, "undecided", call)
  if (!length(values) %in% c(1, length(theta))) {
    abort_about("undecided", "{.arg undecided} must be one number, or one for each hypothesis, not
                              {in_words(undecided)}.", call)
  }
  if (isTRUE(all(values == 0))) {
    return(NULL)
  }
  hint <- if (isTRUE(any(values == 0))) {
    "Data that can end undecided under one hypothesis can under all. Give a small number."
  }
  least <- facts_of(problem)$least_target
  check_each(values, values >= least & values < 1, paste("probabilities from", least, "to below 1"),
             "undecided", call, hint %||% percent_hint(values))
  order <- positions_by_name(names(undecided), hypothesis_labels(theta), "undecided", call)
  rep_len(values, length(theta))[order]
}

# The positions of the hypotheses whose target is a power, where that differs from an error rate.
power_for <- function(alpha, problem) {
  theta <- problem$theta
  is_power <- "power" %in% usual_names(alpha, hypothesis_labels(theta))
  if (is_power && !is.null(problem$undecided_target)) seq_along(theta)[-null_of(theta)]
}

# Multipliers with a row for each inner end, and zero where the decision is right.
check_lambda <- function(lambda, theta, call = caller_env()) {
  own <- hypothesis_of(inner_ends(theta), theta)
  if (length(own) == length(theta) || !identical(dim(lambda), c(length(own), length(theta)))) {
    return(check_pairs(lambda, theta, "lambda", check_non_negative, call)[own, ])
  }
  values <- matrix(check_numeric(lambda, "lambda", call), length(own))
  check_non_negative(replace(values, cbind(seq_along(own), own), 0), "lambda", call)
}

# A full matrix with a zero diagonal, which `check` has passed.
check_pairs <- function(x, theta, arg, check, call = caller_env()) {
  x <- check_by_hypothesis(x, theta, arg, call)
  if (is.matrix(x)) {
    diag(x) <- 0
  }
  x <- matrix(check(x, arg, call), length(theta), length(theta))
  diag(x) <- 0
  x
}

check_weights <- function(weights, ess_at, theta, call = caller_env()) {
  values <- check_numeric(weights %||% rep(1, length(ess_at)), "weights", call)
  own <- hypothesis_of(ess_at, theta)
  is_by_class <- is.list(theta) && length(values) == length(theta) && anyDuplicated(own) > 0 &&
    identical(unname(ess_at), unname(inner_ends(theta)))
  if (!is_by_class) {
    check_length(values, length(ess_at), "weights", call, "ess_at")
  }
  check_non_negative(values, "weights", call)
  if (all(values == 0)) {
    abort_about("weights", "{.arg weights} must not all be zero.", call)
  }
  labels <- hypothesis_labels(theta)
  values <- if (is_by_class) {
    (values[positions_by_name(names(weights), labels, "weights", call)] / tabulate(own))[own]
  } else {
    values[positions_by_name(names(weights), names(ess_at) %||% labels[own], "weights", call)]
  }
  values <- values / max(values)
  values / sum(values)
}
