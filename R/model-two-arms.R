#' Two arms: A/B tests and randomised trials
#'
#' @description
#' Give one of these as `model` to compare a treated arm with a control arm. A design needs a
#' [null hypothesis][null_hypothesis]. A null other than no difference is a *margin*, as in a trial
#' of non-inferiority. Three hypotheses with the null in the middle give a two-sided test, or "A, B
#' or neither". `c(alpha = 0.05, power = 0.9)` then gives each side 0.025.
#'
#' Accepting that middle hypothesis does not show equivalence, since only the null's error is held
#' when the plan's assumptions fail. Equivalence needs two tests of non-inferiority, one against
#' each margin, which must both reject their null.
#'
#' | Model | `theta` is | `n` counts |
#' | --- | --- | --- |
#' | `model_two_means()` | The treated mean less the control mean | Patients in both arms |
#' | `model_two_proportions()` | The treated rate less the control rate | Patients in both arms |
#' | The same with `effect = "ratio"` | The treated rate over the control rate | The same |
#' | `model_hazard_ratio()` | The treated hazard over the control hazard | Events in both arms |
#' | `model_rate_ratio()` | The treated arm's rate of events over the control's | The same |
#'
#' Except for a rate ratio, a sequential design needs `looks`, `n_looks` or `timing`, and its rule
#' is in terms of a z statistic against the null, which rises with `theta`. It can be shown as
#' estimates too; see [scales]. Tables have the patients of each arm: `n_control` is `n / (1 +
#' ratio)`, rounded, and `n_looks` keeps the ratio exactly where it can. [monitor_test()] applies a
#' test to data. `vignette("ab-test")` and `vignette("survival")` have examples.
#'
#' @section Two means:
#' The figures hold for the planned `sd`. [monitor_test()] uses the observed spreads, by Welch's t.
#'
#' @section Hazard ratios:
#' The statistic is the log-rank z, with an information of `n * ratio / (1 + ratio)^2`. All figures
#' rest on that normal approximation, which assumes proportional hazards. A test counts events,
#' and [timeline()] gives the patients and the time that it takes to see them. Outside hazard
#' ratios of 1/3 to 3 the approximation is poor, and printing says so.
#'
#' @section Rate ratios:
#' This is the exact model for rare events, as in a vaccine trial, where `theta` is 1 less the
#' efficacy. It assumes that the arms' exposures, such as their years of follow-up, keep the same
#' `ratio` throughout. Each event is then the treated arm's with the chance
#' `ratio * theta / (1 + ratio * theta)`, so all figures are exact Bernoulli ones. The rule is in
#' terms of the events in the treated arm, and can look after every event. [run_test()] takes a 1
#' for each of those, and a 0 for each of the control arm. The field `estimate` of a run is the
#' ratio at the unbiased estimate of that chance, and so is not itself unbiased.
#'
#' @section Two proportions:
#' The statistic is Farrington and Manning's score, without a continuity correction, and 0 where it
#' has no variance. Against no difference it is the usual pooled z. With `effect = "ratio"`, a lift
#' of 10% is a `theta` of 1.1.
#'
#' The null's target holds at every control rate in `control_range`. Its `error_rate` and
#' `non_binding_error` are the largest there, and the field `worst_control` has the rates at which
#' they are reached. The other errors, the power and the expected sizes are at `control`.
#' [summary()][summary.sequential_test] gives the worst of those errors over the range, and
#' [operating_characteristics()] takes other rates. Designed cut-offs are whole thousandths, so the
#' printed table is the rule.
#'
#' These figures are *exact*, from the two binomial distributions, up to 1,000 patients an arm and
#' beyond that wherever it is quick. In a larger test each look by itself is still exact, and the
#' normal approximation only joins the looks. The true type I error is then at most 1.005 times its
#' target, and the power is within 0.002. The field `exact` and printing say which was used. A
#' study with far more analyses than its exact plan changes to the second way when the first gets
#' slow.
#'
#' The p-value against the null is found in the same way, at the worst control rate, so it agrees
#' with the verdict. The interval rests on the normal approximation, shifted to agree with that
#' p-value. Conditional power is approximate too. The [certificate]'s bounds are those of a normal
#' statistic, and so are only a guide. On the scale of the estimate, a cut-off is the value that
#' reaches it if the control arm has its planned rate and share. [Classes][classes], `undecided` and
#' `lambda` are not offered.
#'
#' @param sd A positive number, or two for the control and the treated arm: the standard deviation
#'   of one patient's outcome.
#' @param ratio A number from 0.01 to 100: the treated patients for each control or, for a rate
#'   ratio, the treated arm's exposure over the control's.
#' @param control A number between 0 and 1: the planned rate in the control arm.
#' @param control_range A numeric vector of the least and the most control rate at which the null's
#'   target must hold. By default, from a quarter to four times the odds of `control`.
#' @param ... Must be empty.
#' @param effect A string: whether `theta` is the `"difference"` of the two rates or their
#'   `"ratio"`.
#' @return A list of class `sequential_model`, as the other [models] are.
#' @references Farrington, C. P. and Manning, G. (1990). Test statistics and sample size formulae
#'   for comparative binomial trials with null hypothesis of non-zero risk difference or non-unity
#'   relative risk. *Statistics in Medicine*, 9(12), 1447-1454.
#' @name two_arms
#' @examples
#' design_optimal(c(null = 1, works = 0.7), c(0.025, 0.1), n_looks = 3, binding = FALSE,
#'                model = model_hazard_ratio())
#' design_optimal(c(inferior = -3, equal = 0), c(0.025, 0.1), n_looks = 2,
#'                model = model_two_means(8, ratio = 2))
#' design_optimal(c(null = 0, better = 0.2), c(0.025, 0.1), n_looks = 3,
#'                model = model_two_proportions(0.2))
#' design_optimal(c(null = 0.7, works = 0.2), c(0.025, 0.1), n_looks = 2,
#'                model = model_rate_ratio())
NULL

