#' Exact operating characteristics
#'
#' @param test A [sequential_test].
#' @param theta A numeric vector of true probabilities of success.
#' @return A data frame with a row for each of `theta`, and the columns `theta`, `ess`
#'   and `sd` (the mean and standard deviation of the sample size), `undecided`, and
#'   `accept_<label>` for each hypothesis.
#' @examples
#' test <- design_optimal(c(low = 0.3, mid = 0.5, high = 0.7), alpha = 0.05)
#' operating_characteristics(test, seq(0.3, 0.7, 0.1))
#' @export
operating_characteristics <- function(test, theta = test$theta) {
  check_test(test)
  theta <- check_probabilities(theta, "theta")
  labels <- hypothesis_labels(test$theta)
  check_limit(length(theta) * length(labels), most_rows, "values", "theta", current_env())
  values <- engine(rs_characteristics, test, theta, length(labels))
  columns <- lapply(seq_len(ncol(values)), function(j) values[, j])
  names(columns) <- c("ess", "sd", "undecided", paste0("accept_", labels))
  list2DF(c(list(theta = theta), columns))
}

# The highest point of the ESS between the outer hypotheses.
largest_ess <- function(test, call = caller_env()) {
  engine(rs_largest_ess, test, min(test$theta), max(test$theta), call = call)
}

# The columns of the decisions that occur, named for display.
decision_columns <- function(test, characteristics) {
  columns <- characteristics[c(paste0("accept_", hypothesis_labels(test$theta)), "undecided")]
  names(columns) <- decision_labels(test, c(seq_along(test$theta), 0), capital = TRUE)
  columns[seq_len(length(test$theta) + any(characteristics$undecided > 0))]
}
