#' The rule as a table
#'
#' A table for a protocol or a spreadsheet. [as_sequential_test()] reads each format back. A table
#' holds the cut-offs only, so give the hypotheses, the model and `binding` again.
#'
#' The **wide** format has a row for each look, with the cut-offs on the running total, such as the
#' successes so far, or on another `scale`. Stop and accept the lowest
#' hypothesis at its `at_most` or less, the highest at its `at_least` or more, and a middle one
#' between its two numbers. Otherwise go on. Where the two cut-offs of a last look are equal, data
#' right on them reject the null. `NA` means that a hypothesis cannot be accepted at
#' that look. Consecutive sample sizes with the same cut-offs share a row, from `n` to `until`.
#'
#' The **protocol** format has a row for each cut-off at each look, on every scale, with the chances
#' of stopping there. It is ready for `knitr::kable()`.
#'
#' The **acceptance** format is the inspector's table, for counts and two hypotheses. At each sample
#' size `n`, accept the lower hypothesis with a total of `Ac` or less, and the higher with `Re` or
#' more. `NA` means that this cannot happen there. `otherwise` follows as in the wide table.
#'
#' The **long** format has a row for each range of totals that sampling can reach at a look,
#' even past a futility stop that does not bind, and says what to do there. It is the only one for
#' a test that is not [orderly][targets].
#'
#' @param test,x A [sequential_test].
#' @param format A string: `"long"`, `"wide"`, `"protocol"` or `"acceptance"`.
#' @param scale A string: one of the [scales]. The protocol's table has them all, and the
#'   acceptance table only totals.
#' @param row.names,optional,... Not used.
#' @return A data frame. The wide one has the numeric columns `n`, `until`, and
#'   `<label>_at_least` and `<label>_at_most` from the lowest hypothesis to the highest. For
#'   patients in [two arms][two_arms], `n_control` and `n_treated` come before those. If the
#'   test can end without a decision, a last column `otherwise` says `"undecided"` in the last
#'   row, for the totals that no cut-off covers.
#'
#'   The long one has the numeric columns `n`, `from` and `to` (totals, both included, and
#'   infinite at an open end), and the character column `action`: `"continue"`,
#'   `"accept <label>"`, or `"undecided"` for a stop without a decision. For yes-or-no data, totals
#'   are integers in both formats.
#'
#'   The protocol's table has these columns. Without a null, `z` and `p_value` are `NA`.
#'
#'   | Column | Holds |
#'   | --- | --- |
#'   | `look`, `n` | The number of the look, and its sample size. |
#'   | `decision` | `"accept <label>"`, or in a last row `"undecided"`. |
#'   | `when` | `"at most"`, `"at least"` or `"otherwise"`. A middle hypothesis has two rows. |
#'   | `total`, `estimate`, `z` | The cut-off. |
#'   | `p_value` | Its plain one-sided p-value against the null, which is exact for counts. |
#'   | `stopped_if_<label>` | The chance under that hypothesis of having stopped so by then. |
#'   | `alpha_spent` | If futility does not bind, the type I error so far with it overruled. |
#'
#'   For two proportions, these chances are at the planned control rate.
#' @examples
#' test <- design_optimal(c(good = 0.1, bad = 0.3), alpha = 0.1, looks = c(15, 30, 45))
#' boundaries(test, "wide")
#' boundaries(test, "acceptance")
#' boundaries(test)
#' boundaries(test, "protocol")
#' @export
boundaries <- function(test, format = c("long", "wide", "protocol", "acceptance"), scale = NULL) {
  call <- current_env()
  check_test(test)
  formats <- c("long", "wide", "protocol", "acceptance")
  # A caller may pass on the first few as its own default.
  is_default <- length(format) > 1 && identical(format, formats[seq_along(format)])
  format <- check_choice(if (is_default) "long" else format, formats, "format")
  scale <- check_scale(scale, facts_of(test)$scales[1], test)
  blame <- c(test = "test", order = "format")
  switch(format,
    long = long_table(test, scale, call),
    wide = wide_table(test, scale, blame, call),
    protocol = protocol_table(test, blame, call),
    acceptance = acceptance_table(test, scale, blame, call)
  )
}