check_ratio <- function(ratio, call = caller_env()) {
  check_positive(ratio, "ratio", c(0.01, 100), call)
}

# What the kinds with a rule on z share. `sd` is about that of the estimate, times the root of the
# sample size.
two_arm_facts <- function(model, sd, subject, details = NULL) {
  details <- c(details, if (model$ratio != 1) {
    paste(format_each(model$ratio), "treated for each control")
  })
  amended(
    normal_facts(list(sd = sd)),
    subject = paste0(subject, if (length(details) > 0) paste0(" (", toString(details), ")")),
    parameter = "difference",
    theta_axis = "True difference, treated less control",
    plain_estimate = "difference",
    !!!unit_words(c("patient", "patients")),
    rule_phrase = "this z statistic",
    total_phrase = function(total, plain) paste("a difference of", format_each(plain, 4)),
    scales = c("z", "estimate"),
    shown_scale = "z",
    resolution = sd / 100,
    two_arms = TRUE,
    is_rule_on_z = TRUE,
    estimate_names = "(mean|risk)?diff(erence)?",
    rows_hint = arm_rows_hint,
    check_horizon = function(horizon, k, arg, call) {
      check_limit(horizon, rs_limits()$two_arms, "in both arms", arg, call)
    },
    counts_patients = TRUE,
    theta_reading = function(plan, reading) NULL
  )
}

arm_rows_hint <- "For a row for each unit or period, give {.arg formula}, such as
                  {.code outcome ~ arm}."

# The facts of a kind whose sample size is the events in two arms.
counting_events <- function(facts) {
  amended(
    facts,
    !!!unit_words(c("event", "events")),
    success_words = unit_words,
    two_arms = TRUE,
    counts_patients = FALSE
  )
}

counts_events <- function(facts) {
  facts$two_arms && !facts$counts_patients
}

warn_if_percentages <- function(theta, ratio) {
  if (min(inner_ends(theta)) >= 10) {
    warn_about("theta", "suspect", c(
      "Every {ratio} in {.arg theta} is 10 or more.",
      i = "If these are percentages, divide by 100: no difference is a {ratio} of 1."
    ))
  }
}

check_arms_schedule <- function(problem, call = caller_env(), arg = "looks") {
  facts <- facts_of(problem)
  if (facts$is_rule_on_z && is.null(problem$looks %||% problem$n_looks %||% problem$timing)) {
    abort_about("looks", c(
      "A test of two arms needs {.arg looks}, {.arg n_looks} or {.arg timing}.",
      i = "For one look, use {.fn design_fixed}."
    ), call)
  }
  if (facts$counts_patients && facts$whole_looks && !is.null(problem$looks)) {
    check_arms_filled(problem$looks[1], problem, arg, call)
  }
}

check_arms_filled <- function(n, test, arg, call) {
  if (planned_controls(n, test) %in% c(0, n)) {
    abort_about(arg, "{.arg {arg}} has a look at {n}, where an arm has nobody in it.", call)
  }
}

# The controls at some of a test's looks. Its `lattice` lists them where they are not as planned.
controls_at <- function(n, test) {
  engine(rs_controls, test, as.double(n))
}

planned_controls <- function(n, test) {
  controls_at(n, list(model = test$model))
}

arm_columns <- function(n, test) {
  if (facts_of(test)$counts_patients) {
    list(n_control = controls_at(n, test), n_treated = n - controls_at(n, test))
  }
}

# What a `lattice` lists for looks whose first have some `controls`. The later ones keep the share
# of the last of those.
arms_lattice <- function(looks, controls, test) {
  given <- length(controls)
  if (given == 0 || all(controls == planned_controls(looks[seq_len(given)], test))) {
    return(NULL)
  }
  more <- looks[-seq_len(given)] - looks[given]
  added <- pmin(round(more * controls[given] / looks[given]), more)
  list(arm_sizes = as.double(looks), controls = as.double(c(controls, controls[given] + added)))
}

is_arms_lattice <- function(lattice, test) {
  n <- lattice[["arm_sizes"]]
  controls <- lattice[["controls"]]
  is.null(n %||% controls) || is.numeric(test[["looks"]]) && identical(n, as.double(test$looks)) &&
    is_numbers(controls, length(n)) && all(diff(c(0, controls)) >= 0, diff(c(0, n - controls)) >= 0)
}
