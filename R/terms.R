#' The terms of a protocol
#'
#' A trial's protocol asks more of a test than its error rates. [design_optimal()] and
#' [design_minimax()] take three such terms, and find the best test that obeys them. [replan()] and
#' [monitor_test()] keep them.
#'
#' @section No early stop on few data or weak evidence:
#' `min_n` is the least sample size at which a hypothesis may be accepted. `interim_p` is the
#' largest p-value with which a look before the last may accept another hypothesis than the
#' [null][null_hypothesis]. That is the plain one-sided p-value of the data so far, which is exact
#' for counts. Haybittle and Peto's rule is about `interim_p = 0.001`. That is one-sided, and a z of
#' 3.09, where others use 3.
#'
#' If `interim_p` has several values and the search needs fewer than `n_looks` looks, the first
#' values are dropped. Without `looks`, `n_looks` or `horizon`, it tries several horizons, since on
#' these terms a longer one can be worse. The [certificate] covers just the tests that obey these
#' terms.
#'
#' @section Futility that does not bind:
#' A *futility stop* accepts the null before the last look, `max_n`. By default it *binds*: the
#' error rates count on the study stopping there. A monitoring committee may overrule it, and the
#' null's error rate then rises. The field `non_binding_error` holds that rate if every futility
#' stop is overruled.
#'
#' With `binding = FALSE`, the null's target holds even then. The power, the expected sample sizes
#' and the fields `errors` and `error_rate` are still for a study that takes its stops.
#' [run_test()] follows data that go on past such a stop, and its p-values and intervals ignore
#' those stops.
#'
#' For counts with a few looks, the search usually proves such a test the best possible. Otherwise
#' its bound is that of tests whose stops bind, which can be a few per cent better than any that
#' is allowed. Printing then says "even with binding stops".
#'
#' @name protocol_terms
#' @examples
#' design_optimal(c(poor = 0.2, good = 0.4), c(0.05, 0.1), n_looks = 3,
#'                min_n = 15, interim_p = 0.001, binding = FALSE)
NULL

# The fields that the terms add to a search's problem.
check_terms <- function(min_n, interim_p, binding, problem, call = caller_env()) {
  list(
    min_n = check_min_n(min_n, problem, call),
    interim_p = check_interim_p(interim_p, problem, call),
    binding = check_binding(binding, problem$theta, call)
  )
}

check_binding <- function(binding, theta, call) {
  if (!check_flag(binding, "binding", call)) {
    check_null(theta, "binding = FALSE", call)
  }
  isTRUE(binding)
}

