#' Apply a test to data
#'
#' `run_test(test, x)` follows a test's rule through the data so far, and says whether to stop.
#' After a stop it gives the decision, an estimate, an interval and p-values. Give the
#' observations in order as `x`, or the counts at each look as `successes` and `trials`. For any
#' of the [models], `x` may also hold the total of each batch, with its size in `sizes`.
#'
#' @section Estimate, interval and p-values:
#' Stopping early biases the plain proportion, and the plain binomial interval can cover
#' less often than it claims. Printing gives `median_estimate`, which is *median-unbiased*: as
#' likely to be too high as too low, up to the steps of a count. It is the value at which the two
#' one-sided p-values are equal, so it lies within the interval.
#'
#' The field `estimate` is another one, and not the one to report. It is unbiased in the mean, which
#' suits pooling many studies: it is the mean at the first look, averaged over all the paths to the
#' stop (Girshick, Mosteller and Savage 1946). As it leans on the first look, it can be far from the
#' data of any one study. For counts or measurements far beyond anything that the rule expects, an
#' estimate or the interval is `NA`, with a warning.
#'
#' A p-value is the exact chance of a result at least as extreme, which needs an `ordering` of
#' the ways in which the test can stop:
#'
#' * `"proportion"` orders them by their proportion, rate or mean, and serves any test. It ignores
#'   the decision, so a p-value near the error rate can disagree with the verdict.
#' * `"stagewise"` is the usual one in trials. An earlier stop is more extreme than any later one,
#'   in the direction of its decision. With two hypotheses, the p-value against the lower one is
#'   then at most the test's error rate under it exactly when the higher one is accepted. A test of
#'   counts can err less often than its target allows, so the null can stand at a p-value between
#'   the two. The ordering needs an orderly test whose only binding early stops are for its outer
#'   hypotheses.
#'
#' Where futility does not bind (see [protocol_terms]), data that go on past such a stop are
#' followed on, and the inference ignores those stops. If the data end on one, that is their last
#' look.
#'
#' The interval holds the values that neither one-sided test rejects. Under both
#' orderings its coverage is at least `conf_level` at every value. For a lot, it leaves out the
#' shares that the items seen rule out.
#'
#' @section Batches that pass over a look:
#' A batch may pass over a look if every order of its observations has the same outcome:
#' no stop, or the same decision at the same look. If the orders then differ in the total
#' at that look, there is a warning, `total` and the estimates are `NA`, and the interval
#' and the p-values hold for all the possible totals.
#'
#' Otherwise the error has class `multihypothesis_error_batch`. Its field `decision` holds
#' the decision if all orders at least agree on that. If a look came at another sample size
#' than planned, use [replan()].
#'
#' @param test A [sequential_test].
#' @param x A vector of the observations in order: counts or measurements, or for yes-or-no data
#'   0 and 1, logical, or other values with `success`.
#'   Text and factor levels are matched without regard to case or outer
#'   spaces. A missing value is an error, as are blank text, words such as `"n/a"`,
#'   `"pending"`, `"not done"` and `"NE"`, and a spreadsheet's errors such as `"#VALUE!"`.
#'   So is a code that SPSS or Stata data mark as missing, here or in the counts. `"ND"` is a
#'   failure, with a warning unless `success` is a word such as `"detected"`.
#' @param successes,trials Numeric vectors of whole numbers with one count for each batch,
#'   or with `cumulative` the totals so far. A single `trials` stands for every batch.
#'   A matrix must have one row or one column.
#' @param success A character or numeric vector: the values of `x` that count as a success.
#'   With one value, `x` may hold only one other. With several, such as `c("CR", "PR")`, all
#'   others are failures. There is a warning if one never occurs but a failure looks like it.
#'   For labelled data, give labels or codes. For logical data, `"T"` and `"F"` will do.
#' @param cumulative `TRUE` if the counts are running totals, as trial reports give them.
#' @param ordering A string: `"proportion"` or `"stagewise"`.
#' @param sizes A numeric vector with the size, or the exposure, of each batch whose total is in
#'   `x`. A single one stands for every batch.
#' @param conf_level A number between 0 and 1: the level of the interval.
#' @return A list of class `sequential_run`, which prints as a few sentences. See
#'   [sequential_run] for its plot, its report and its interval at other levels, and
#'   [operating_characteristics()] for its chances from here on.
#'
#'   | Field | Holds |
#'   | --- | --- |
#'   | `stopped` | `TRUE` or `FALSE`. |
#'   | `decision` | The accepted hypothesis's position in `theta`; `NA` if there is none. |
#'   | `certain` | The decision, if no further data can change it; else `NA`. |
#'   | `n`, `total` | Where the test stopped, or stands now. |
#'   | `successes` | For yes-or-no data, the same as `total`. |
#'   | `unused` | How many observations came after the stop. They change nothing. |
#'   | `next_look` | The next sample size at which stopping is allowed; `NA` after a stop. |
#'   | `earliest_stop` | The first look at which further data could stop this run. |
#'   | `median_estimate` | The estimate that is printed; `NA` before a stop. |
#'   | `estimate` | The one for pooling, which is not printed; `NA` before a stop. |
#'   | `conf_int` | The interval; `NA` before a stop. |
#'   | `p_values` | After a stop, a matrix of one-sided p-values; else `NULL`. |
#'   | `overruled` | The sample size at which a futility stop was first overruled, or `NA`. |
#'   | `failure` | With `success`, the values that were counted as failures, if any. |
#'   | `path` | A data frame of `n` and `successes`, or else `total`, after each batch. |
#'   | `conf_level`, `ordering`, `test` | As given. |
#'   | `beyond_null` | `TRUE` if the data lie beyond the null, away from every hypothesis. |
#'
#'   `beyond_null` asks that the whole plain interval lie there, as when a treatment does harm.
#'   `p_values` has a row for each hypothesis. Its column `greater` tests that one against
#'   higher values, and `less` against lower ones. The field `counts` is internal.
#' @references Girshick, M. A., Mosteller, F. and Savage, L. J. (1946). Unbiased estimates
#'   for certain binomial sampling problems with applications. *Annals of Mathematical
#'   Statistics*, 17(1), 13-23.
#' @examples
#' test <- design_optimal(c(good = 0.1, bad = 0.3), alpha = 0.1)
#' run_test(test, c(0, 1, 0, 0, 1, 1, 0, 1, 1, 0))
#' run_test(test, c("no", "Yes", "no"), success = "yes")
#'
#' # A two-stage trial with 2 responses in its first 10 patients, and 6 in all 29
#' trial <- design_optimal(c(poor = 0.1, good = 0.3), c(0.05, 0.2), ess_at = 0.1, n_looks = 2:1)
#' run_test(trial, successes = c(2, 6), trials = c(10, 29), cumulative = TRUE,
#'          ordering = "stagewise")
#' @export
run_test <- function(test, x = NULL, successes = NULL, trials = NULL, success = NULL,
                     conf_level = 0.95, cumulative = FALSE,
                     ordering = c("proportion", "stagewise"), sizes = NULL) {
  check_test(test)
  if (facts_of(test)$is_rule_on_z) {
    abort_about("test", c(
      "{.arg test} compares two arms, and {.fn run_test} takes the observations of one sample.",
      i = "Give the summaries of each analysis to {.fn monitor_test}."
    ), current_env())
  }
  words <- amended(facts_of(test), whole_looks = !has_free_sizes(test))
  given <- list(x = x, successes = successes, trials = trials, sizes = sizes)
  warn_if_null(given[!c(missing(x), missing(successes), missing(trials), TRUE)])
  warn_if_null(given["sizes"][!missing(sizes)], "each value is one observation")
  cumulative <- check_flag(cumulative, "cumulative")
  data <- check_data(c(given, list(success = success, cumulative = cumulative)), words)
  level <- check_level(conf_level, "conf_level")
  ordering <- check_ordering(ordering, test)
  path <- lapply(list(n = data$sizes, total = data$totals), function(x) cumsum(as.double(x)))
  found <- engine(rs_follow, test, path$n, path$total, 0, facts = list(
    labels = hypothesis_labels(test$theta), looks_cumulative = isTRUE(data$rising), arg = data$arg,
    words = words
  ))
  warn_of_batches(data, found, test)
  run <- new_run(test, found, path)
  run["failure"] <- list(data$failure)
  concluded(run, level, ordering, "x")
}

