# Events in two arms. Given their number, each is the treated arm's or not: yes-or-no data.

#' @rdname two_arms
#' @export
model_rate_ratio <- function(ratio = 1) {
  new_model("rate_ratio", ratio = check_ratio(ratio))
}

rate_ratio_facts <- function(model) {
  exposure <- if (model$ratio != 1) {
    paste0(" (", format_each(model$ratio), " times the exposure in the treated arm)")
  }
  problem <- list(theta = c(1, 2), model = model)
  share <- function(theta) rescale(theta, 1, problem, "estimate", back = TRUE)
  success_words <- function(noun) {
    treated <- paste(noun[2], "in the treated arm")
    c(unit_words(noun), list(total_axis = capitalised(treated), successes = noun[2],
                             rule_phrase = paste("this many", treated)))
  }
  amended(
    counting_events(bernoulli_facts()),
    subject = paste0("a rate ratio", exposure),
    parameter = "rate ratio",
    values = "rate ratios from 0 to 1e6",
    theta_axis = "True rate ratio, treated over control",
    plain_estimate = "rate ratio",
    !!!success_words(c("event", "events")),
    success_words = success_words,
    total_name = "treated",
    total_phrase = function(total, plain) paste(format_count(total), "from the treated arm"),
    range = c(0, 1e6),
    endless = Inf,
    range_hint = function(x, what) "A rate ratio is 1 less an efficacy: 0.7 for one of 30%.",
    check_theta = function(theta, call) warn_if_percentages(theta, "rate ratio"),
    link = log,
    unlink = exp,
    summaries = function() list(arm_events_summary, total_summary),
    estimate_names = "rateratio|i?rr",
    rows_hint = arm_rows_hint,
    rules_out = default_facts$rules_out,
    theta_reading = function(plan, reading) NULL,
    quantile = function(p, n, theta) stats::qbinom(p, round(n), share(theta))
  )
}
