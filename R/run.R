#' Apply a test to data
#'
#' Follows the rule through the data so far, and says whether to stop. Give either the
#' observations in order, or one count for each batch.
#'
#' A batch may pass over a look if every order of its observations has the same outcome:
#' no stop, or the same decision at the same look. If the orders then differ in the count
#' at that look, there is a warning, `successes` and `estimate` are `NA`, and the interval
#' spans those of all the possible counts.
#'
#' Otherwise the error has class `multihypothesis_error_batch`. Its field `decision` holds
#' the decision if all orders at least agree on that.
#'
#' @section Estimate and interval:
#' Stopping early biases the plain proportion, and the plain binomial interval can cover
#' less often than it claims. The estimate given here is unbiased: it is the share of the
#' paths to the stopping cell that begin with a success (Girshick, Mosteller and Savage
#' 1946). The interval inverts two exact one-sided tests, with the stopping cells ordered
#' by their proportion of successes. Its coverage is at least `conf_level` at every
#' probability.
#'
#' @param test A [sequential_test].
#' @param x A vector of the observations in order: 0 and 1, logical, or other values
#'   with `success`. Text and factor levels are matched without regard to case or outer
#'   spaces. A missing value is an error, as are blank text and words such as `"n/a"`,
#'   `"pending"` and `"NE"`. For `plot()` and `print()`, the result.
#' @param successes,trials Numeric vectors of whole numbers with one count for each batch,
#'   not running totals. A single `trials` stands for every batch.
#' @param success A character or numeric vector: the values of `x` that count as a success.
#'   With one value, `x` may hold only one other. With several, such as `c("CR", "PR")`, all
#'   others are failures. There is a warning if one never occurs but a failure looks like it.
#' @param conf_level A number between 0 and 1: the level of the interval.
#' @param max_n,tilt Numbers, as in [plot.sequential_test()].
#' @param ... Not used.
#' @return A list of class `sequential_run`, which prints as a sentence. Its `plot()` is a
#'   ggplot object of the path over the regions.
#'
#'   | Field | Holds |
#'   | --- | --- |
#'   | `stopped` | `TRUE` or `FALSE`. |
#'   | `decision` | The accepted hypothesis's position in `theta`; `NA` if there is none. |
#'   | `n`, `successes` | Where the test stopped, or stands now. |
#'   | `unused` | How many observations came after the stop. They change nothing. |
#'   | `next_look` | The next sample size at which stopping is allowed; `NA` after a stop. |
#'   | `earliest_stop` | The first look at which further data could stop this run. |
#'   | `estimate`, `conf_int` | The estimate and the interval; `NA` before a stop. |
#'   | `failure` | With `success`, the values that were counted as failures, if any. |
#'   | `path` | A data frame of `n` and `successes` after each observation or batch. |
#'   | `conf_level`, `test` | As given. |
#' @references Girshick, M. A., Mosteller, F. and Savage, L. J. (1946). Unbiased estimates
#'   for certain binomial sampling problems with applications. *Annals of Mathematical
#'   Statistics*, 17(1), 13-23.
#' @examples
#' test <- design_optimal(c(good = 0.1, bad = 0.3), alpha = 0.1)
#' run_test(test, c("no", "Yes", "no"), success = "yes")
#' run <- run_test(test, c(0, 1, 0, 0, 1, 1, 0, 1, 1, 0))
#' run
#'
#' batches <- design_optimal(c(good = 0.1, bad = 0.3), alpha = 0.1, looks = c(15, 30, 45))
#' run_test(batches, successes = c(3, 1), trials = 15)
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' plot(run)
#' @export
run_test <- function(test, x = NULL, successes = NULL, trials = NULL, success = NULL,
                     conf_level = 0.95) {
  check_test(test)
  given <- !c(missing(x), missing(successes), missing(trials))
  warn_if_null(list(x = x, successes = successes, trials = trials)[given])
  data <- check_data(x, successes, trials, success)
  level <- check_probability(conf_level, "conf_level")
  check_each(level, level > 0 & level < 1, "a level between 0 and 1", "conf_level", current_env())
  labels <- hypothesis_labels(test$theta)
  found <- engine(rs_follow, test, data$successes, data$trials, level, labels = labels)
  if (is.na(found$successes)) {
    warn_about("trials", "batch",
               "A batch in {.arg trials} hides the count at the stop, so there is no estimate.")
  }
  looks <- if (is.na(found$decision)) scheduled_looks(test) else integer()

  totals <- cumsum(c(0L, data$trials))
  before <- totals < found$n
  path <- data.frame(
    n = c(totals[before], found$n),
    successes = c(cumsum(c(0L, data$successes))[before], found$successes)
  )
  structure(
    list(
      stopped = !is.na(found$decision),
      decision = if (identical(found$decision, 0L)) NA_integer_ else found$decision,
      n = found$n,
      successes = found$successes,
      unused = sum(data$trials) - found$n,
      next_look = looks[looks > found$n][1],
      earliest_stop = found$earliest_stop,
      estimate = found$estimate,
      conf_int = found$conf_int,
      conf_level = level,
      failure = data$failure,
      path = path[!is.na(path$successes), ],
      test = test
    ),
    class = "sequential_run"
  )
}
