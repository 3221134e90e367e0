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
    estimate_names = "hr|expcoef",
    rows_hint = "For a row for each patient, fit {.fn survival::coxph} at each analysis, and give
                 the fits as {.arg data}.",
    check_se = check_log_se,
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

check_log_se <- function(x, origin, test) {
  z <- x$estimate / x$se
  # Near 0.57 a ratio is as far from 0 as its logarithm, and z may merely have the other sign.
  is_log <- agree_when_rounded(x[["z"]] %||% NA_real_, z, 0.02 * z) &
    abs(x$estimate - abs(log(x$estimate))) > 0.1 * x$se
  check_cells(!is_log %in% TRUE, origin, x$estimate, "{.field {role_name('estimate', origin)}} over
              {.field {role_name('se', origin)}} is z, so {signif(value, 4)} is the logarithm of a
              hazard ratio.",
              "Give {.code exp()} of it: no difference is a hazard ratio of 1.")
  # The events that would give each standard error. With few, that says little.
  implied <- x$n * (planned_se(x$n, test) / x$se)^2
  doubt_cells(
    x$n >= 30 & (implied > 1.5 * x$n | implied < x$n / 2), origin, x$n,
    "{.field {role_name('se', origin)}} is that of about {signif(implied[at], 2)} events, but
     {.field {role_name('n', origin)}} is {value}.",
    "{.field n} counts events, not patients, and {.field se} is that of the logarithm of the hazard
     ratio."
  )
}
