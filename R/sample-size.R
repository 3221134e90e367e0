#' The distribution of the sample size
#'
#' @param test,x A [sequential_test].
#' @param theta A numeric vector of true values.
#' @param probs A numeric vector of levels from 0 to 1.
#' @param ... Not used.
#' @return `sample_size_distribution()` gives a data frame with the columns `theta`, `n`
#'   and `probability`, and a row for each of `theta` and each size at which the test can
#'   stop.
#'
#'   `quantile()` gives, for each level, the least such size by which the test has
#'   stopped with at least that probability: a named vector for one `theta`, and
#'   for several a matrix with a row for each.
#' @examples
#' test <- design_optimal(c(0.3, 0.5, 0.7), alpha = 0.05, looks = seq(30, 150, 30))
#' sample_size_distribution(test, 0.4)
#' quantile(test, c(0.5, 0.95))
#' @export
sample_size_distribution <- function(test, theta = test$theta) {
  check_test(test)
  theta <- check_points(theta, model_of(test), "theta", rounded = TRUE)
  sizes <- if (is.null(test$looks)) test$max_n else length(test$looks)
  check_limit(length(theta) * as.double(sizes), most_rows, "rows", "theta", current_env())
  found <- engine(rs_distribution, test, theta)
  list2DF(c(list(theta = rep(theta, each = length(found$n) / max(length(theta), 1))), found))
}

#' @rdname sample_size_distribution
#' @export
quantile.sequential_test <- function(x, probs = seq(0, 1, 0.25), theta = x$theta, ...) {
  check_test(x, "x")
  check_no_dots(...)
  probs <- check_probabilities(probs, "probs")
  theta <- as_points(theta, model_of(x))
  at <- check_values(theta, model_of(x), "theta")
  check_limit(length(at) * as.double(length(probs)), most_rows, "values", "probs", current_env())
  sizes <- engine(rs_quantiles, x, at, probs, blame = c(test = "x"))
  sizes <- matrix(sizes, length(at), length(probs), byrow = TRUE)
  colnames(sizes) <- sprintf("%s%%", 100 * probs)
  if (length(at) == 1) {
    return(stats::setNames(sizes[1, ], colnames(sizes)))
  }
  rownames(sizes) <- names(theta) %||% at
  sizes
}
