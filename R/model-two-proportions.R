# Yes-or-no outcomes in two arms.

#' @rdname two_arms
#' @export
model_two_proportions <- function(control, ratio = 1, control_range = NULL) {
  call <- current_env()
  control <- check_length(check_control_rates(control, "control", call), 1, "control", call)
  odds <- control / (1 - control) * c(1 / 4, 4)
  range <- check_probabilities(control_range %||% (odds / (1 + odds)), "control_range")
  if (length(range) != 2 || range[1] > control || range[2] < control) {
    abort_about("control_range", "{.arg control_range} must be two rates, the first at most
                                  {.arg control} and the second at least.", call)
  }
  new_model("two_proportions", control = control, ratio = check_ratio(ratio), control_range = range)
}

check_control_rates <- function(x, arg, call) {
  x <- check_probabilities(x, arg, 1, call = call)
  check_each(x, x >= 1e-9 & x <= 1 - 1e-9, "rates between 0 and 1", arg, call)
}

two_proportions_facts <- function(model) {
  control <- model$control
  sd <- 2 * sqrt(control * (1 - control))
  range <- c(0, 1) - control
  amended(
    two_arm_facts(model, sd, "a difference of two proportions",
                  paste("control rate", format_each(control, 7))),
    values = paste("differences from", paste(format_each(range, 7), collapse = " to ")),
    # The ends as they are typed can be a rounding error beyond these.
    range = range + c(-1e-15, 1e-15),
    endless = numeric(),
    range_hint = function(x, what) {
      paste("The control rate plus a difference must be a rate from 0 to 1.", percent_hint(abs(x)))
    },
    check_spread = default_facts$check_spread,
    check_theta = function(theta, call) check_differences(theta, control, call),
    check_design = check_two_rates_design,
    least_target = least_exact_target,
    whole_looks = TRUE,
    proves_horizon = FALSE,
    most_table_looks = most_spent_looks,
    is_quick = function(n, upper) max(n) <= 2000,
    summaries = function() list(two_rates_summary, spread_summary, z_summary),
    check_se = function(x, origin, test) warn_of_wald(),
    has_outcomes = TRUE,
    is_two_rates = TRUE,
    is_approximate = TRUE,
    basis_sentences = two_rates_sentences,
    # That under the null, whatever the difference.
    quantile = function(p, n, theta) stats::qnorm(p, 0, sqrt(n))
  )
}

check_differences <- function(theta, control, call) {
  if (is.list(theta)) {
    abort_about("theta", "For two proportions, {.arg theta} must be single values, not classes.",
                call)
  }
  hint <- "{.arg theta} holds differences, treated less control, and not the rates of the arms."
  null <- theta[[null_of(theta)]]
  if (are_close(null, control) && !any(theta == 0)) {
    abort_about("theta", c(
      "The null in {.arg theta} is the control rate, {control}.",
      i = hint, i = "Do you mean {.code c({toString(signif(theta - control, 7))})}?"
    ), call)
  }
  if (min(control + null, 1 - control - null) < 1e-9) {
    abort_about("theta", "The null in {.arg theta} must leave a treated rate between 0 and 1.",
                call)
  }
  if (all(theta > 0) && (any(are_close(theta, control)) || null >= control / 2)) {
    warn_about("theta", "suspect", c("The null in {.arg theta} is a margin of {null}.", i = hint))
  }
}

check_two_rates_design <- function(problem, call) {
  given <- c(undecided = !is.null(problem$undecided_target), lambda = is.null(problem$alpha))
  if (any(given)) {
    arg <- names(which(given))[1]
    abort_about(arg, "{.arg {arg}} is not offered for two proportions.", call)
  }
}

warn_of_wald <- function() {
  warn_about("data", "suspect", c(
    "The cut-offs were made for the score statistic, but {.field estimate} and {.field se} in
     {.arg data} give Wald's. With few events, the type I error can then be twice its target.",
    i = "Give the counts: {.field {two_rates_summary$columns}}."
  ))
}

# Warns if the rate of `n` controls is more than three standard errors outside the range.
warn_if_control_strays <- function(rate, n, range) {
  nearest <- min(max(rate, range[1]), range[2])
  if (abs(rate - nearest) > 3 * sqrt(nearest * (1 - nearest) / n) + 1 / n) {
    warn_about("data", "suspect", c(
      "The control rate in {.arg data} is {signif(rate, 3)}, but the type I error was made to hold
       from {signif(range[1], 3)} to {signif(range[2], 3)}.",
      i = "Check which outcome counts as an event. If it is the right one, the plan needs a wider
           {.arg control_range}."
    ))
  }
}

# Where the null's errors are worst, and what the figures rest on.
two_rates_sentences <- function(test) {
  if (!isTRUE(test$exact)) {
    return("At these sizes all figures rest on the normal approximation, which is within about 2% of
            each error.")
  }
  ends <- test$model$control_range
  null <- test$theta[[test$null]]
  ends <- c(max(ends[1], -null), min(ends[2], 1 - null))
  rates <- format_each(test$worst_control, 3)
  is_overruled <- is_binding(test) && test$non_binding_error > test$error_rate[[test$null]]
  c(
    paste0(
      "The type I error", if (!is.matrix(test$alpha)) ", here and in the table,",
      " is the worst at control rates from ",
      paste(format_each(ends, 3), collapse = " to "),
      ", and is reached at ", rates[2 - is_binding(test)],
      if (is_overruled) paste0(" (with futility overruled, at ", rates[2], ")"),
      ". At the planned rate, with every stop taken, it is ",
      format_each(sum(test$errors[test$null, ]), 3), "."
    ),
    nominal_sentence(test),
    "Errors, power and expected sizes are exact, from the two binomial distributions. Bounds,
     p-values and intervals rest on the normal approximation."
  )
}

# A plan from elsewhere was made for the error that the normal approximation gives it.
nominal_sentence <- function(test) {
  if (!is.null(test$alpha)) {
    return(NULL)
  }
  exact <- guarded_errors(test)[[test$null]]
  test$lattice$is_exact <- FALSE
  chances <- engine(rs_stopping, test, test$theta[[test$null]], test$max_n, !is_binding(test))[[1]]
  nominal <- sum(chances[-c(1, test$null + 1)])
  paste0(
    "The normal approximation gives this plan ", format_each(nominal, 3), ", which the exact ",
    format_each(exact, 3),
    if (exact > nominal) paste0(" passes by ", ceiling(100 * (exact / nominal - 1)), "%."),
    if (exact <= nominal) " does not pass."
  )
}
