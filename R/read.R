#' How tables are read
#'
#' [as_sequential_test()], [monitor_test()] and [run_test()] read plans, analyses and observations
#' by the same rules.
#'
#' @section Columns:
#' * Letter case, spaces and punctuation in a name do not matter, nor does a byte-order mark. If
#'   several columns fit, the exact name comes first, then another letter case, then an alias. So of
#'   `N` and `n`, `n` is read, with a warning unless `N` is the size of the lot or of the plan.
#' * Columns that say the same thing must agree but for rounding, such as `total` and `successes`,
#'   or `n` and the two arms. If they do not, the error names both.
#' * In a table of analyses, a column that looks like a spread, a size or a statistic is used,
#'   checked against those that are, or else named in a warning. Other columns do not matter.
#'
#' @section Cells:
#' * Blank rows are passed over. A cell is blank if it is empty or holds the likes of `NA`, `-` or
#'   `n/a`.
#' * Numbers may be text, with a decimal point or comma and with marks between thousands. The
#'   decimal mark is decided once for the whole table. If no cell shows it, one such as `1,250` is
#'   read in the way that suits the plan better, and is named in a warning.
#' * A last row that is labelled as a total, and sums the others, is an error.
#' * A code that SPSS or Stata marks as missing is an error, never data or a blank.
#'
#' An error names the row at fault and holds its number in the field `row`. For a vector, the field
#' is `position`.
#'
#' @name reading_tables
#' @examples
#' plan <- design_optimal(c(poor = 0.2, good = 0.4), c(0.05, 0.1), looks = c(20, 35, 55))
#' monitor_test(plan, read.csv(text = c("Trials,Successes", "23,7", "35,", "55,")))
#' try(monitor_test(plan, data.frame(n = 23, successes = 3, total = 23)))
NULL
