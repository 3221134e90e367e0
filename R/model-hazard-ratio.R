# Times to an event in two arms.

#' @rdname two_arms
#' @export
model_hazard_ratio <- function(ratio = 1) {
  new_model("hazard_ratio", ratio = check_ratio(ratio))
}

hazard_ratio_facts <- function(model) {
  amended(
    counting_events(two_arm_facts(model, 2, "a hazard ratio")),
    parameter = "hazard ratio",
    values = "hazard ratios from 1e-6 to 1e6",
    theta_axis = "True hazard ratio, treated over control",
    plain_estimate = "hazard ratio",
    total_phrase = function(total, plain) paste("a hazard ratio of", format_each(plain, 4)),
    range = c(1e-6, 1e6),
    endless = c(0, Inf),
    range_hint = logarithm_hint,
    check_spread = default_facts$check_spread,
    check_theta = function(theta, call) warn_if_percentages(theta, "hazard ratio"),
    link = log,
    unlink = exp,
    summaries = function() list(spread_summary, z_summary, estimate_summary),
    estimate_names = "hr|expcoef",
    rows_hint = "For a row for each patient, fit {.fn survival::coxph} at each analysis, and give
                 the fits as {.arg data}.",
    check_se = check_log_se,
    is_approximate = function(test) TRUE,
    basis_sentences = function(test) {
      "All figures rest on the normal approximation to the log-rank statistic."
    },
    caution = function(test) far_ratio_sentence(inner_ends(test$theta)),
    run_sentences = function(run) {
      c(if (run$stopped) "These figures rest on the normal approximation.",
        far_ratio_sentence(c(inner_ends(run$test$theta), observed_of(run))))
    },
    quantile = function(p, n, theta) stats::qnorm(p, n * log(theta), 2 * sqrt(n))
  )
}

logarithm_hint <- function(x, what) {
  if (any(x <= 0, na.rm = TRUE)) {
    "If these are logarithms, give {.code exp()} of them: no difference is a hazard ratio of 1."
  }
}

far_ratio_sentence <- function(ratios) {
  if (any(abs(log(ratios)) > log(3) + 1e-9, na.rm = TRUE)) {
    "The normal approximation is poor for hazard ratios outside 1/3 to 3, as here. For rare events,
     model_rate_ratio() is exact."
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
  # The events that would give each standard error, if they fell in the arms as under no difference
  # or as the estimate says. With few, that says little.
  events_with <- function(odds) (1 + odds)^2 / odds / x$se^2
  implied <- events_with(test$model$ratio)
  as_seen <- events_with(test$model$ratio * x$estimate)
  is_off <- pmin(implied, as_seen) > 1.5 * x$n | pmax(implied, as_seen) < x$n / 2
  doubt_cells(
    x$n >= 30 & is_off, origin, x$n,
    "{.field {role_name('se', origin)}} is that of about {signif(implied[at], 2)} events, but
     {.field {role_name('n', origin)}} is {value}.",
    "{.field n} counts events, not patients, and {.field se} is that of the logarithm of the hazard
     ratio."
  )
}
