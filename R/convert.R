#' Bring your own plan, or a test from an old script
#'
#' `as_sequential_test()` turns a table of cut-offs, a design from gsDesign or rpact, or a
#' list-matrix from the paper's script, into a test with everything that a designed one has: exact
#' errors, [summary()][summary.sequential_test()], [plot()][plot.sequential_test()], [run_test()]
#' and the rest. `as.matrix()` gives a test's list-matrix.
#'
#' @section Tables:
#' | Layout | Columns |
#' | --- | --- |
#' | Wide, as from [boundaries()] | `n`, the cut-offs, and optionally `until` (or `to`) |
#' | Long, as from [boundaries()] | `n`, `from`, `to`, `action` |
#' | The protocol's, as from [boundaries()] | `n`, `decision`, `when`, and the `scale`'s column |
#' | A trial's z values | `n`, `efficacy` and optionally `futility` |
#' | Acceptance sampling | A sample size, `Ac` and `Re`, with a row for each stage |
#' | A single sample | `n` and `c`, in one row |
#' | Simon's design | `r1`, `n1`, `r` and `n`, in one row |
#'
#' The last three are for two hypotheses. `Ac` (or `c`, `accept`, `Acceptance number`) is the
#' largest total that accepts the lower, and `Re` (or `reject`, `Rejection number`) the least for
#' the higher. Simon's design accepts the lower with `r1` or fewer of `n1`, and the higher with more
#' than `r` of `n`.
#'
#' A trial's z values are positive away from the [null][null_hypothesis] and towards the
#' alternative, whichever way that is. The alternative is accepted at `efficacy` or more, and the
#' null at `futility` or less. At the last look, all short of `efficacy` accepts the null. Three
#' hypotheses make the table two-sided, in absolute z values, so a bound for harm needs the wide
#' layout. As in the gsDesign and rpact packages,
#' an `efficacy` of 20 or more and a `futility` of -6 or less mean no stop.
#'
#' * **Sizes.** `n` counts all observations so far. It may be named `cum_n` or
#'   `Cumulative sample size`. `stage_size` and `Sample size` are the size of each stage, but a lone
#'   `Sample size` that rises in every row is ambiguous and gives a warning. An `N` beside them is
#'   the lot size, and is not used: give it to [model_lot()]. For measurements, sizes need not be
#'   whole. For patients in [two arms][two_arms], `n_control` and `n_treated` may stand beside `n`
#'   or for it.
#' * **Cut-offs** are on the total so far, which for measurements is their sum, unless you give
#'   `scale`. For no cut-off, leave the cell empty or write `NA`, `#` or `-`. One
#'   that is thousands of standard errors from every hypothesis, such as 1e9, means the same.
#' * In the long layout, the rows that continue may all be left out, and an empty `from` or `to` is
#'   an open end.
#' * [reading_tables] has the rules for names, blank rows and numbers that are written as text.
#'
#' Ranges that overlap are an error, as is a total that sampling can reach at the last look and
#' that the table does not decide. To let such totals end undecided, add a column `otherwise`
#' with `"undecided"` in the last row. The error's field `row` holds the row at fault. See [limits]
#' for the largest tables.
#'
#' A warning tells of a second set of cut-offs, of sizes that disagree, and of a plan whose errors
#' are absurd. It names a cause, such as means or z values in place of sums, if the plan has
#' sensible errors when it is read that way.
#'
#' @section Designs from gsDesign and rpact:
#' `x` may be the result of `gsDesign()` or `gsSurv()`, or from rpact a group sequential design or a
#' plan from `getSampleSizeMeans()`, `getSampleSizeRates()` or `getSampleSizeSurvival()`. Only its
#' fields are read, so neither package is needed. The test has its cut-offs, its spending functions
#' and whether its futility binds. A two-sided design needs three hypotheses.
#'
#' Sizes are taken as they stand, except that patients are rounded up, with a message. A design
#' without sizes is scaled to have its own power at `theta`. One with sizes gets a warning if
#' `theta` and `model` give it quite another power. A function that is not among the
#' [spending_functions] gets a warning too, and straight lines take its place. Adaptive designs are
#' refused.
#'
#' @param x For `as_sequential_test()`, a data frame, a design from gsDesign or rpact, or a
#'   list-matrix as [OptTest()] returns; a [sequential_test] is returned as it is. For
#'   `as.matrix()`, a `sequential_test` for Bernoulli data with a horizon of at most 100,000.
#' @param theta A numeric vector of distinct values, or a list of [classes]: the hypotheses.
#'   Their names are the labels that a table uses. For a list-matrix they are in the order in which
#'   it numbers them.
#' @param model One of the [models], for a table.
#' @param scale A string: one of the [scales], for the cut-offs of a table.
#' @param binding `TRUE` or `FALSE`: whether the plan's stops for futility bind. See
#'   [protocol_terms].
#' @param ... Not used.
#' @param spending One of the [spending_functions], or a list of them: those that the plan's
#'   protocol names. There is a warning if its cut-offs do not follow the null's.
#' @return A `sequential_test`, or a list-matrix.
#' @examples
#' # Simon's design: stop with at most 1 response in 10, and go ahead with at least 6 in 29
#' plan <- data.frame(n = c(10, 29), poor_at_most = c(1, 5), good_at_least = c(NA, 6))
#' as_sequential_test(plan, c(poor = 0.1, good = 0.3))
#'
#' # A trial's plan in z values, whose futility stop is only advice
#' plan <- data.frame(n = c(22, 44), efficacy = c(2.963, 1.969), futility = c(0.406, NA))
#' as_sequential_test(plan, c(none = 0, gain = 5), model_normal(10), binding = FALSE)
#'
#' # A double sampling plan, beside the optimal test for its errors
#' lots <- c(good = 0.01, bad = 0.08)
#' double <- as_sequential_test(data.frame(n = c(50, 100), Ac = c(0, 3), Re = c(3, 4)), lots)
#' compare_tests(double, optimal = design_optimal(lots, rowSums(double$errors), n_looks = 2))
#'
#' theta <- c(low = 0.3, mid = 0.5, high = 0.7)
#' old <- MSPRT(300, rep(log(40), 3), theta)
#' identical(as.matrix(as_sequential_test(old, theta)), old)
#' @export
as_sequential_test <- function(x, theta, model = model_bernoulli(), scale = NULL, binding = TRUE,
                               ..., spending = NULL) {
  call <- current_env()
  check_no_dots(...)
  check_given(x, "x", call)
  if (inherits(x, "sequential_test")) {
    own <- model_of(check_test(x, "x"))
    check_own_arguments(c(
      model = !missing(model) && !identical(model, own),
      theta = !missing(theta) && !is_same_theta(check_hypotheses(theta, own), x$theta),
      binding = !missing(binding) && !identical(binding, is_binding(x)),
      spending = !is.null(spending) &&
        !identical(check_spending(spending, x$theta, call), x$spending)
    ), call)
    return(x)
  }
  check_model(model)
  check_convertible(x, model, call)
  problem <- new_problem(theta, model, call)
  problem$binding <- check_binding(binding, problem$theta, call)
  problem$scale <- if (!is.null(scale)) check_scale(scale, NULL, problem)
  problem$spending <- if (!is.null(spending)) check_spending(spending, problem$theta, call)
  test <- if (is_peer_design(x)) {
    test_from_peer(x, problem, !missing(binding), call)
  } else if (is.data.frame(x)) {
    test_from_table(x, problem, call)
  } else {
    test_from_matrix(x, problem, call)
  }
  if (!is.null(spending)) {
    warn_if_off_function(test, call)
  }
  test
}

