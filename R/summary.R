#' Print and summarise a test
#'
#' `print()` fits a screen. It shows the rule, if there are up to ten looks; the errors against
#' their targets; the expected sample sizes; and the distance from the optimum. Where there is a
#' [null hypothesis][null_hypothesis] it names the type I error and the power, and says whether
#' stops for futility bind. With targets for pairs, each row shows the error that comes nearest to
#' its target. Looks that were planned in fractions of a patient or an event are shown rounded up.
#'
#' `summary()` adds the test's terms, what its figures rest on, the bound behind its distance from
#' the optimum, the probability of every decision, the chance of stopping at each look, the spread
#' of the sample size, and the saving against [design_fixed()]. That test has the same targets or,
#' if there are none, the same chance of missing each true hypothesis. Its size can be fractional
#' where the `looks` are.
#'
#' @param x,object A [sequential_test], or for `x` its summary.
#' @param ... Not used.
#' @return `print()` returns `x`, invisibly. `summary()` returns a list of class
#'   `summary.sequential_test`:
#'
#'   | Field | Holds |
#'   | --- | --- |
#'   | `test` | The test. |
#'   | `characteristics` | Its [operating_characteristics()] under the hypotheses or inner ends. |
#'   | `stopping` | A data frame of the chance of stopping at each look, by decision. |
#'   | `quantiles` | The median, 90% and 99% points of the sample size under each. |
#'   | `max_ess`, `max_ess_at` | The largest ESS between the outer hypotheses, and where. |
#'   | `fixed_n` | The size of the fixed test, or `NA` if there is none within the [limits]. |
#'   | `saving` | The share of `fixed_n` that is saved under each hypothesis. |
#'   | `worst_errors` | For [two proportions][two_arms], a data frame; else `NULL`. |
#'
#'   `worst_errors` has each hypothesis's `theta`, its largest `error_rate` over the model's
#'   `control_range`, and the `control` rate at which that is reached.
#'   `stopping` has the columns `theta`, `n`, `until`, `undecided` and `accept_<label>`. With more
#'   than ten looks, a row gathers those from `n` to `until`.
#' @examples
#' test <- design_optimal(c(low = 0.3, mid = 0.5, high = 0.7), alpha = 0.05)
#' test
#' summary(test)
#' @export
summary.sequential_test <- function(object, ...) {
  check_test(object, "object")
  peak <- largest_ess(object)
  fixed_n <- fixed_size(object)
  structure(
    list(
      test = object,
      characteristics = operating_characteristics(object),
      stopping = stopping_by_look(object),
      quantiles = quantile(object, c(0.5, 0.9, 0.99)),
      max_ess = peak$ess,
      max_ess_at = peak$theta,
      fixed_n = fixed_n,
      saving = 1 - object$ess / fixed_n,
      worst_errors = worst_errors(object)
    ),
    class = "summary.sequential_test"
  )
}

stopping_by_look <- function(test, call = caller_env()) {
  looks <- ends <- looks_in_reach(test)
  if (length(looks) > few_looks) {
    # Round stretches that hold nearly every run, and one for the rest.
    usual <- max(quantile(test, 0.99))
    marks <- pretty(c(0, usual), few_looks - 3)
    ends <- unique(c(looks[findInterval(marks[marks >= looks[1]], looks)], max(looks)))
  }
  starts <- looks[findInterval(c(0, ends[-length(ends)]), looks) + 1]
  points <- unname(inner_ends(test$theta))
  chances <- do.call(rbind, engine(rs_stopping, test, points, ends, FALSE, call = call))
  colnames(chances) <- c("undecided", paste0("accept_", hypothesis_labels(test$theta)))
  theta <- rep(points, each = length(ends))
  data.frame(theta, n = starts, until = ends, chances, check.names = FALSE)
}

format_chance <- function(x) {
  format_size(x, 4)
}

# A class can have two rows, so each shows its value.
row_labels <- function(values, theta) {
  labels <- hypothesis_labels(theta)[hypothesis_of(values, theta)]
  if (is.list(theta)) format_points(values, theta) else labels
}

