#' Classes of values, and a third outcome
#'
#' @description
#' Real hypotheses are often *classes*: a prevalence is low, moderate or high, and is never
#' exactly 5%. Give `theta` as a list with an interval `c(from, to)`, or a single value, for each
#' class. The design functions and [as_sequential_test()] take such a list, except for two
#' proportions. For counts and measurements, an outer class may end at `Inf` or `-Inf`.
#'
#' A target then holds at every value in its class. Between two classes there must be a *gap*,
#' where the targets do not apply and either neighbour will do. The narrower the gap, the longer
#' the test.
#'
#' @section What changes with classes:
#' The *inner ends* are the ends of classes that face another class. Within a class, a test is
#' nearly always slowest there, and errs most there. In a gap it is usually slower still.
#'
#' * `ess_at` defaults to the inner ends, and so does `theta` in [operating_characteristics()] and
#'   the like. `weights` may have one value for each class, which its ends share.
#' * [design_minimax()] works between the outermost inner ends, and [design_msprt()] compares the
#'   ends that face each other.
#' * The fields `errors`, `error_rate`, `undecided` and `ess` of a [sequential_test] hold the
#'   largest value over each class, and the p-values of [run_test()] the largest too.
#'
#' @section How a whole class is checked:
#' The chance of a decision is a sum of likelihoods of at most `max_n` observations, which
#' limits how sharp a peak it can have. So its values at the two ends of an interval give an
#' upper bound for it everywhere between. Each class is halved, again and again, until every
#' piece is bounded by the target. If an error passes its target inside a class, that value is
#' added to those at which the search counts errors, and the design is repeated.
#'
#' @section Ending undecided:
#' With `undecided`, [design_optimal()] and [design_minimax()] let the test end without a
#' decision, as "pause" or "sample again later". That happens at the last look only, and with at
#' most the given probability under each hypothesis. `alpha` still counts wrong acceptances only.
#' Among equally fast tests, the one that ends undecided least often is returned.
#' Since a test must reach its last look to end so, a longer horizon can be worse. By default the
#' search tries several and keeps the best.
#'
#' @name classes
#' @examples
#' design_optimal(list(low = c(0, 0.05), medium = c(0.2, 0.4), high = c(0.6, 1)), alpha = 0.1,
#'                looks = seq(10, 60, 10))
#'
#' # Stop, pause or go
#' design_optimal(c(stop = 0.5, go = 0.7), c(0.05, 0.1), undecided = 0.2, looks = seq(5, 40, 5))
NULL

# Distinct values, or a list of classes of which some is an interval. They are named only if the
# user named some.
check_hypotheses <- function(theta, model, call = caller_env()) {
  check_given(theta, "theta", call)
  if (rlang::is_bare_list(theta)) {
    values <- check_classes(theta, model, call)
  } else {
    values <- check_values(theta, model, "theta", 2, rs_limits()$hypotheses, "hypotheses",
                           call = call)
    check_each(values, !duplicated(values), "distinct values", "theta", call)
  }
  labels <- names(theta)
  if (!is.null(labels)) {
    blank <- is.na(labels) | labels == ""
    labels[blank] <- default_labels(length(values))[blank]
    ok <- is_text(labels) & !duplicated(labels)
    names(values) <- check_each(labels, ok, "distinct names in valid text", "theta", call)
  }
  if (is.list(values)) check_gaps(values, call)
  check_spread(inner_ends(values), model, "theta", call)
  if (all(lengths(values) == 1)) unlist(values) else values
}

check_classes <- function(theta, model, call) {
  check_limit(length(theta), rs_limits()$hypotheses, "hypotheses", "theta", call)
  if (length(theta) < 2) {
    abort_about("theta", "{.arg theta} must hold at least two classes.", call)
  }
  lapply(seq_along(theta), function(i) {
    ends <- theta[[i]]
    if (!is.numeric(ends) || !length(ends) %in% 1:2 || isTRUE(ends[1] > ends[2])) {
      abort_about("theta", c(
        "Each class in {.arg theta} must be one number, or two from the lower to the higher.",
        x = "Class {i} is not."
      ), call, position = i)
    }
    is_interval <- length(unique(ends)) == 2
    unique(check_values(ends, model, "theta", what = "hypotheses", endless = is_interval,
                        call = call))
  })
}

check_gaps <- function(classes, call) {
  rising <- rising_order(classes)
  clash <- which(lower_ends(classes)[rising][-1] <= upper_ends(classes)[rising][-length(rising)])
  if (length(clash) > 0) {
    abort_about("theta", c(
      "The classes in {.arg theta} need a gap between them, and
       {.val {hypothesis_labels(classes)[rising[clash[1] + 0:1]]}} touch or overlap.",
      i = "No number of observations can tell a value just below a border from one just above it.
           So leave a gap around the border, in which either answer will do.",
      i = "For a border at 0.1, try {.code list(low = c(0, 0.05), high = c(0.15, 1))}."
    ), call)
  }
}

default_labels <- function(k) {
  paste0("H", seq_len(k))
}

hypothesis_labels <- function(theta) {
  names(theta) %||% default_labels(length(theta))
}

lower_ends <- function(theta) {
  vapply(theta, min, 0, USE.NAMES = FALSE)
}

upper_ends <- function(theta) {
  vapply(theta, max, 0, USE.NAMES = FALSE)
}

# The positions of the hypotheses, from the lowest to the highest.
rising_order <- function(theta) {
  order(lower_ends(theta))
}

# The ends that face another class, with the names of their classes if those have names.
inner_ends <- function(theta) {
  if (!is.list(theta)) {
    return(theta)
  }
  found <- rs_inner_ends(theta)
  stats::setNames(found$ends, names(theta)[found$class])
}

# The position of the hypothesis that holds each value, or NA.
hypothesis_of <- function(values, theta) {
  rising <- rising_order(theta)
  own <- c(NA, rising)[findInterval(values, lower_ends(theta)[rising]) + 1]
  replace(own, which(values > upper_ends(theta)[own]), NA)
}

# The inner ends of a list of classes. Anything else is returned as it is.
as_points <- function(x, model) {
  is_classes <- rlang::is_bare_list(x) && passes(check_hypotheses(x, model))
  if (is_classes) inner_ends(check_hypotheses(x, model)) else x
}

format_hypotheses <- function(theta) {
  vapply(unname(theta), function(ends) paste(format_each(ends, 7), collapse = " to "), "")
}

# Each value after the label of its hypothesis, if it has one.
format_points <- function(values, theta) {
  labels <- hypothesis_labels(theta)[hypothesis_of(values, theta)]
  ifelse(is.na(labels), format_each(values), paste0(labels, " (", format_each(values), ")"))
}