acceptance_table <- function(test, scale, blame, call) {
  if (length(test$theta) > 2 || !facts_of(test)$whole_totals) {
    abort_about("format", c(
      "{.arg format} can be {.val acceptance} only for counts and two hypotheses.",
      i = "Use {.val wide}."
    ), call)
  }
  check_choice(scale, "total", "scale", call)
  table <- one_look_a_row(wide_table(test, "total", blame, call))
  names(table)[match(wide_columns(test$theta)$name, names(table))] <- c("Ac", "Re")
  table[names(table) != "until"]
}

long_table <- function(test, scale, call) {
  looks <- scheduled_looks(test)
  rows <- sum(looks <= test$max_n) * (3 * length(test$theta) - 2)
  check_limit(rows, most_rows, "rows", "test", call)
  found <- engine(rs_boundaries, test, looks, call = call)
  null <- if (scale == "z") single_null(test$theta, "scale", call)
  ends <- lapply(found[c("from", "to")], rescale_cutoffs, found$n, test, scale, null, call = call)
  arms <- if (!is.null(test$lattice$controls)) arm_columns(found$n, test)
  list2DF(c(found["n"], arms, ends, list(action = decision_labels(test, found$decision))))
}

wide_table <- function(test, scale, blame, call = caller_env()) {
  found <- engine(rs_cutoffs, test, looks_in_reach(test), blame = blame, call = call)
  columns <- wide_columns(test$theta)
  cutoffs <- Map(function(side, rank) found[[side]][[rank]], columns$side, columns$rank)
  table <- list2DF(c(found[c("n", "until")], stats::setNames(cutoffs, columns$name)))
  if (scale != "total") {
    table <- one_look_a_row(table)
    table[columns$name] <- Map(
      function(totals, null) rescale_cutoffs(totals, table$n, test, scale, null, call = call),
      table[columns$name], column_nulls(test$theta, scale)
    )
    table <- list2DF(append(table, arm_columns(table$n, test), 2))
  }
  if (found$undecided) {
    table$otherwise <- replace(rep(NA_character_, nrow(table)), nrow(table), "undecided")
  }
  table
}

one_look_a_row <- function(table) {
  looks <- spelt_out(table$n, table$until)
  looks <- if (is.integer(table$n)) as.integer(looks) else looks
  table <- entries_at(table, rep(seq_len(nrow(table)), table$until - table$n + 1))
  replace(table, c("n", "until"), list(looks, looks))
}

# The wide table, or NULL for a test that has none.
wide_table_if_orderly <- function(test, scale, call = caller_env()) {
  tryCatch(
    wide_table(test, scale, c(test = "x", order = "x"), call),
    multihypothesis_error_order = function(error) NULL
  )
}

# The cut-offs of a wide table, in order: the `side` of each, and its hypothesis's `rank` from the
# lowest and `decision`.
wide_columns <- function(theta) {
  k <- length(theta)
  rank <- rep(seq_len(k), each = 2)[-c(1, 2 * k)]
  side <- rep(c("most", "least"), k - 1)
  decision <- rising_order(theta)[rank]
  data.frame(name = paste0(hypothesis_labels(theta)[decision], "_at_", side), side, rank, decision)
}

#' @rdname boundaries
#' @export
as.data.frame.sequential_test <- function(x,
                                          row.names = NULL, # nolint: object_name_linter.
                                          optional = FALSE,
                                          ...) {
  boundaries(check_test(x, "x"))
}

# What tables call the engine's decisions: NA is to continue, and 0 is none.
decision_labels <- function(test, decision) {
  labels <- c("continue", "undecided", paste("accept", hypothesis_labels(test$theta)))
  labels[replace(decision, is.na(decision), -1) + 2]
}
