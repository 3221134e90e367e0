#' Simulate runs of a test
#'
#' Each run has its own stream of random numbers, seeded from R's generator, so the
#' result is the same at any number of [threads][multihypothesis-package].
#'
#' @param object A [sequential_test].
#' @param nsim A whole number of runs at each of `theta`.
#' @param seed `NULL` to go on from the state of R's generator, or a whole number for
#'   [set.seed()], after which that state is put back. See [stats::simulate()].
#' @param theta A numeric vector of true values.
#' @param ... Not used.
#' @return A data frame with a row for each run and the columns `n`, `total` and `decision`: the
#'   position of the accepted hypothesis, or `NA` if the test ended undecided. For yes-or-no data,
#'   `successes` repeats `total`. A rule on z has `z` for `total`, and two proportions are drawn as
#'   two binomial arms. With several `theta`, a column `theta` comes first. The attribute `seed`
#'   reproduces the result.
#' @examples
#' test <- design_optimal(c(low = 0.3, mid = 0.5, high = 0.7), alpha = 0.05)
#' runs <- simulate(test, nsim = 10000, seed = 1, theta = 0.5)
#' mean(runs$n)
#' table(runs$decision)
#' @export
simulate.sequential_test <- function(object, nsim = 1, seed = NULL, theta = object$theta, ...) {
  check_test(object, "object")
  check_no_dots(...)
  theta <- check_points(theta, model_of(object), "theta", least = 1)
  nsim <- check_count(nsim, "nsim", most_rows %/% length(theta), "runs at each value")
  stream <- draw_stream(seed, current_env())
  blame <- c(test = "object", work = "nsim")
  runs <- engine(rs_simulate, object, theta, nsim, stream, blame = blame)
  runs$decision[runs$decision == 0L] <- NA
  if (facts_of(object)$binary) {
    runs <- c(runs["n"], list(successes = runs$total), runs[c("decision", "total")])
  }
  if (facts_of(object)$is_rule_on_z) {
    null <- mean(null_ends(object$theta, sides_of_null(object$theta)))
    z <- rescale(runs$total, runs$n, object, "z", null)
    runs <- list(n = runs$n, z = z, decision = runs$decision)
  }
  if (length(theta) > 1) {
    runs <- c(list(theta = rep(theta, each = nsim)), runs)
  }
  structure(list2DF(runs), seed = attr(stream, "seed"))
}

# Four uniform numbers that seed the runs, with the attribute that reproduces them.
draw_stream <- function(seed, call) {
  workspace <- globalenv()
  if (is.null(workspace$.Random.seed)) {
    stats::runif(1)
  }
  state <- workspace$.Random.seed
  if (is.null(seed)) {
    return(structure(stats::runif(4), seed = state))
  }
  seed <- plain_numbers(seed)
  if (abs(check_whole(seed, "seed", least = -Inf, call)) > .Machine$integer.max) {
    abort_about("seed", "{.arg seed} must fit in an integer, and {seed} does not.", call)
  }
  on.exit(workspace[[".Random.seed"]] <- state)
  set.seed(seed)
  structure(stats::runif(4), seed = structure(seed, kind = as.list(RNGkind())))
}
