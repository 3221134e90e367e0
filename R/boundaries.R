#' The rule as a table
#'
#' A table for a protocol or a spreadsheet. At each look, find the row whose range holds
#' the number of successes so far, and do what it says. Only cells that sampling can
#' reach are listed, and only at the looks.
#'
#' @param test,x A [sequential_test].
#' @param row.names,optional,... Not used.
#' @return A data frame with the integer columns `n` (observations), `from` and `to`
#'   (successes, both included), and the character column `action`: `"continue"`,
#'   `"accept <label>"`, or `"undecided"` for a stop without a decision.
#' @examples
#' test <- design_optimal(c(good = 0.1, bad = 0.3), alpha = 0.1, looks = c(15, 30, 45))
#' boundaries(test)
#' @export
boundaries <- function(test) {
  check_test(test)
  looks <- scheduled_looks(test)
  rows <- sum(looks <= test$max_n) * (3 * length(test$theta) - 2)
  check_limit(rows, most_rows, "rows", "test", current_env())
  found <- engine(rs_boundaries, test, looks)
  data.frame(found[c("n", "from", "to")], action = decision_labels(test, found$decision))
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
