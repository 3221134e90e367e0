#' Print and summarise a test
#'
#' `print()` shows the errors against their targets, the expected and the largest sample
#' size, and the distance from the optimum. With up to ten looks it shows the rule too, as the
#' wide table of [boundaries()]. Where there is a [null hypothesis][null_hypothesis] it names the
#' type I error and the power. With targets for pairs, each row shows the
#' error that comes nearest to its target.
#'
#' `summary()` adds the probability of every decision, the chance of stopping at each look, the
#' spread of the sample size, and the saving against [design_fixed()].
#' That test has the same targets or, if there are none, the same chance of missing each true
#' hypothesis. Its size can be fractional where the `looks` are.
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

stopping_lines <- function(test, stopping) {
  if (length(unique(stopping$n)) == 1) {
    return(NULL)
  }
  labels <- row_labels(stopping$theta, test$theta)
  sizes <- ifelse(stopping$n == stopping$until, format_exposures(stopping$n),
                  paste0(format_exposures(stopping$n), "-", format_exposures(stopping$until)))
  c("", "Probability of stopping at each look", format_table(c(
    list(`If true` = ifelse(duplicated(labels), "", labels), Look = sizes),
    lapply(decision_columns(test, stopping), format_chance)
  )))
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
  rows <- list(`If true` = row_labels(x$characteristics$theta, x$test$theta))
  decisions <- decision_columns(x$test, x$characteristics)
  facts <- facts_of(x$test)
  size <- function(values) format_mean_size(values, x$test)
  percent <- function(share) paste0(format_size(100 * share, 0), "%")
  writeLines(c(
    test_lines(x$test),
    "", "Probability of each decision",
    format_table(c(rows, lapply(decisions, format_chance))),
    worst_error_lines(x$test, x$worst_errors),
    stopping_lines(x$test, x$stopping),
    "", capitalised(facts$size_noun),
    format_table(c(
      rows,
      list(Mean = size(x$characteristics$ess), SD = size(x$characteristics$sd)),
      lapply(c(Median = 1, `90%` = 2, `99%` = 3), function(j) format_exposures(x$quantiles[, j])),
      if (!is.na(x$fixed_n)) list(Saving = percent(1 - x$characteristics$ess / x$fixed_n))
    )),
    "",
    format_prose(
      "The expected ", facts$size_noun, " ", range_phrase(x$test), " is largest at ",
      format_each(x$max_ess_at), ", where it is ", size(x$max_ess), ". ",
      if (is.na(x$fixed_n)) {
        "There is no fixed-size test to compare with."
      } else {
        paste(
          "Savings are against the", size_phrase(x$fixed_n, facts),
          "of the smallest fixed-size test that",
          if (is.null(x$test$alpha)) "is right as often." else "meets the targets."
        )
      }
    )
  ))
  invisible(x)
}
