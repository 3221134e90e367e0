#' Monitor a study at the looks that really came
#'
#' Give the data so far, as raw rows, as a summary of each analysis or as Cox fits, and get the
#' verdict. The analyses may come at any sample sizes. Their cut-offs come from the plan by error
#' spending, as in `replan(method = "spending")`, so the null keeps its target. That holds only if
#' the times of the analyses have nothing to do with the results. The error is spent by the plan's
#' [spending_functions] at the time `n / max_n`, and not by the information that `se` shows. A
#' column `spending_time`, from 0 to 1, takes the place of that time. [reading_tables] has the rules
#' for names and cells.
#'
#' @section Raw rows:
#' With a `formula`, `data` has a row for each unit or period, and the package does the summing.
#'
#' | `formula` | A row holds |
#' | --- | --- |
#' | `outcome ~ 1` | One observation, as [run_test()] takes `x` |
#' | `outcome ~ arm` | One patient or visitor, and their arm |
#' | `cbind(successes, failures) ~ arm`, or `~ 1` | Yes-or-no counts, as in [glm()] |
#'
#' The outcome may be an expression, such as `score > 10`. A missing outcome, arm or period is an
#' error that names its row, as is a third arm. To count an empty cell as a result, write
#' `!is.na(order_id)`. Measurements are analysed with their observed spread. For a rate ratio, the
#' outcome is whether a participant had an event, or how many, and sample sizes count events.
#'
#' `by` says where the analyses end. If it names a column, each of its values ends one. Numbers,
#' dates, ISO dates in text and ordered factors are taken in rising order. Other values must come
#' grouped, and are taken as they come. An early period in which an arm is still empty, or has no
#' spread, is passed over with a warning. If `by` holds sample sizes, the rows must be in order, and
#' those after the last size that they reach are not used.
#'
#' @section Summaries:
#' Without a `formula`, each row is an analysis, with everything seen by then. The first set of
#' columns that fits is used. Rows that hold only the size of a look to come are passed over.
#'
#' | Data | Columns |
#' | --- | --- |
#' | Two proportions | `n_control`, `n_treated`, `events_control` and `events_treated` |
#' | A rate ratio | `events_control` and `events_treated` |
#' | Two means | `n_control`, `mean_control`, `sd_control`, and the same for `treated` |
#' | Measurements, or a rule on z | `n`, `estimate`, `se` and perhaps `df` |
#' | Measurements | `n`, `mean` and `sd` |
#' | Measurements, or a rule on z | `n` and `z` |
#' | One sample, or a rate ratio | `n` and `total` |
#' | Measurements, two means, a hazard ratio | `n` and `estimate`, at the planned spread |
#'
#' Other names are read too: `trials` for `n`; `successes`, `responses` or `events` for `total`;
#' `mean`, `difference`, `hazard_ratio` or `hr` for `estimate`; `std.error` for `se`; `statistic`
#' for `z`; and `treatment` for `treated`. For a hazard or rate ratio `events` is `n`. The two arms
#' may stand for `n`, and so the field `analyses` of a run can be given again.
#'
#' `z` is against the null and rises with `theta`, as all the [scales] do: a treatment that lowers
#' the hazard has a negative one. Beside `estimate` and `se`, a `z` that disagrees gets a warning.
#' Beside an `estimate` alone `z` is used, and the two give the spread. It is then an error if their
#' signs differ, or if `z` is off that at the planned spread by both 1 and a factor of 3. Data more
#' than 10 standard errors beyond every hypothesis get a warning.
#'
#' For a ratio, `estimate` is the ratio itself and `se` that of its logarithm. For two
#' proportions, give the counts: the cut-offs are for the score statistic, and `estimate` over `se`
#' is Wald's. The null then keeps its target at the real sizes of the arms and at every control rate
#' in the range. If events rise by more than the patients, as when outcomes come late, a warning
#' says that the error rates are approximate.
#'
#' Arms whose sizes are too far from the plan's split to be chance, at p below 0.001, get a warning.
#' That is the commonest sign of a fault in the assignment or the logging.
#'
#' With an estimated spread, the t statistic against the null (Welch's for two means) is compared
#' with the cut-offs through its p-value: it counts as the z that has the same one. The estimates,
#' the interval and conditional power then use the observed spread too. This is an approximation,
#' which keeps the type I error near its target from about 8 observations a look. Without `df`, the
#' statistic is taken for a z as it is.
#'
#' @section Cox fits:
#' For a hazard ratio, `data` may be a fit from `survival::coxph()`, or a list with one for each
#' analysis. The first coefficient must be the treatment's. Its reference level is taken for the
#' control arm, unless `control` says otherwise or the other level has a name such as "placebo".
#' Printing says which arm is against which.
#'
#' @section Figures that hold at every look:
#' The plain interval and p-value mislead if they are read at each analysis. The *repeated interval*
#' allows for that: with the chance `conf_level`, those of all the analyses hold the true value at
#' once. The *sequential p-value* is the least type I error at which the null would have been
#' rejected by then, and is two-sided if the null is. Both hold whether or not the study stops.
#'
#' They spend by the null's function, or else along straight lines through the plan's type I error,
#' with no stops for futility. A look that spends nothing has the whole range for its interval. Each
#' look's level comes from the normal distribution. For counts it is applied to the exact tail, so
#' the coverage is approximate. With counts or binding futility these figures can differ from the
#' verdict. Printing then says so, and the verdict stands.
#'
#' @section Data after a stop:
#' Data often go on arriving after a stop that binds. The verdict stands, as do the estimates and
#' the p-values of the stop. The field `overrun` has those of all the data, for which the last row
#' takes the place of the look that stopped (the deletion method of Whitehead 1992).
#'
#' @param test A [sequential_test] with a [null hypothesis][null_hypothesis]: the plan. Give the
#'   same one at every analysis.
#' @param data A data frame of raw rows or of summaries, or Cox fits.
#' @param final `TRUE` if the last analysis is the last look, although it falls short of the plan's.
#'   One at or beyond the plan's `max_n`, or with a `spending_time` of 1, is the last in any case.
#' @param conf_level A number between 0 and 1: the level of the interval.
#' @param ... Must be empty.
#' @param formula A formula for raw rows: the outcome, and then the arm or 1.
#' @param by A string, the name of a column of periods; or a numeric vector, the sample sizes of the
#'   analyses. By default, the plan's looks that the rows reach. With `final`, rows that end
#'   before the last of these sizes end the last analysis.
#' @param control A single value: that of the control arm. It may be left out if that is
#'   `"control"`, `"placebo"`, 0 or `FALSE`. Letter case and outer spaces do not matter.
#' @param success A character or numeric vector: the outcomes that are successes, as in
#'   [run_test()].
#' @return A `sequential_run` as from [run_test()], in the stage-wise ordering where there is one.
#'   Its `test` is the rule at these looks, followed by the planned ones that are still to come.
#'   The planned look nearest to the last analysis counts as taken. Where the sizes of the arms are
#'   known, its errors and power are those at their latest shares.
#'
#'   | Further field | Holds |
#'   | --- | --- |
#'   | `analyses` | A data frame with a row for each analysis that counts. |
#'   | `scale` | The [scale][scales] of its `statistic` and its cut-offs. |
#'   | `by` | The name of its column of periods, or `NULL`. |
#'   | `contrast` | For raw rows of two arms and for Cox fits, the arms in words. |
#'   | `observed` | The last plain estimate. |
#'   | `overrun` | `NULL`, or after a stop that binds a list on all the data. |
#'
#'   `analyses` has `n`, the plain `estimate`, the `statistic`, the cut-offs as in the wide table of
#'   [boundaries()] and the `action`. Then come any `by` column and the figures of each arm, and
#'   last `repeated_low`, `repeated_high` and `sequential_p`.
#'
#'   `overrun` has `n`, `median_estimate`, `conf_int` and `p_value`, which is two-sided if the null
#'   is. It `agrees` with the verdict if it is within the null's target exactly when the null was
#'   rejected, and on the same side. The fields `spread`, `spreads` and `real_sides` are
#'   internal.
#' @references Whitehead, J. (1992). Overrunning and underrunning in sequential clinical trials.
#'   *Controlled Clinical Trials*, 13(2), 106-121.
#' @examples
#' plan <- design_optimal(c(poor = 0.2, good = 0.4), c(0.05, 0.1), looks = c(20, 35, 55),
#'                        binding = FALSE)
#' monitor_test(plan, data.frame(n = c(23, 37), successes = c(7, 15)))
#'
#' patients <- data.frame(response = rep(c("CR", "SD", "PD", "PR", "SD"), length.out = 37))
#' monitor_test(plan, patients, formula = response ~ 1, by = c(23, 37), success = c("CR", "PR"))
#'
#' ab <- design_optimal(c(same = 0, better = 0.1), c(0.025, 0.2), n_looks = 3, binding = FALSE,
#'                      model = model_two_proportions(0.1))
#' daily <- data.frame(day = c(1, 1, 2, 2), page = c("A", "B"), visitors = c(71, 68, 80, 84),
#'                     orders = c(7, 13, 8, 19))
#' monitor_test(ab, daily, formula = cbind(orders, visitors - orders) ~ page, by = "day",
#'              control = "A")
#' @export
monitor_test <- function(test, data, final = FALSE, conf_level = 0.95, ..., formula = NULL,
                         by = NULL, control = NULL, success = NULL) {
  call <- current_env()
  check_no_dots(...)
  check_test(test)
  check_null(test$theta, "monitor_test()", call)
  final <- check_final(final, call)
  level <- check_level(conf_level, "conf_level")
  given <- list(formula = formula, by = by, control = control, success = success)
  seen <- read_study(data, given, final, test, call)

  spent_as <- if (is.null(seen$spending_time)) seen$n else seen$spending_time * test$max_n
  spent_as <- until_last_look(spent_as[seq_len(seen$analyses %||% length(seen$n))], test)
  counted <- seq_along(spent_as)
  skipped <- skipped_looks(seen$n[1], test, call)
  looks <- c(skipped, seen$n[counted])
  is_over <- final || reaches_last_look(max(spent_as), test)
  later <- if (!is_over) looks_to_come(looks, test, max(spent_as))
  controls <- if (!is.null(seen$controls)) c(controls_at(skipped, test), seen$controls[counted])
  spent <- by_spending(test, c(looks, later), NULL, "data", call, controls,
                       c(skipped, spent_as, pmax(later, max(spent_as))))
  path <- lapply(seen[c("n", "total")], as.double)
  # A look that counts as planned is at the plan's own size.
  path$n[counted] <- scheduled_looks(spent)[length(skipped) + counted]
  found <- engine(rs_follow, spent, path$n[counted], path$total[counted], max(skipped, 0),
                  call = call)
  run <- with_analyses(new_run(spent, found, path), seen, length(skipped), call)
  # The last look spends all that is left.
  spent_as <- replace(spent_as, counted == max(counted) & is_over, test$max_n)
  run$analyses <- with_repeated(run, test, seen, spent_as, level, call)
  run["failure"] <- list(seen$failure)
  ordering <- if (has_stagewise_order(test, call)) "stagewise" else "proportion"
  run <- concluded(run, level, ordering, "data")
  run["overrun"] <- list(overrun_of(run, seen, call))
  run
}