stopping_section <- function(test, stopping) {
  if (length(unique(stopping$n)) == 1) {
    return(NULL)
  }
  labels <- row_labels(stopping$theta, test$theta)
  section("Probability of stopping at each look", c(
    list(`If true` = ifelse(duplicated(labels), "", labels),
         Look = format_spans(stopping$n, stopping$until, test)),
    lapply(decision_columns(test, stopping), format_chance)
  ))
}

fixed_size <- function(test) {
  alpha <- test$alpha %||% pmax(error_rate(test) + test$undecided, facts_of(test)$least_target)
  if (any(alpha >= 1, na.rm = TRUE)) {
    return(NA_integer_)
  }
  problem <- list(
    theta = test$theta, null = null_of(test$theta), model = model_of(test), alpha = alpha,
    undecided_target = test$undecided_target, power_for = test$power_for,
    halved = test[["halved"]]
  )
  # A test at any exposures is compared with the best single one, which need not be whole either.
  is_anywhere <- facts_of(test)$exposures && !is.null(test$lattice$sizes)
  problem$n_looks <- if (is_anywhere) rep(1L, length(test$theta))
  looks <- as.double(test$looks)
  is_coarse <- has_free_sizes(test) && (any(looks != round(looks)) || test$max_n > 1e5)
  if (is_coarse && !facts_of(test)$exposures) {
    # The engine's stages follow at the spacing of the sizes that are listed.
    problem$lattice$sizes <- 10^(floor(log10(test$max_n)) - 3)
  }
  tryCatch(
    engine(if (is_anywhere) rs_design_optimal else rs_design_fixed, problem)$fields$max_n,
    multihypothesis_error_limit = function(error) NA_integer_,
    multihypothesis_error_unmet = function(error) NA_integer_
  )
}

#' @rdname summary.sequential_test
#' @export
print.summary.sequential_test <- function(x, ...) {
  test <- check_test(x$test, "x")
  words <- words_of(test)
  writeLines(section_lines(c(list(
    section(NULL, test_title(test, words),
            c(schedule_sentence(test, words), condition_sentences(test, words))),
    rule_section(test, words, with_arms = TRUE),
    estimate_rule_section(test, words),
    section(NULL, error_table(test, words)),
    section(NULL, error_sentences(test, words)),
    section(NULL, c(afresh_sentence(test), replanning_sentences(test))),
    section(NULL, c(words$basis_sentences(test), words$caution(test))),
    section(NULL, objective_line(test), certificate_sentences(test))
  ), characteristics_sections(x, words))))
  invisible(x)
}

error_sentences <- function(test, words) {
  c(
    if (is.list(test$theta)) "Each figure is the worst over its class. None applies between them.",
    power_sentence(test, words), sides_sentence(test), binding_sentence(test, words),
    power_target_sentence(test), spending_sentence(test, words), against_data_sentence(test)
  )
}

# The figures of a summary `x`.
characteristics_sections <- function(x, words) {
  test <- x$test
  rows <- list(`If true` = row_labels(x$characteristics$theta, test$theta))
  size <- function(values) format_mean_size(values, test)
  point <- function(j) format_planned(x$quantiles[, j], test)
  percent <- function(share) paste0(format_size(100 * share, 0), "%")
  list(
    section("Probability of each decision",
            c(rows, lapply(decision_columns(test, x$characteristics), format_chance))),
    worst_error_section(test, x$worst_errors),
    stopping_section(test, x$stopping),
    section(capitalised(words$size_noun), c(
      rows,
      list(Mean = size(x$characteristics$ess), SD = size(x$characteristics$sd)),
      lapply(c(Median = 1, `90%` = 2, `99%` = 3), point),
      if (!is.na(x$fixed_n)) list(Saving = percent(1 - x$characteristics$ess / x$fixed_n))
    )),
    section(NULL, c(
      paste0("The expected ", words$size_noun, " ", range_phrase(test), " is largest at ",
             format_each(x$max_ess_at), ", where it is ", size(x$max_ess), "."),
      if (is.na(x$fixed_n)) "There is no fixed-size test to compare with.",
      if (!is.na(x$fixed_n)) paste0("Savings are against ", fixed_phrase(x, words), ".")
    ))
  )
}

fixed_phrase <- function(x, words) {
  paste("the", size_phrase(reached_size(x$fixed_n, x$test), words),
        "of the smallest fixed-size test that",
        if (is.null(x$test$alpha)) "is right as often" else "meets the targets")
}
