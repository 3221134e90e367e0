# Yes-or-no observations.

#' @rdname models
#' @order 2
#' @export
model_bernoulli <- function() {
  new_model("bernoulli")
}

bernoulli_facts <- function() {
  success_words <- function(noun) total_words(noun, paste("True probability of", noun[1]))
  amended(
    default_facts,
    subject = "a probability",
    parameter = "probability",
    values = "probabilities from 0 to 1",
    plain_estimate = "proportion",
    !!!success_words(c("success", "successes")),
    success_words = success_words,
    range = c(0, 1),
    endless = numeric(),
    range_hint = probability_hint,
    least_target = least_target,
    binary = TRUE,
    has_outcomes = TRUE,
    total_range = function(n) list(least = 0, most = n),
    most_total = Inf,
    rules_out = function(values, n, counts) {
      max(values) == 0 && counts[1] > 0 || min(values) == 1 && counts[2] < n
    },
    most_table_looks = Inf,
    # The totals are followed through every observation.
    is_quick = function(n, upper) max(n) * max(pmin(upper, n, na.rm = TRUE)) <= 2e8,
    theta_reading = other_outcome_reading,
    chart_floor = -Inf,
    chart_margin = 1 / 8,
    quantile = function(p, n, theta) stats::qbinom(p, round(n), theta)
  )
}

# Hypotheses beyond 0 and 1 are percentages, or belong to another kind of data.
probability_hint <- function(x, what) {
  other <- if (what == "hypotheses" && any(x > 1 | x < 0, na.rm = TRUE)) {
    "For rates or means, give a {.arg model}; see {.code ?models}."
  }
  hints <- c(percent_hint(x), other)
  if (length(hints) > 0) paste(hints, collapse = " ")
}

other_outcome_reading <- function(plan, reading) {
  if (!is_long_plan(plan)) {
    reading("it counted the other outcome, with successes and failures swapped", function(x) 1 - x)
  }
}
