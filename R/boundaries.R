#' The rule as a table
#'
#' A table for a protocol or a spreadsheet. [as_sequential_test()] reads both formats back.
#'
#' The **wide** format is the one for a protocol. It has a row for each look, with the
#' cut-offs on the running total, such as the successes so far. Stop and accept the lowest
#' hypothesis at its `at_most` or less, the highest at its `at_least` or more, and a middle one
#' between its two numbers. Otherwise go on. `NA` means that a hypothesis cannot be accepted at
#' that look. Consecutive sample sizes with the same numbers share a row, from `n` to `until`.
#'
#' The **long** format has a row for each range of totals that sampling can reach at a look,
#' and says what to do there. It is the only one for a test that is not orderly (see
#' [design_optimal()]).
#'
#' @param test,x A [sequential_test].
#' @param format A string: `"long"` or `"wide"`.
#' @param row.names,optional,... Not used.
#' @return A data frame. The wide one has the numeric columns `n`, `until`, and
#'   `<label>_at_least` and `<label>_at_most` from the lowest hypothesis to the highest. If the
#'   test can end without a decision, a last column `otherwise` says `"undecided"` in the last
#'   row, for the totals that no cut-off covers.
#'
#'   The long one has the numeric columns `n`, `from` and `to` (totals, both included, and
#'   infinite at an open end), and the character column `action`: `"continue"`,
#'   `"accept <label>"`, or `"undecided"` for a stop without a decision. For yes-or-no data, the
#'   numbers of both are integers.
#' @examples
#' test <- design_optimal(c(good = 0.1, bad = 0.3), alpha = 0.1, looks = c(15, 30, 45))
#' boundaries(test, "wide")
#' boundaries(test)
#' @export
boundaries <- function(test, format = c("long", "wide")) {
  check_test(test)
  if (check_choice(format, c("long", "wide"), "format") == "wide") {
    return(wide_table(test, c(test = "test", order = "format")))
  }
  looks <- scheduled_looks(test)
  rows <- sum(looks <= test$max_n) * (3 * length(test$theta) - 2)
  check_limit(rows, most_rows, "rows", "test", current_env())
  found <- engine(rs_boundaries, test, looks)
  data.frame(found[c("n", "from", "to")], action = decision_labels(test, found$decision))
}

wide_table <- function(test, blame, call = caller_env()) {
  found <- engine(rs_cutoffs, test, looks_in_reach(test), blame = blame, call = call)
  columns <- wide_columns(test$theta)
  cutoffs <- Map(function(side, rank) found[[side]][[rank]], columns$side, columns$rank)
  otherwise <- replace(rep(NA_character_, length(found$n)), length(found$n), "undecided")
  list2DF(c(
    found[c("n", "until")], stats::setNames(cutoffs, columns$name),
    if (found$undecided) list(otherwise = otherwise)
  ))
}

# The wide table, or NULL for a test that has none.
wide_table_if_orderly <- function(test, call = caller_env()) {
  tryCatch(
    wide_table(test, c(test = "x", order = "x"), call),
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

# Words for the engine's decisions: NA is to continue, and 0 is none.
decision_labels <- function(test, decision, capital = FALSE) {
  words <- c("continue", "undecided", "accept")
  if (capital) {
    words <- c("Continue", "Undecided", "Accept")
  }
  decision[is.na(decision)] <- -1
  c(words[1:2], paste(words[3], hypothesis_labels(test$theta)))[decision + 2]
}