check_min_n <- function(min_n, problem, call) {
  if (is.null(min_n)) {
    return(NULL)
  }
  labels <- hypothesis_labels(problem$theta)
  values <- check_non_negative(check_numeric(min_n, "min_n", call), "min_n", call)
  own <- match_labels(names(min_n), labels)
  if (length(own) > 0 && !anyNA(own) && !anyDuplicated(own)) {
    values <- replace(numeric(length(labels)), own, values)
  } else if (length(values) %in% c(1, length(labels))) {
    order <- positions_by_name(names(min_n), labels, "min_n", call)
    values <- rep_len(values, length(labels))[order]
  } else {
    abort_about("min_n", "{.arg min_n} must be one number, or one for each hypothesis, not
                          {in_words(min_n)}.", call)
  }
  horizon <- utils::tail(c(problem$horizon, problem$looks), 1)
  if (isTRUE(is_before(horizon, max(values)))) {
    abort_about("min_n", c(
      "{.arg min_n} must not be past the horizon, {format_count(horizon)}.",
      x = "It is {format_count(max(values))}."
    ), call)
  }
  facts <- facts_of(problem)
  if (facts$exposures) {
    check_limit(max(values), exposure_range[2], facts$units[2], "min_n", call)
  } else {
    facts$check_horizon(ceiling(max(values)), length(labels), "min_n", call)
  }
  if (any(values > 0)) values
}

check_interim_p <- function(interim_p, problem, call) {
  if (is.null(interim_p)) {
    return(NULL)
  }
  check_null(problem$theta, "interim_p", call)
  values <- check_numeric(interim_p, "interim_p", call)
  looks <- if (!is.null(problem$n_looks)) max(problem$n_looks) else length(problem$looks)
  looks <- max(looks, length(problem$timing))
  if (!length(values) %in% c(1, if (looks > 1) looks - 1)) {
    abort_about("interim_p", c(
      "{.arg interim_p} must be one number, or one for each look before the last, not
       {in_words(interim_p)}.",
      i = if (looks > 0) "There {?is/are} {looks - 1} such look{?s}." else "Give {.arg looks} or
           {.arg n_looks}."
    ), call)
  }
  least <- facts_of(problem)$least_target
  check_each(values, values >= least & values < 1, paste("p-values from", least, "to below 1"),
             "interim_p", call, if (isTRUE(any(values > 1))) "It takes p-values, not z values.")
}

# Multipliers set no targets for the terms to go with.
check_no_terms <- function(terms, call = caller_env()) {
  given <- c(!vapply(terms[c("min_n", "interim_p")], is.null, NA), binding = !terms$binding)
  if (any(given)) {
    arg <- names(which(given))[1]
    abort_about(arg, "{.arg {arg}} needs {.arg alpha}, not {.arg lambda}.", call)
  }
}

# A test from before format 3 has no such field.
is_binding <- function(test) {
  !isFALSE(test[["binding"]])
}

has_conditions <- function(test) {
  !is.null(test[["min_n"]] %||% test[["interim_p"]])
}

# A test's terms for other looks. Each takes the p-value of the nearest interim look in the plan.
kept_terms <- function(test, looks, arg, call) {
  if (is_before(max(looks), max(test$min_n, 0))) {
    abort_about(arg, "{.arg {arg}} ends at {format_count(max(looks))}, before the test's
                      {.field min_n} of {format_count(max(test$min_n))}.", call)
  }
  levels <- test$interim_p
  if (length(levels) > 1) {
    levels <- levels[nearest_interim(looks[-length(looks)], scheduled_looks(test))]
  }
  list(
    null = null_of(test$theta), min_n = unname(test$min_n),
    interim_p = if (length(levels) > 0) levels, binding = is_binding(test)
  )
}

condition_sentences <- function(test, words) {
  labels <- hypothesis_labels(test$theta)
  least <- test[["min_n"]]
  c(
    if (length(unique(least)) == 1) {
      paste0("It does not stop before ", size_phrase(least[[1]], words), ".")
    } else if (!is.null(least)) {
      waits <- paste0("\"", decision_words(test, seq_along(least)), "\" before ",
                      format_exposures(least))[least > 0]
      paste0("It does not stop with ", paste(waits, collapse = ", or with "), ".")
    },
    if (!is.null(test[["interim_p"]]) && length(looks_in_reach(test)) > 1) {
      paste0(
        "Before its last look, it rejects ", labels[null_of(test$theta)], " only with a one-sided ",
        "p-value of at most ", toString(format_each(test$interim_p), width = 60),
        if (length(test$interim_p) > 1) " in turn", "."
      )
    }
  )
}

# Whether the futility stops bind, where the test has some and the type I error is printed.
binding_sentence <- function(test, words, is_brief = FALSE) {
  null <- null_of(test$theta)
  overruled <- test[["non_binding_error"]]
  stops <- paste("Stops", words$for_futility)
  has_type_one <- !is.na(printed_null(test)) && !words$is_plain
  if (!is_binding(test)) {
    holds <- if (has_type_one) {
      "that error holds"
    } else {
      paste("the error rate under", hypothesis_labels(test$theta)[null], "is",
            format_each(overruled, 3))
    }
    return(paste0(stops, " do not bind: ", holds, " even if they are overruled.",
                  if (!is_brief) " The other figures are for a study that takes them."))
  }
  if (has_type_one && isTRUE(overruled > error_rate(test)[null])) {
    paste0(stops, " are binding", if (!is_brief) {
      paste(": if they were overruled, the type I error would be", format_each(overruled, 3))
    }, ".")
  }
}
