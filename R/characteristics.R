#' Exact operating characteristics
#'
#' For a test, the figures are for a study that has not begun. For a run, they are conditional on
#' its data so far: the chance of accepting the alternative is then the *conditional power*, and
#' `ess` is the expected final sample size. The data to come have the spread that was observed, if
#' [monitor_test()] was given one, and for two proportions the observed control rate and shares of
#' the arms. At a stop for futility that does not bind, the figures are for a
#' study that overrules it and takes any later one.
#'
#' @param test A [sequential_test], a run from [run_test()] or [monitor_test()], or the result of
#'   [compare_tests()].
#' @param theta A numeric vector of true values. By default, the
#'   hypotheses, or for [classes] their inner ends. For a lot, each share is rounded to the nearest
#'   whole number of items, and the result shows it so.
#' @param control For [two proportions][two_arms], a numeric vector of control rates in place of the
#'   planned one. There is then a row for each of them with each of `theta`, and a first column
#'   `control`.
#' @return A data frame with a row for each of `theta`, and the columns `theta`, `ess`
#'   and `sd` (the mean and standard deviation of the sample size), `undecided`,
#'   `accept_<label>` for each hypothesis, and `looks`, their expected number. A comparison has such
#'   rows for each test, after a column `test`.
#'
#'   A lot with two hypotheses also has `aoq`, the *average outgoing quality*, and `ati`, the
#'   *average total inspection*. They are the expected share of marked items that is left, and the
#'   expected number of items inspected. Both assume that the lower hypothesis accepts the lot, that
#'   any other lot is inspected in full, and that every marked item that is found is replaced.
#' @examples
#' test <- design_optimal(c(low = 0.3, mid = 0.5, high = 0.7), alpha = 0.05)
#' operating_characteristics(test, seq(0.3, 0.7, 0.1))
#'
#' # The chances after 12 successes in 20
#' operating_characteristics(run_test(test, rep(c(1, 0, 1, 0, 1), 4)))
#' @export
operating_characteristics <- function(test, theta = test$theta, control = NULL) {
  call <- current_env()
  check_given(test, "test", call)
  if (inherits(test, "test_comparison")) {
    tests <- tests_of(test, "test", call)
    theta <- if (missing(theta)) tests[[1]]$theta else theta
    return(by_test(tests, function(test) {
      in_terms_of(tests[[1]], test, characteristics_over(test, theta, control, NULL, call))
    }))
  }
  run <- if (inherits(test, "sequential_run")) check_run(test, "test")
  test <- check_test(run$test %||% test)
  characteristics_over(test, theta, control, run, call)
}

characteristics_over <- function(test, theta, control, run, call) {
  if (is.null(control)) {
    return(characteristics_at(test, theta, run, call))
  }
  if (!facts_of(test)$is_two_rates) {
    abort_about("control", "{.arg control} is only for a test of two proportions.", call)
  }
  check_limit(length(control), most_points, "control rates", "control", call)
  rows <- lapply(check_control_rates(control, "control", call), function(rate) {
    test$model$control <- rate
    rows <- characteristics_at(test, theta, run, call, rate)
    list2DF(c(list(control = rep(rate, nrow(rows))), rows))
  })
  do.call(rbind, rows)
}

characteristics_at <- function(test, theta, run, call, control = NULL) {
  theta <- check_points(theta, model_of(test), "theta", rounded = TRUE, call = call)
  labels <- hypothesis_labels(test$theta)
  check_limit(length(theta) * length(labels), most_rows, "values", "theta", call)
  from <- as.double(c(run$n %||% 0, run$counts[1] %||% 0))
  values <- if (has_ended(run)) {
    outcome <- c(run$n, 0, is.na(run$decision), seq_along(labels) %in% run$decision,
                 sum(!is_before(run$n, scheduled_looks(test))))
    outer(rep(1, length(theta)), outcome)
  } else {
    at <- drifting_alike(theta, run, test, control)
    engine(rs_characteristics, test, at, length(labels), from, call = call)
  }
  columns <- lapply(seq_len(ncol(values)), function(j) values[, j])
  names(columns) <- c("ess", "sd", "undecided", paste0("accept_", labels), "looks")
  list2DF(c(list(theta = theta), columns, rectified(test, theta, run, from, call)))
}

# Whether a run has come to a stop that cannot be overruled.
has_ended <- function(run) {
  isTRUE(run$stopped) && !is_advice(run)
}

# The columns `aoq` and `ati`, for a lot with two hypotheses.
rectified <- function(test, theta, run, from, call) {
  items <- facts_of(test)$population
  if (is.infinite(items) || length(test$theta) > 2) {
    return(NULL)
  }
  accept <- rising_order(test$theta)[1]
  if (!has_ended(run)) {
    return(engine(rs_rectified, test, theta, accept, from, call = call))
  }
  passes <- run$decision %in% accept
  list(aoq = passes * pmin(pmax(theta - run$total / items, 0), 1 - run$n / items),
       ati = rep(as.double(if (passes) run$n else items), length(theta)))
}

# The highest point of the ESS between the outer hypotheses.
largest_ess <- function(test, call = caller_env()) {
  ends <- inner_ends(test$theta)
  engine(rs_largest_ess, test, min(ends), max(ends), call = call)
}

# The columns of the decisions that occur, named for display.
decision_columns <- function(test, characteristics) {
  columns <- characteristics[c(paste0("accept_", hypothesis_labels(test$theta)), "undecided")]
  names(columns) <- decision_words(test, c(seq_along(test$theta), 0))
  columns[seq_len(length(test$theta) + any(characteristics$undecided > 0))]
}
