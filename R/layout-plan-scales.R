# Plans whose cut-offs are on another scale than the total.

# Whether a table's cut-offs must be whole numbers.
reads_whole <- function(problem) {
  facts_of(problem)$whole_totals && problem$scale == "total"
}

# The cut-offs in the column of a `role`, which may be written with some `signs`.
read_cutoffs <- function(cells, role, problem, signs = character()) {
  whole <- reads_whole(problem)
  hint <- "Write a count, in digits alone. For proportions, means or z values, give {.arg scale}."
  near <- switch(problem$scale, z = 1, estimate = max(abs(inner_ends(problem$theta))))
  read_numbers(cells, role, whole, signs, near, if (whole) hint)
}

# The same plan, with its cut-offs as totals.
in_totals <- function(plan, problem, call) {
  scale <- problem$scale
  if (scale == "total") {
    return(plan)
  }
  if (is_long_plan(plan)) {
    nulls <- list(if (scale == "z") single_null(problem$theta, "scale", call))
    is_most <- c(FALSE, TRUE)
  } else {
    # One cut-off on such a scale is another total at each size.
    check_limit(sum(plan$until - plan$n + 1), most_table_rows, "looks", "x", call)
    rows <- rep(seq_along(plan$n), plan$until - plan$n + 1)
    plan <- recut(resized(plan, spelt_out(plan$n, plan$until)), function(x) x[rows])
    plan$row <- plan$row[rows]
    nulls <- column_nulls(problem$theta, scale)[seq_along(plan$cutoffs)]
    is_most <- wide_columns(problem$theta)$side[seq_along(plan$cutoffs)] == "most"
  }
  facts <- facts_of(problem)
  plan$cutoffs <- Map(
    function(values, null, is_most) {
      # For two rates, a z that no data can reach has an estimate that none can give.
      if (scale == "estimate" && !facts$is_two_rates) {
        check_rows(!is.nan(suppressWarnings(facts$link(values))), plan$row, values,
                   "{value} is no {facts$parameter}.", call, facts$range_hint(values, "cut-offs"))
      }
      totals_of_cutoffs(values, plan$n, problem, scale, null, is_most, call)
    },
    plan$cutoffs, nulls, is_most
  )
  plan
}

# A plan as trials write it, in z values that are positive towards an alternative.
trial_plan <- function(cells, table, layout, problem, call) {
  null <- null_rank(problem$theta, check_null(problem$theta, "efficacy", call))
  k <- length(problem$theta)
  if (!is_trial(problem$theta)) {
    abort_table("With {.field efficacy}, {.arg x} must be a plan for two hypotheses, or for three
                 with the null in the middle.", call)
  }
  spare <- spare_numbers(table, -layout$positions, cells$row)
  plan <- c(wide_sizes(cells, spare, problem, call), list(row = cells$row, is_own_layout = TRUE))
  check_rising_sizes(plan, call)
  z <- trial_cutoffs(cells, problem, call)
  plan$cutoffs <- c(
    if (null > 1) list(-z$efficacy, -z$futility), if (null < k) list(z$futility, z$efficacy)
  )
  with_null_inside(in_totals(plan, problem, call), null, facts_of(problem)$step)
}

trial_cutoffs <- function(cells, problem, call) {
  efficacy <- read_cutoffs(cells, "efficacy", problem)
  futility <- NA * efficacy
  if (!is.null(cells$columns[["futility"]])) {
    futility <- read_cutoffs(cells, "futility", problem)
  }
  # rpact writes -6 for no stop.
  futility[futility <= -6] <- NA
  if (length(problem$theta) == 3) {
    futility <- two_sided_futility(futility, cells)
  }
  last <- length(efficacy)
  check_rows(!is.na(efficacy[last]), cells$row[last], NA, "{.field efficacy} must be given, as it is
             the last look.", call)
  check_rows(
    !(efficacy <= 0) %in% TRUE, cells$row, efficacy,
    "{.field efficacy} is {value}, which is on the futile side of the null.", call,
    "Write z values so that positive is towards the alternative, even if that is the lower one."
  )
  # The two cut-offs of a last look are often solved for apart, and agree to a few digits only.
  is_apart <- abs(futility - efficacy) > 1e-3
  check_rows(
    !(futility > efficacy & is_apart) %in% TRUE, cells$row, efficacy,
    "{.field efficacy} is {value}, which is on the futile side of {.field futility}.", call,
    "Are the two columns swapped?"
  )
  if (isTRUE(is_apart[last])) {
    warn_about("x", "ignored", "In the last row of {.arg x}, {.field futility} is ignored: whatever
                                falls short of {.field efficacy} accepts the null.")
  }
  # gsDesign writes 20 for no stop.
  efficacy[efficacy >= 20 & seq_len(last) < last] <- NA
  futility <- pmin(futility, efficacy, na.rm = TRUE) + 0 * futility
  list(efficacy = efficacy, futility = replace(futility, last, efficacy[last]))
}

# With two sides, futility is an absolute z value, so one of 0 or less stops nothing. A column that
# never passes 0 is something else: most likely a bound for harm.
two_sided_futility <- function(futility, cells) {
  is_negative <- futility < 0 & !is.na(futility)
  problem <- "{.field futility} is {value}, but with three hypotheses it is the absolute z value at
              or below which the null is accepted."
  hint <- "For a bound for harm that differs from {.field efficacy}, give a column for each cut-off,
           as in the wide table of {.fn boundaries}, and {.code scale = \"z\"}."
  if (any(utils::head(futility, -1) > 0, na.rm = TRUE)) {
    doubt_cells(is_negative, cells, futility, paste(problem, "So it stops nothing there."), hint)
  } else {
    check_cells(!is_negative, cells, futility, problem, hint)
  }
  replace(futility, futility <= 0, NA)
}

# A count that is on both cut-offs rejects the null, whose rank is given.
with_null_inside <- function(plan, null, step) {
  cutoffs <- plan$cutoffs
  least <- 2 * null - 2
  most <- least + 1
  if (least > 0) {
    cutoffs[[least]] <- pmax(cutoffs[[least]], cutoffs[[least - 1]] + step, na.rm = TRUE) +
      0 * cutoffs[[least]]
  }
  if (most < length(cutoffs)) {
    cutoffs[[most]] <- pmin(cutoffs[[most]], cutoffs[[most + 1]] - step, na.rm = TRUE) +
      0 * cutoffs[[most]]
  }
  if (length(cutoffs) == 4) {
    cutoffs[2:3] <- lapply(cutoffs[2:3], replace, which(cutoffs[[2]] > cutoffs[[3]]), NA)
  }
  replace(plan, "cutoffs", list(cutoffs))
}
