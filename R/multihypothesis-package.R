#' @section Where to start:
#' * [design_optimal()] and [design_minimax()] turn error rates into a test, of single values
#'   or of [classes], for any of the [models] of data or for [two arms][two_arms].
#' * [design_spending()] gives the usual plan of a trial, and [as_sequential_test()] reads one that
#'   you already have. [compare_tests()] sets plans side by side.
#' * [plot()][plot.sequential_test()] and [boundaries()] show a test, in your own
#'   [words][set_words] if you like.
#' * [run_test()] applies it to observations in order, and [monitor_test()] to a study whose
#'   analyses came when they could. [write_report()] gives a file to hand on.
#' * [OptTest()], [PAccept()] and their relatives are the functions of the script that
#'   came with the paper.
#' * [certificate] explains the method, and [limits] the largest problems.
#'
#' @section Threads:
#' Evaluating at many values, exact figures for two proportions and
#' [simulate()][simulate.sequential_test()] use two threads. `options(multihypothesis.threads = 8)`
#' sets another number, from 1 to 1024. Results do not depend on it.
#'
#' @section Errors and warnings:
#' Every error has class `multihypothesis_error`, a field `arg` with the name of the
#' argument to change, and one of these classes:
#'
#' | Class | Meaning |
#' | --- | --- |
#' | `multihypothesis_error_argument` | An argument is not of the kind needed. |
#' | `multihypothesis_error_limit` | The problem is beyond the [limits]. |
#' | `multihypothesis_error_unmet` | No test was found; see [targets]. |
#' | `multihypothesis_error_batch` | The order within a batch matters; see [run_test()]. |
#' | `multihypothesis_error_order` | The request needs an orderly test; see [boundaries()]. |
#' | `multihypothesis_error_format` | The test was saved by a newer version. |
#' | `multihypothesis_error_report` | A report cannot be written, or pandoc is missing. |
#' | `multihypothesis_error_internal` | A fault in the package. |
#'
#' Warnings have class `multihypothesis_warning`, the same field, and one of these:
#'
#' | Class | Meaning |
#' | --- | --- |
#' | `multihypothesis_warning_ignored` | A part of an argument is not used. |
#' | `multihypothesis_warning_suspect` | An argument is valid, but looks like a slip. |
#' | `multihypothesis_warning_batch` | A batch hides the count at the stop. |
#'
#' @references Novikov, A. (2023). A numerical approach to sequential multi-hypothesis
#'   testing for Bernoulli model. *Sequential Analysis*, 42(3), 303-322.
#'   \doi{10.1080/07474946.2023.2215825}
#' @examples
#' design_minimax(c(low = 0.3, mid = 0.5, high = 0.7), alpha = c(0.037, 0.07, 0.037))
#' @importFrom rlang %||% .data caller_env current_env
#' @importFrom stats confint quantile simulate
#' @useDynLib multihypothesis, .registration = TRUE
"_PACKAGE"
