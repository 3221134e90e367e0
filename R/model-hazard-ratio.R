# Times to an event in two arms.

#' @rdname two_arms
#' @export
model_hazard_ratio <- function(ratio = 1) {
  new_model("hazard_ratio", ratio = check_ratio(ratio))
}

hazard_ratio_facts <- function(model) {
  amended(
    two_arm_facts(model, 2, "a hazard ratio"),
    parameter = "hazard ratio",
    values = "hazard ratios from 1e-6 to 1e6",
    theta_axis = "True hazard ratio, treated over control",
    plain_estimate = "hazard ratio",
    units = c("event", "events"),
    size_noun = "number of events",
    size_label = "event",
    size_axis = "Events",
    total_phrase = function(total, plain) paste("a hazard ratio of", format_each(plain, 4)),
    range = c(1e-6, 1e6),
    endless = c(0, Inf),
    range_hint = logarithm_hint,
    check_spread = default_facts$check_spread,
    check_theta = warn_if_percentages,
    counts_patients = FALSE,
    link = log,
    unlink = exp,
    summaries = function() list(spread_summary, z_summary, estimate_summary),
    check_se = function(se, n) warn_if_not_events((1 + model$ratio)^2 / model$ratio / se^2, n),
    is_approximate = TRUE,
    basis_sentences = function(test) {
      "All figures rest on the normal approximation to the log-rank statistic."
    },
    quantile = function(p, n, theta) stats::qnorm(p, n * log(theta), 2 * sqrt(n))
  )
}

logarithm_hint <- function(x, what) {
  if (any(x <= 0, na.rm = TRUE)) {
    "If these are logarithms, give {.code exp()} of them: no difference is a hazard ratio of 1."
  }
}

warn_if_percentages <- function(theta, call) {
  if (min(inner_ends(theta)) >= 10) {
    warn_about("theta", "suspect", c(
      "Every hazard ratio in {.arg theta} is 10 or more.",
      i = "If these are percentages, divide by 100: no difference is a hazard ratio of 1."
    ))
  }
}

# `implied` is the events that would give each standard error. With few, that says little.
warn_if_not_events <- function(implied, n) {
  row <- which(n >= 30 & (implied > 1.5 * n | implied < n / 2))[1]
  if (!is.na(row)) {
    warn_about("data", "suspect", c(
      "In row {row} of {.arg data}, {.field se} is that of about {signif(implied[row], 2)} events,
       but {.field n} is {n[row]}.",
      i = "{.field n} counts events, not patients, and {.field se} is that of the logarithm of the
           hazard ratio."
    ))
  }
}
