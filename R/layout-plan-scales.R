# Plans whose cut-offs are on another scale than the total.

# Whether a table's cut-offs must be whole numbers.
reads_whole <- function(problem) {
  facts_of(problem)$whole_totals && problem$scale == "total"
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
  plan$cutoffs <- Map(
    function(values, null, is_most) {
      if (scale == "estimate") {
        check_rows(!is.nan(suppressWarnings(facts_of(problem)$link(values))), plan$row, values,
                   "{value} is no {facts_of(problem)$parameter}.", call, logarithm_hint(values))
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
  if (k > 3 || k == 3 && null != 2) {
    abort_table("With {.field efficacy}, {.arg x} must be a plan for two hypotheses, or for three
                 with the null in the middle.", call)
  }
  spare <- spare_numbers(table, -layout$positions, cells$row)
  plan <- c(wide_sizes(cells, spare, problem, call), list(row = cells$row, is_own_layout = TRUE))
  check_rising_sizes(plan, call)
  z <- trial_cutoffs(cells, call)
  if (k == 3) {
    z$futility[z$futility <= 0] <- NA
  }
  plan$cutoffs <- c(
    if (null > 1) list(-z$efficacy, -z$futility), if (null < k) list(z$futility, z$efficacy)
  )
  with_null_inside(in_totals(plan, problem, call), null, facts_of(problem)$step)
}

trial_cutoffs <- function(cells, call) {
  efficacy <- read_numbers(cells, "efficacy", FALSE, call)
  futility <- NA * efficacy
  if (!is.null(cells$columns[["futility"]])) {
    futility <- read_numbers(cells, "futility", FALSE, call)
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
  if (isTRUE(is_apart[last] && futility[last] > -6)) {
    warn_about("x", "ignored", "In the last row of {.arg x}, {.field futility} is ignored: whatever
                                falls short of {.field efficacy} accepts the null.")
  }
  # gsDesign writes 20 for no stop, and rpact -6.
  efficacy[efficacy >= 20 & seq_len(last) < last] <- NA
  futility <- ifelse(futility <= -6, NA, pmin(futility, efficacy, na.rm = TRUE) + 0 * futility)
  list(efficacy = efficacy, futility = replace(futility, last, efficacy[last]))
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
