# The table for a protocol, with a row for each cut-off at each look, and the plan that it holds.

protocol_table <- function(test, blame, call) {
  looks <- looks_in_reach(test)
  check_limit(length(looks), most_protocol_looks, "looks in a protocol's table", "test", call)
  wide <- wide_table(test, "total", blame, call)
  columns <- wide_columns(test$theta)
  totals <- t(as.matrix(one_look_a_row(wide)[columns$name]))
  look <- col(totals)[!is.na(totals)]
  column <- row(totals)[!is.na(totals)]
  sides <- sides_of_null(test$theta)[column]
  rows <- data.frame(
    look, n = looks[look], decision = columns$decision[column],
    when = paste("at", columns$side[column]),
    cutoff_scales(totals[!is.na(totals)], looks[look], sides, test, call)
  )
  if (!is.null(wide[["otherwise"]])) {
    rows[nrow(rows) + 1, 1:4] <- list(length(looks), test$max_n, 0L, "otherwise")
  }
  chances <- stopped_by_then(test, looks, rows, call)
  rows$decision <- decision_labels(test, rows$decision)
  list2DF(c(append(rows, arm_columns(rows$n, test), 2), chances))
}

# Totals on each scale of their model, and their p-values on these sides of the null.
cutoff_scales <- function(totals, n, sides, test, call) {
  values <- list(total = totals, estimate = rescale(totals, n, test, "estimate", call = call))
  values$z <- values$p_value <- rep(NA_real_, length(totals))
  if (!is.na(null_of(test$theta))) {
    nulls <- null_ends(test$theta, sides)
    z <- rescale(totals, n, test, "z", nulls, call = call)
    values$z <- replace(z, !is.finite(z), NA)
    values$p_value <- engine(rs_plain_p_values, test, as.double(n), as.double(totals), nulls, sides,
                             call = call)
  }
  values[c(intersect(c("total", "estimate", "z"), facts_of(test)$scales), "p_value")]
}

# For each of some `rows`, the chance at each inner end of having made its decision by its look.
stopped_by_then <- function(test, looks, rows, call) {
  points <- unname(inner_ends(test$theta))
  own <- hypothesis_of(points, test$theta)
  by_then <- function(points, overruled) {
    each <- engine(rs_stopping, test, points, looks, overruled, call = call)
    lapply(each, function(chances) {
      pmin(matrix(apply(chances, 2, cumsum), length(looks))[cbind(rows$look, rows$decision + 1)], 1)
    })
  }
  names <- paste0("stopped_if_", hypothesis_labels(test$theta)[own])
  is_shared <- own %in% own[duplicated(own)]
  names[is_shared] <- paste0(names, "_", format_each(points, 7))[is_shared]
  chances <- stats::setNames(by_then(points, FALSE), names)
  if (!is_binding(test)) {
    spent <- do.call(pmax, by_then(points[own == test$null], TRUE))
    chances$alpha_spent <- replace(spent, rows$decision %in% c(0, test$null), NA)
  }
  chances
}

# The wide plan in the cells of such a table, from its column for one scale.
protocol_plan <- function(cells, problem, call) {
  columns <- wide_columns(problem$theta)
  n <- read_sizes(cells, "n", problem, call)
  decision <- read_actions(cells, "decision", problem$theta, call)
  when <- name_key(cells$columns$when)
  column <- match(paste0(decision, when), paste0(columns$decision, "at", columns$side))
  check_rows(!is.na(column) | decision == 0 & n == max(n), cells$row, cells$columns$when,
             "{.field when} cannot be {.val {value}} for that decision.", call)
  check_rows(!duplicated(cbind(n, column)), cells$row, n, "a cut-off at {value} is repeated.", call)
  values <- read_cutoffs(cells, problem$scale, problem)
  looks <- sort(unique(n))
  cutoffs <- lapply(seq_len(nrow(columns)), function(i) {
    values[column %in% i][match(looks, n[column %in% i])]
  })
  in_totals(list(
    row = cells$row[match(looks, n)], n = looks, until = looks, cutoffs = cutoffs,
    is_own_layout = TRUE, last = if (any(decision == 0)) 0
  ), problem, call)
}
