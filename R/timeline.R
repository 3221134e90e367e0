#' A test in calendar time
#'
#' A test counts events or outcomes, but a study is planned in months and patients. `timeline()`
#' says when each look is expected, and how many patients are enrolled by then. A test that saves
#' events can still take longer, and one whose outcomes come late can save few patients.
#'
#' For a hazard ratio, patients enter at the given rates and are shared between the arms in the
#' model's `ratio`. Their times to the event, and to being lost, are exponential. For the other
#' models each outcome is known a `delay` after enrolment, which goes on meanwhile up to the test's
#' `max_n`. A rate ratio has no patients, and is refused.
#'
#' The time of a look is that at which its size is expected, so the figures are approximate: a real
#' study is earlier or later by chance. A look that is never reached has the time `Inf`, with a
#' warning.
#'
#' @param x A [sequential_test], or the result of [compare_tests()].
#' @param rate,duration Numeric vectors with a value for each period of enrolment: the patients in a
#'   unit of time, and for how long. Only the last period may have no end.
#' @param median A positive number, for a hazard ratio: the control arm's median time to the event.
#' @param dropout A number, for a hazard ratio: the hazard of being lost, in each unit of time.
#' @param delay A number, for the other models: the time from enrolment to the outcome.
#' @param theta A numeric vector of true values. By default, the hypotheses, or for [classes] their
#'   inner ends.
#' @param at A numeric vector of times, in place of the looks.
#' @return A data frame of class `sequential_timeline`, with a row for each of `theta` and each
#'   look: `theta`, `n`, the `time` at which `n` is expected, the patients `enrolled` by then, and
#'   the chance of `stopping` there. With `at`, `n` is what is expected by each time, and `stopping`
#'   is `NA`. A comparison adds the column `test`. Printing adds the expected time and patients.
#' @examples
#' plan <- design_spending(c(null = 1, works = 0.7), c(0.025, 0.1), 3, model = model_hazard_ratio())
#' timeline(plan, rate = 520 / 24, duration = 24, median = 12)
#'
#' # A response that is known after 3 months, with 4 patients a month
#' trial <- design_optimal(c(poor = 0.2, good = 0.4), c(0.05, 0.1), n_looks = 3)
#' timeline(trial, rate = 4, delay = 3)
#' @export
timeline <- function(x, rate, duration = Inf, median = NULL, dropout = 0, delay = 0, theta = NULL,
                     at = NULL) {
  call <- current_env()
  tests <- tests_of(x, "x", call)
  study <- c(
    check_enrolment(rate, duration, call), check_outcomes(tests[[1]], median, dropout, delay, call),
    list(at = if (!is.null(at)) check_times(at, "at", call))
  )
  theta <- check_points(theta %||% tests[[1]]$theta, model_of(tests[[1]]), "theta", 1, most_points)
  rows <- by_test(tests, function(test) timeline_rows(test, study, theta, call))
  never <- rows$n[is.infinite(rows$time)]
  if (length(never) > 0) {
    warn_about("duration", "suspect", c(
      "The look at {size_phrase(min(never), facts_of(tests[[1]]))} is never reached.",
      i = "Enrol more patients, with a higher {.arg rate} or a longer {.arg duration}."
    ))
  }
  class(rows) <- c("sequential_timeline", "data.frame")
  rows
}

timeline_rows <- function(test, study, theta, call) {
  looks <- if (is.null(study$at)) as.double(looks_in_reach(test))
  count <- length(study$at %||% looks)
  check_limit(count * length(theta), most_probabilities, "rows", "theta", call)
  study[c("sizes", "max_n")] <- list(looks, as.double(test$max_n))
  stopping <- rep(NA_real_, count * length(theta))
  if (is.null(study$at)) {
    chances <- engine(rs_stopping, test, theta, looks, FALSE, blame = c(work = "x"), call = call)
    stopping <- pmin(unlist(lapply(chances, rowSums)), 1)
  }
  times <- lapply(theta, function(value) engine(rs_calendar, study, value, call = call))
  theta <- rep(theta, each = count)
  list2DF(c(list(theta = theta), joined_entries(times), list(stopping = stopping)))
}

check_times <- function(x, arg, call) {
  x <- check_numeric(x, arg, call)
  if (length(x) == 0) {
    abort_about(arg, "{.arg {arg}} must hold at least one number.", call)
  }
  check_each(x, x >= 0 & x <= 1e100, "finite numbers that are not negative", arg, call)
}

check_enrolment <- function(rate, duration, call) {
  rate <- check_times(rate, "rate", call)
  check_limit(length(rate), most_points, "periods", "rate", call)
  check_each(rate, rate >= 1e-100 | rate == 0 & any(rate > 0), "a positive rate", "rate", call)
  duration <- check_numeric(duration, "duration", call)
  check_length(duration, length(rate), "duration", call, "rate")
  is_last <- seq_along(rate) == length(rate)
  check_each(duration, duration >= 1e-100 & (duration <= 1e100 | is_last & duration == Inf),
             "positive times, of which only the last may be Inf", "duration", call)
  list(rate = rate, duration = duration)
}

check_outcomes <- function(test, median, dropout, delay, call) {
  facts <- facts_of(test)
  if (counts_events(facts) && !facts$is_rule_on_z) {
    abort_about("x", c(
      "{.arg x} is a test of a rate ratio, which counts events and has no patients.",
      i = "For times to an event, use {.fn model_hazard_ratio}."
    ), call)
  }
  one <- function(x, arg) check_length(check_times(x, arg, call), 1, arg, call)
  given <- list(dropout = one(dropout, "dropout"), delay = one(delay, "delay"))
  is_extra <- c(median = !is.null(median), unlist(given) > 0) &
    c(TRUE, TRUE, FALSE) != counts_events(facts)
  if (any(is_extra)) {
    arg <- names(which(is_extra))[1]
    abort_about(arg, c(
      "{.arg {arg}} is not for a test of {facts$subject}.",
      i = "A hazard ratio takes {.arg median} and {.arg dropout}, and other data {.arg delay}."
    ), call)
  }
  if (!counts_events(facts)) {
    return(given)
  }
  if (is.null(median)) {
    abort_about("median", "A hazard ratio needs {.arg median}: the control arm's median time to the
                           event.", call)
  }
  c(given, median = check_positive(median, "median", exposure_range, call),
    ratio = test$model$ratio)
}

#' @export
print.sequential_timeline <- function(x, digits = 4, ...) {
  print(as.data.frame(x), digits = digits, ...)
  means <- timeline_means(x)
  if (!is.null(means)) {
    cells <- lapply(means, function(x) if (is.numeric(x)) format(x, digits = digits) else x)
    writeLines(c("", "Expected at the stop (approximate):", format_table(cells)))
  }
  invisible(x)
}

# The expected time and patients, for each test and `theta` that still has all its looks.
timeline_means <- function(x) {
  if (!all(c("theta", "time", "enrolled", "stopping") %in% names(x)) || anyNA(x$stopping)) {
    return(NULL)
  }
  keys <- unclass(x)[intersect(c("test", "theta"), names(x))]
  key <- do.call(paste, unname(keys))
  mean_of <- function(values) {
    unname(rowsum(ifelse(x$stopping > 0, x$stopping * values, 0), key, reorder = FALSE)[, 1])
  }
  is_whole <- abs(mean_of(1) - 1) < 1e-6
  means <- c(lapply(keys, `[`, !duplicated(key)),
             lapply(unclass(x)[c("time", "enrolled")], mean_of))
  if (any(is_whole)) lapply(means, `[`, is_whole)
}