# A run with its class and, if it has stopped, its inference. `arg` gave the data.
concluded <- function(run, level, ordering, arg, call = caller_env()) {
  run[c("conf_level", "ordering")] <- list(level, ordering)
  if (run$stopped) {
    # Data far beyond the rule must not cost the verdict.
    inferred <- tryCatch(infer(run, level, call), multihypothesis_error_limit = function(e) NULL)
    run[names(inferred)] <- inferred
    if (anyNA(run$conf_int) || is.na(run$estimate) && !is.na(run$total)) {
      warn_of_extreme(arg)
    }
  }
  run$beyond_null <- is_beyond_null(run, call)
  structure(run, class = "sequential_run")
}

# `path` holds the sample size and the total after each batch.
new_run <- function(test, found, path) {
  stopped <- !is.na(found$decision)
  looks <- if (stopped) integer() else scheduled_looks(test)
  total <- replace(found$counts[1], found$counts[1] != found$counts[2], NA)
  unused <- if (is_before(found$n, max(path$n, 0))) max(path$n) - found$n else 0
  run <- list(
    stopped = stopped,
    decision = if (identical(found$decision, 0L)) NA_integer_ else found$decision,
    certain = found$certain,
    n = found$n,
    successes = total,
    total = total,
    unused = if (has_free_sizes(test)) unused else as.integer(unused),
    next_look = c(looks[is_before(found$n, looks)], NA_integer_)[1],
    earliest_stop = found$earliest_stop,
    estimate = found$estimate,
    conf_int = c(NA_real_, NA_real_),
    p_values = NULL,
    conf_level = NULL,
    ordering = NULL,
    failure = NULL,
    path = path_until(path, found$n, total, facts_of(test)),
    counts = found$counts,
    test = test,
    median_estimate = NA_real_,
    overruled = found$overruled
  )
  run[facts_of(test)$binary | names(run) != "successes"]
}

