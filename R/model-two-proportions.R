# Yes-or-no outcomes in two arms.

#' @rdname two_arms
#' @export
model_two_proportions <- function(control, ratio = 1, control_range = NULL, ...,
                                  effect = c("difference", "ratio")) {
  call <- current_env()
  check_no_dots(...)
  effect <- check_choice(effect, c("difference", "ratio"), "effect", call)
  control <- check_length(check_control_rates(control, "control", call), 1, "control", call)
  odds <- control / (1 - control) * c(1 / 4, 4)
  range <- check_probabilities(control_range %||% (odds / (1 + odds)), "control_range")
  if (length(range) != 2 || range[1] > control || range[2] < control) {
    abort_about("control_range", "{.arg control_range} must be two rates, the first at most
                                  {.arg control} and the second at least.", call)
  }
  model <- new_model("two_proportions", control = control, ratio = check_ratio(ratio),
                     control_range = range)
  # A difference has no such field, so that its model is the one that older tests hold.
  model$effect <- if (effect == "ratio") effect
  model
}

check_control_rates <- function(x, arg, call) {
  x <- check_probabilities(x, arg, 1, call = call)
  check_each(x, x >= 1e-9 & x <= 1 - 1e-9, "rates between 0 and 1", arg, call)
}

is_ratio_of_rates <- function(model) {
  identical(model[["effect"]], "ratio")
}

two_proportions_facts <- function(model) {
  amended(
    if (is_ratio_of_rates(model)) ratio_facts(model) else difference_facts(model),
    endless = numeric(),
    check_spread = default_facts$check_spread,
    check_theta = function(theta, call) check_two_rates_theta(theta, model, call),
    check_design = check_two_rates_design,
    least_target = least_exact_target,
    whole_looks = TRUE,
    proves_horizon = FALSE,
    is_quick = function(n, upper) max(n) <= 2000,
    summaries = function() list(two_rates_summary, spread_summary, z_summary),
    check_se = function(x, origin, test) warn_of_wald(),
    has_outcomes = TRUE,
    is_two_rates = TRUE,
    success_words = function(noun) {
      list(successes = noun[2], rule_phrase = paste("this z statistic for", noun[2]))
    },
    is_approximate = function(test) !test$exact,
    basis_sentences = two_rates_sentences,
    run_sentences = two_rates_run_sentence,
    # That under the null, whatever `theta` is.
    quantile = function(p, n, theta) stats::qnorm(p, 0, sqrt(n))
  )
}

control_phrase <- function(model) {
  paste("control rate", format_each(model$control, 7))
}

difference_facts <- function(model) {
  sd <- 2 * sqrt(model$control * (1 - model$control))
  range <- c(0, 1) - model$control
  amended(
    two_arm_facts(model, sd, "a difference of two proportions", control_phrase(model)),
    values = paste("differences from", paste(format_each(range, 7), collapse = " to ")),
    # The ends as they are typed can be a rounding error beyond these.
    range = range + c(-1e-15, 1e-15),
    range_hint = function(x, what) {
      paste("The control rate plus a difference must be a rate from 0 to 1.", percent_hint(abs(x)))
    },
    estimate_range = c(-1, 1)
  )
}

ratio_facts <- function(model) {
  sd <- 2 * sqrt((1 - model$control) / model$control)
  amended(
    two_arm_facts(model, sd, "a ratio of two proportions", control_phrase(model)),
    parameter = "ratio",
    values = paste("ratios from 0 to", format_each(1 / model$control, 7)),
    theta_axis = "True ratio, treated over control",
    plain_estimate = "ratio",
    total_phrase = function(total, plain) {
      if (is.finite(plain)) {
        paste("a ratio of", format_each(plain, 4))
      } else {
        paste0("no events", if (!is.na(plain)) " among the controls")
      }
    },
    resolution = min(sd / 100, 0.1),
    estimate_names = "riskratio|relativerisk|rr",
    range = c(0, (1 + 1e-15) / model$control),
    range_hint = function(x, what) {
      paste("The control rate times a ratio must be a rate from 0 to 1.", lift_hint)
    },
    estimate_range = c(0, Inf),
    link = log,
    unlink = exp
  )
}

lift_hint <- "No difference is a ratio of 1, and a lift of 10% is 1.1."

treated_rates <- function(theta, model, control = model$control) {
  engine(rs_treated_rates, model, as.double(control), as.double(theta))
}

check_two_rates_theta <- function(theta, model, call) {
  if (is.list(theta)) {
    abort_about("theta", "For two proportions, {.arg theta} must be single values, not classes.",
                call)
  }
  treated <- treated_rates(theta[[null_of(theta)]], model)
  if (!is_ratio_of_rates(model)) {
    doubt_differences(theta, model$control, call)
  } else if (are_close(theta[[null_of(theta)]], model$control) && !any(theta == 1)) {
    warn_about("theta", "suspect", c(
      "The null in {.arg theta} is the control rate, {model$control}.",
      i = paste("{.arg theta} holds ratios, and not the rates of the arms.", lift_hint)
    ))
  }
  if (min(treated, 1 - treated) < 1e-9) {
    abort_about("theta", c("The null in {.arg theta} must leave a treated rate between 0 and 1.",
                           i = if (is_ratio_of_rates(model)) lift_hint), call)
  }
}

doubt_differences <- function(theta, control, call) {
  hint <- "{.arg theta} holds differences, treated less control, and not the rates of the arms."
  null <- theta[[null_of(theta)]]
  if (are_close(null, control) && !any(theta == 0)) {
    abort_about("theta", c(
      "The null in {.arg theta} is the control rate, {control}.",
      i = hint, i = "Do you mean {.code c({toString(signif(theta - control, 7))})}?"
    ), call)
  }
  is_near_control <- any(are_close(theta, control)) || null >= control / 2
  if (all(theta > 0) && control + null < 1 && is_near_control) {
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