check_final <- function(final, call) {
  if (rlang::is_formula(final)) {
    abort_about("final", "{.arg final} must be TRUE or FALSE. For raw rows, name the argument:
                          {.code formula = {format(final)[1]}}.", call)
  }
  check_flag(final, "final", call)
}

# What was seen at each analysis, from `data` in any of its forms.
read_study <- function(data, given, final, test, call) {
  check_given(data, "data", call)
  is_cox <- is_cox_data(data)
  if (!is_cox) {
    check_data_frame(data, call)
  }
  if (!is_cox && !is.null(given$formula)) {
    return(read_rows(data, given, final, test, call))
  }
  extra <- setdiff(names(Filter(Negate(is.null), given)), if (is_cox) "control")
  if (length(extra) > 0) {
    abort_about(extra[1], "{.arg {extra[1]}} is only for raw rows, in a data frame with a
                           {.arg formula}.", call)
  }
  if (is_cox) read_cox_fits(data, given$control, test, call) else read_analyses(data, test, call)
}

check_data_frame <- function(data, call) {
  if (!is.data.frame(data) || nrow(data) == 0 || is.null(names(data))) {
    abort_about("data", c(
      "{.arg data} must be a data frame or Cox fits, not
       {if (is.data.frame(data)) 'an empty data frame' else in_words(data)}.",
      i = if (is.atomic(data)) "For a vector of observations, use {.fn run_test}."
    ), call)
  }
}

# If the `first` analysis is at a planned look, and the plan all but never stops before it, the
# looks before it count as taken. One measurement has no spread, so a study may well start at the
# second.
skipped_looks <- function(first, test, call) {
  planned <- looks_in_reach(test)
  before <- planned[is_before(planned, first)]
  if (length(before) == 0 || !is_planned(first, planned)) {
    return(numeric())
  }
  stops <- engine(rs_stopping, test, unname(inner_ends(test$theta)), c(max(before), test$max_n),
                  FALSE, call = call)
  early <- vapply(stops, function(chances) sum(chances[1, ]), 0)
  is_negligible <- max(early) < 1e-7 * min(planned_targets(test), na.rm = TRUE)
  if (is_negligible) as.double(before) else numeric()
}

# The planned looks after the one that the latest analysis stands for, which is none if it is very
# early. Of very many, some will do. A study can pass the planned size and still have error left, if
# it is `spent_as` less.
looks_to_come <- function(looks, test, spent_as) {
  if (reaches_last_look(max(looks), test)) {
    last <- ceiling(max(looks) / max(spent_as / test$max_n, 0.5))
    return(min(last, max(facts_of(test)$population, max(looks))))
  }
  planned <- looks_in_reach(test)
  nearest <- which.min(abs(c(0, planned) - max(looks))) - 1
  nearest <- if (max(looks) < min(test[["min_n"]] %||% 0)) 0 else nearest
  later <- planned[seq_along(planned) > nearest & planned > max(looks) | planned == test$max_n]
  if (length(later) <= most_drawn_looks ||
        looks_as_planned(c(looks, later), planned) == length(planned)) {
    return(later)
  }
  later[ceiling(seq_len(few_looks) / few_looks * length(later))]
}
