#' Kinds of data
#'
#' @description
#' Give one of these as `model` to a design function or to [as_sequential_test()]. Everything that
#' examines or runs a test then works for that kind of data, except the functions of the paper's
#' script and [as.matrix()][as.matrix.sequential_test()].
#'
#' | Model | `theta` is | An observation is |
#' | --- | --- | --- |
#' | `model_bernoulli()` | A probability | 0 or 1 |
#' | `model_lot()` | The share of marked items in a lot | An item, drawn without replacement |
#' | `model_poisson()` | The rate for one unit of exposure | The count in one unit |
#' | `model_negbin()` | The mean | A count with variance `theta + theta^2 / size` |
#' | `model_normal()` | The mean | A measurement |
#'
#' A rule is in terms of the running total: the successes, the marked items, the events, or the sum
#' of the counts or measurements. It can be shown on other [scales]. `vignette("data")` has
#' examples. To compare a treatment with a control, see [two_arms].
#'
#' @section Lots:
#' Each hypothesis, times `n_items`, must be a whole number; a curve takes the nearest. The items
#' seen so far can rule out a share. [operating_characteristics()] of a run then uses the nearest
#' share that is still possible.
#'
#' @section Poisson counts:
#' Sample sizes are exposures, such as patient-years or hours on test. `looks` and `horizon` need
#' not be whole, and `n_looks` chooses any exposures. Otherwise the test looks after each whole
#' unit, and [design_fixed()] and `horizon = "shortest"` count in whole units. So choose a unit that
#' is small beside the exposure that you expect: about a hundredth of it. A much smaller unit saves
#' little more, and makes the search slow.
#'
#' @section Measurements:
#' `looks` need not be whole, so they can be fractions of the information that a study plans for.
#' `n_looks` chooses whole numbers.
#'
#' @section Accuracy:
#' The figures for counts are exact sums, whose tails come from the distribution functions. For
#' normal data they come from Gauss-Legendre quadrature: probabilities are accurate to 1e-9, and
#' small ones to six digits. A design aims a millionth under its targets, and its bound gives up a
#' billionth for the quadrature. The results do not depend on the location or scale of the data.
#'
#' For normal data and for exposures, `n_looks` is a numerical search. The [certificate] then covers
#' the looks that were found, and does not prove those the best.
#'
#' @param n_items A whole number of at least 1: the items in the lot.
#' @param size A positive number. The smaller it is, the more the counts are clumped. It is often
#'   called k.
#' @param sd A positive number: the known standard deviation of one measurement.
#' @return A list of class `sequential_model`, with the model's `name` and its argument.
#' @seealso [limits] for the largest problems of each kind.
#' @name models
#' @order 1
#' @examples
#' design_optimal(c(good = 0.01, bad = 0.08), 0.05, n_looks = 2, model = model_lot(100))
#' design_optimal(c(good = 0.5, bad = 1), 0.1, looks = c(7.5, 15, 22.5), model = model_poisson())
#' design_fixed(c(low = 2, high = 4), 0.1, model = model_negbin(4.6))
#' design_optimal(c(none = 0, gain = 5), c(0.025, 0.1), n_looks = 3, model = model_normal(10))
NULL

# The one list of the kinds, by the `name` in a model. Each has its file, which R reads before this.
model_kinds <- list(
  bernoulli = list(make = model_bernoulli, facts = function(model) bernoulli_facts()),
  lot = list(make = model_lot, facts = lot_facts),
  poisson = list(make = model_poisson, facts = function(model) poisson_facts()),
  negbin = list(make = model_negbin, facts = negbin_facts),
  normal = list(make = model_normal, facts = normal_facts),
  two_means = list(make = model_two_means, facts = two_means_facts),
  hazard_ratio = list(make = model_hazard_ratio, facts = hazard_ratio_facts),
  rate_ratio = list(make = model_rate_ratio, facts = rate_ratio_facts),
  two_proportions = list(make = model_two_proportions, facts = two_proportions_facts)
)

new_model <- function(name, ...) {
  model <- list(name = name, ...)
  class(model) <- "sequential_model"
  model
}

#' @export
print.sequential_model <- function(x, ...) {
  writeLines(paste("A model for", model_facts(check_model(x, "x"))$subject))
  invisible(x)
}

# One number within a range that is above zero.
check_positive <- function(x, arg, range, call = caller_env()) {
  x <- check_length(check_numeric(x, arg, call), 1, arg, call)
  check_each(x, is.finite(x) & x > 0, "a positive, finite number", arg, call)
  if (x < range[1] || x > range[2]) {
    abort_about(arg, c(
      "{.arg {arg}} is {x}, and the limits are {range[1]} and {range[2]}.",
      i = "See {.code ?limits}."
    ), call, "limit")
  }
  x
}

# A model is sound if its constructor makes it again.
is_model <- function(x) {
  if (identical(x, model_bernoulli())) {
    return(TRUE)
  }
  is_named <- typeof(x) == "list" && rlang::is_string(x[["name"]])
  make <- if (is_named) model_kinds[[x[["name"]]]]$make
  !is.null(make) &&
    identical(x, tryCatch(do.call(make, unclass(x)[-1], quote = TRUE), error = function(e) NULL))
}

check_model <- function(model, arg = "model", call = caller_env()) {
  if (!is_model(model)) {
    calls <- paste0("{.fn model_", names(model_kinds), "}")
    choices <- paste(toString(calls[-length(calls)]), "and", calls[length(calls)])
    abort_about(arg, c(
      "{.arg {arg}} must be a model, not {in_words(model)}.",
      i = paste0("Call one of ", choices, ", with its brackets.")
    ), call)
  }
  model
}

# A test in format 1 has no such field.
model_of <- function(test) {
  test[["model"]] %||% model_bernoulli()
}