# Refuses an argument that `is_other` than `x` says.
check_own_arguments <- function(is_other, call) {
  if (any(is_other)) {
    arg <- names(which(is_other))[1]
    abort_about(arg, "{.arg {arg}} must be that of {.arg x}, or left out.", call)
  }
}

check_convertible <- function(x, model, call) {
  if (!is.data.frame(x) && !is_peer_design(x)) {
    check_list_matrix(x, "x", "For a plan, give a data frame; see {.code ?as_sequential_test}.",
                      call)
    if (!identical(model, model_bernoulli())) {
      abort_about("model", "{.arg model} must be for Bernoulli data, as a list-matrix is.", call)
    }
  }
}

test_from_matrix <- function(x, problem, call) {
  blame <- c(test = "x", hypotheses = "theta")
  found <- engine(rs_from_matrix, x, problem, blame = blame, call = call)
  # Many tests cannot stop in their first stages. That alone is no schedule.
  looks <- if (any(diff(found$looks) > 1) || length(found$looks) == 1) found$looks
  integer_stages <- sum(!vapply(unclass(x)[2, ], is.double, NA))
  new_sequential_test("converted", c(problem, list(looks = looks)), found, integer_stages)
}

is_same_theta <- function(given, own) {
  identical(given, own) || identical(given, unname(own))
}

#' @rdname as_sequential_test
#' @export
as.matrix.sequential_test <- function(x, ...) {
  check_bernoulli(check_test(x, "x"), "x")
  if (x$horizon > most_columns) {
    abort_about("x", c(
      "{.arg x} has a horizon of {format_count(x$horizon)}, and the limit for a list-matrix is
       {format_count(most_columns)}.",
      i = "Use {.fn boundaries} to see the rule. {.fn ESS} and the like take the test as it is."
    ), current_env(), "limit")
  }
  engine(rs_to_matrix, x, as.integer(x$integer_stages), blame = c(test = "x"))
}
