#' Compare tests of the same hypotheses
#'
#' @param ... For `compare_tests()`, one or more [sequential_test] objects, or one list of
#'   them. Their names label the rows. For `plot()`, not used.
#' @param x A data frame from `compare_tests()`.
#' @param type A string: `"ess"` for the expected sample sizes, `"relative"` for each over that of
#'   the first test, or `"oc"` for the probability of each decision.
#' @param theta A numeric vector of true values. By default, a grid around the hypotheses.
#' @return A data frame of class `test_comparison` with a row for each test. The columns
#'   are `test`; `error_<label>` and `ess_<label>`, the probability of a wrong decision
#'   and the expected sample size under each hypothesis; `max_ess`, the largest expected
#'   sample size between the outer hypotheses; and `max_n`, the largest sample size. The
#'   first test gives the labels. If some test can end without a decision,
#'   `undecided_<label>` follows. If some test's futility does not bind, `non_binding_error` is
#'   added. Last come `objective`, which scores every test as the first was designed, and
#'   `relative`, its ratio to the first. If the first has no objective, that is the mean expected
#'   sample size under the hypotheses. [operating_characteristics()] and [timeline()] take the
#'   result too.
#'
#'   `plot()` returns a ggplot object.
#' @examples
#' theta <- c(low = 0.3, mid = 0.5, high = 0.7)
#' comparison <- compare_tests(
#'   Optimal = design_optimal(theta, 0.05),
#'   Minimax = design_minimax(theta, 0.05),
#'   Fixed = design_fixed(theta, 0.05)
#' )
#' comparison
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' plot(comparison)
#' plot(comparison, "relative")
#' @export
compare_tests <- function(...) {
  call <- current_env()
  tests <- check_rivals(list(...), as.list(substitute(list(...)))[-1], call)
  theta <- tests[[1]]$theta
  by_hypothesis <- function(prefix, values) {
    in_order <- function(test) values(test)[hypothesis_of(lower_ends(theta), test$theta)]
    values <- vapply(tests, in_order, numeric(length(theta)))
    columns <- lapply(seq_along(theta), function(i) unname(values[i, ]))
    stats::setNames(columns, paste0(prefix, hypothesis_labels(theta)))
  }
  undecided <- by_hypothesis("undecided_", function(test) test$undecided)
  objective <- vapply(unname(tests), objective_of, 0, goal_of(tests[[1]]), call)
  columns <- c(
    list(test = names(tests)),
    by_hypothesis("error_", error_rate),
    by_hypothesis("ess_", function(test) test$ess),
    list(
      max_ess = vapply(unname(tests), function(test) largest_ess(test, call)$ess, 0),
      max_n = unlist(lapply(unname(tests), function(test) test$max_n))
    ),
    if (any(unlist(undecided) > 0)) undecided,
    if (!all(vapply(tests, is_binding, NA))) {
      list(non_binding_error = vapply(unname(tests), function(x) c(x$non_binding_error, NA)[1], 0))
    },
    list(objective = objective, relative = objective / objective[1])
  )
  structure(list2DF(columns), tests = tests, class = c("test_comparison", "data.frame"))
}

# A part of the table keeps the tests, which its plot needs.
#' @export
`[.test_comparison` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) {
    attr(part, "tests") <- attr(x, "tests")
  }
  part
}

# The one test that `x` is, or the named tests in the rows of a comparison.
tests_of <- function(x, arg, call) {
  check_given(x, arg, call)
  if (!inherits(x, "test_comparison")) {
    return(list(check_test(x, arg, call)))
  }
  tests <- attr(x, "tests")
  labels <- if (is.data.frame(x)) x[["test"]]
  if (length(labels) == 0 || !is.list(tests) || !is.character(labels) ||
        !all(labels %in% names(tests))) {
    abort_about(arg, "{.arg {arg}} must be rows of the result of {.fn compare_tests}.", call)
  }
  lapply(tests[unique(labels)], check_test, arg, call)
}

# The characteristics of a test, with the labels and the order of the `first` test's hypotheses.
in_terms_of <- function(first, test, characteristics) {
  own <- which(startsWith(names(characteristics), "accept_"))
  characteristics[own] <- characteristics[own[hypothesis_of(lower_ends(first$theta), test$theta)]]
  names(characteristics)[own] <- paste0("accept_", hypothesis_labels(first$theta))
  characteristics
}

# The `rows` of each of some tests, after a column of their names if they have any.
by_test <- function(tests, rows) {
  parts <- lapply(unname(tests), rows)
  labels <- if (!is.null(names(tests))) list(test = rep(names(tests), vapply(parts, nrow, 0L)))
  list2DF(c(labels, joined_entries(parts)))
}

# Tests of the same hypotheses, with distinct names.
check_rivals <- function(tests, expressions, call) {
  if (length(tests) == 1 && rlang::is_bare_list(tests[[1]]) && !is.matrix(tests[[1]])) {
    tests <- tests[[1]]
    expressions <- vector("list", length(tests))
  }
  if (length(tests) == 0) {
    abort_about("...", "{.arg ...} must hold at least one test.", call)
  }
  labels <- rival_labels(rlang::names2(tests), expressions, call)
  problem <- function(test) list(unname(test$theta[rising_order(test$theta)]), model_of(test))
  for (i in seq_along(tests)) {
    arg <- one_line(labels[i])
    if (!identical(problem(check_test(tests[[i]], arg, call)), problem(tests[[1]]))) {
      abort_about(arg, "{.arg {arg}} must have the {.arg theta} and {.arg model} of the first
                        test.", call)
    }
  }
  stats::setNames(tests, labels)
}

# A test without a name is called after its variable, or else its position.
rival_labels <- function(labels, expressions, call) {
  for (i in which(labels == "")) {
    labels[i] <- if (is.name(expressions[[i]])) as.character(expressions[[i]]) else paste("Test", i)
  }
  check_each(labels, is_text(labels) & !duplicated(labels), "distinct names", "...", call)
}