# The interval and the p-values of a run that has stopped. Its data may go on past the size that it
# `stopped_at`.
infer <- function(run, level, call = caller_env(), stopped_at = run$n) {
  stop <- list(n = as.double(stopped_at), counts = run$counts,
               decision = as.integer(max(run$decision, 0, na.rm = TRUE)),
               overran = if (run$n > stopped_at) as.double(run$n))
  spread <- spread_of(run)
  theta <- run$test$theta
  # Over a class, a p-value is largest at the end that lies in its direction.
  found <- engine(
    rs_infer, run$test, stop, run$ordering == "stagewise", level,
    spread$planned(lower_ends(theta)), spread$planned(upper_ends(theta)),
    blame = c(order = "ordering", work = "x"), call = call
  )
  p_values <- cbind(greater = found$greater, less = found$less)
  rownames(p_values) <- hypothesis_labels(theta)
  c(lapply(found[c("conf_int", "median_estimate")], spread$observed), list(p_values = p_values),
    if (has_real_figures(run$test)) list(real_sides = both_sides[found$is_anchored]))
}

path_until <- function(path, n, total, facts) {
  before <- is_before(c(0, path$n), n)
  path <- data.frame(n = c(c(0, path$n)[before], n), total = c(c(0, path$total)[before], total))
  if (facts$binary) {
    path <- data.frame(n = as.integer(path$n), successes = as.integer(path$total))
  }
  path[!is.na(total_of(path)), ]
}

warn_of_extreme <- function(arg) {
  warn_about(arg, "suspect", c(
    "The data in {.arg {arg}} are so extreme that an estimate, or the interval, cannot be found.",
    i = "The decision stands. Check the data for a slip, and that the model fits them."
  ))
}

check_level <- function(level, arg, call = caller_env()) {
  level <- check_probability(level, arg, call)
  check_each(level, level > 0 & level < 1, "a level between 0 and 1", arg, call)
}

check_ordering <- function(ordering, test, call = caller_env()) {
  ordering <- check_choice(ordering, c("proportion", "stagewise"), "ordering", call)
  if (ordering == "stagewise" && !has_stagewise_order(test, call)) {
    abort_about("ordering", "{.arg ordering} can be {.val stagewise} only for a test whose binding
                             early stops are for its outer hypotheses.", call)
  }
  ordering
}

has_stagewise_order <- function(test, call) {
  inner <- rising_order(test$theta)[-c(1, length(test$theta))]
  inner <- setdiff(inner, if (!is_binding(test)) test$null)
  if (length(inner) == 0) {
    return(TRUE)
  }
  stops <- engine(rs_boundaries, test, looks_in_reach(test), call = call)
  !any(stops$decision[stops$n < test$max_n] %in% inner)
}

warn_of_batches <- function(data, found, test) {
  arg <- data$arg
  if (isTRUE(data$rising) && all(data$sizes %in% test$looks) &&
        !isTRUE(all.equal(cumsum(data$sizes), utils::head(test$looks, length(data$sizes))))) {
    warn_about(arg, "suspect", c(
      "{.arg {arg}} holds the sample sizes of the looks, but is read as the sizes of batches.",
      i = cumulative_hint
    ))
  }
  if (found$counts[1] < found$counts[2]) {
    warn_about(arg, "batch",
               "A batch in {.arg {arg}} hides the count at the stop, so there is no estimate.")
  }
}
