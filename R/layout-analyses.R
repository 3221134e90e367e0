# A table with a row for each analysis, in three steps: find its columns, choose the summary that
# they hold, and check the columns that are left over against it.

read_analyses <- function(data, test, call) {
  origin <- new_origin("data", call)
  table <- without_asides(as_table(data), test)
  roles <- analysis_roles(facts_of(test))
  found <- find_roles(table, roles, origin)
  found <- found[!is.na(found)]
  is_blank <- vapply(unclass(table)[found], is_blank_column, NA, table)
  summary <- choose_summary(names(found)[!is_blank], test)
  # A blank column is passed over only where another does its work.
  if (is.null(summary) || isTRUE(summary$assumes_spread)) {
    summary <- choose_summary(names(found), test)
  }
  if (is.null(summary)) {
    abort_no_summary(table, test, call)
  }
  check_limit(nrow(table), most_table_rows, "analyses", "data", call)
  if (facts_of(test)$two_arms) {
    check_no_arm_column(table, origin)
  }
  needed <- roles_needed(summary, names(found), names(found)[!is_blank])
  is_readable <- vapply(unclass(table)[found], is_readable_column, NA, table)
  found <- found[names(found) %in% needed | !is_blank & is_readable]
  cells <- without_looks_to_come(table_cells(table, found, origin))
  x <- analysis_numbers(cells, needed, test)
  seen <- summarised(with_derived(x, cells, test), summary, test, cells)

  unchecked <- check_leftovers(x[setdiff(names(x), needed)], needed, seen, cells, test)
  is_read <- has_role(table, roles[setdiff(names(found), unchecked)])
  warn_of_unused(columns_of(table, !is_read), cells$names[needed], summary, test)
  seen
}

# A column may be left out where others add up to it, or imply it.
derived_from <- list(
  n = list(c("n_control", "n_treated"), c("events_control", "events_treated")),
  estimate = list("total")
)

# The roles that a `role` is read from, among those that are `given`. NULL if there are none.
sources_of <- function(role, given) {
  if (role %in% given) role else Find(function(roles) all(roles %in% given), derived_from[[role]])
}

choose_summary <- function(given, test) {
  is_given <- function(role) !is.null(sources_of(role, given))
  Find(function(summary) all(vapply(summary$columns, is_given, NA)), facts_of(test)$summaries())
}

# The roles that must have a number in every row.
roles_needed <- function(summary, given, filled) {
  sources <- lapply(summary$columns, function(role) {
    sources_of(role, filled) %||% sources_of(role, given)
  })
  c(unlist(sources), intersect(c(summary$optional, "spending_time"), filled))
}

abort_no_summary <- function(table, test, call) {
  choices <- vapply(facts_of(test)$summaries(), function(x) toString(x$columns), "")
  frame <- rlang::env(choices = choices)
  abort_about("data", c(
    "{.arg data} must have one of these sets of columns: {.val {choices}}.",
    x = "It has {.val {utils::head(names(table), 12)}}.",
    i = header_hint(table), i = facts_of(test)$rows_hint
  ), call, frame = frame)
}

# Some cells without the rows that hold only the size of a look that is still to come.
without_looks_to_come <- function(cells) {
  is_size <- names(cells$columns) %in% c(size_roles, "df", "spending_time")
  has_result <- Reduce(`|`, lapply(cells$columns[!is_size], Negate(is.na)))
  if (!any(has_result)) {
    return(cells)
  }
  is_later <- lapply(cells$columns[is_size], function(column) {
    sizes <- as_numbers(column, "[.,]")
    (sizes > max(sizes[has_result])) %in% TRUE
  })
  cells_in_rows(cells, has_result | !Reduce(`|`, is_later, FALSE))
}

# The numbers of each role. Those that are `needed` must all be there, and the others may be NA.
analysis_numbers <- function(cells, needed, test) {
  facts <- facts_of(test)
  read <- function(role) {
    is_count <- role %in% c("n_control", "n_treated", "events_control", "events_treated") ||
      role == "n" && facts$whole_looks || role == "total" && facts$whole_totals
    near <- usual_size(role, test)
    if (!role %in% needed) {
      return(numbers_in_column(cells, role, is_count, near))
    }
    numbers <- read_numbers(cells, role, is_count, near = near)
    check_cells(abs(numbers) <= 1e150 | role == "df" & numbers == Inf, cells, numbers,
                "{.field {cells$names[[role]]}} must be a finite number, not {.val {value}}.")
  }
  lapply(stats::setNames(nm = names(cells$columns)), read)
}

# About how large the plan expects the values of a role to be, if it says.
usual_size <- function(role, test) {
  theta <- max(abs(inner_ends(test$theta)))
  switch(role,
    n = , df = test$max_n / 2,
    z = , spending_time = 1,
    estimate = theta,
    total = theta * test$max_n / 2,
    se = planned_se(test$max_n / 2, test),
    sd = , sd_control = , sd_treated = max(test$model$sd)
  )
}

# The same numbers with those that follow from them. Where both are given, they must agree.
with_derived <- function(x, cells, test) {
  arms <- sources_of("n", setdiff(names(x), "n"))
  if (!is.null(arms)) {
    both <- x[[arms[1]]] + x[[arms[2]]]
    x$n <- x[["n"]] %||% both
    check_cells(is.na(x$n + both) | are_close(x$n, both), cells, x$n,
                "{.field {role_name('n', cells)}} is {value}, but {.field {cells$names[arms]}} add
                 up to {both[at]}.")
  }
  if (!is.null(x[["total"]])) {
    plain <- rescale(x$total, x$n, test, "estimate")
    x$estimate <- x[["estimate"]] %||% plain
    check_cells(!differs_from(plain, x, facts_of(test)$whole_totals) %in% TRUE, cells, x$estimate,
                "{.field {role_name('estimate', cells)}} is {value}, but
                 {.field {role_name('total', cells)}} and {.field {role_name('n', cells)}} give
                 {signif(plain[at], 7)}.")
  }
  x
}

# A sum of measurements has been rounded. A count is `whole`, but its proportion or rate may be in
# percent, or for each thousand.
differs_from <- function(mean, x, whole) {
  if (!whole) {
    return(abs(x$estimate - mean) > rounding_of(x$estimate) + rounding_of(x$total) / x$n)
  }
  zeros <- round(log10(abs(x$estimate / mean)))
  abs(x$estimate - mean * 10^ifelse(is.finite(zeros), pmax(zeros, 0), 0)) > rounding_of(x$estimate)
}
