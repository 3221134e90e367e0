# A table in the long format, with a row for each range of totals.

long_plan <- function(cells, problem, call) {
  n <- read_sizes(cells, "n", problem, call)
  in_totals(list(
    row = cells$row, n = n, until = n, is_own_layout = TRUE,
    cutoffs = list(read_ends(cells, "from", -Inf, problem), read_ends(cells, "to", Inf, problem)),
    decision = read_actions(cells, "action", problem$theta, call)
  ), problem, call)
}

# Spreadsheets and Stata have no infinity, so an `open` end comes back empty or as an error.
read_ends <- function(cells, role, open, problem) {
  if (is.character(cells$columns[[role]])) {
    cells$columns[[role]][cells$columns[[role]] %in% c("#NAME?", "#NUM!", "=-Inf")] <- NA
  }
  ends <- read_cutoffs(cells, role, problem)
  replace(ends, is.na(ends), open)
}

read_actions <- function(cells, role, theta, call) {
  written <- cells$columns[[role]]
  decisions <- c(NA, seq(0, length(theta)))
  actions <- decision_labels(list(theta = theta), decisions)
  spaced <- function(text) gsub("[\\h\\v]+", " ", text, perl = TRUE)
  found <- for_distinct(written, function(x) match_labels(spaced(x), spaced(trimws(actions))))
  check_rows(!is.na(found), cells$row, written, "{.field {role}} must be one of {.val {actions}},
             not {.val {value}}.", call)
  found - 2
}

long_entries <- function(plan, problem, call) {
  facts <- facts_of(problem)
  n <- plan$n
  totals <- possible_totals(plan$cutoffs[[1]], plan$cutoffs[[2]], n, facts)
  check_rows(totals$from < totals$end, plan$row, n, "{.field from} and {.field to} must be a range
             of totals that are possible at {value}.", call)
  check_rows(plan$decision >= 0 | n < max(n), plan$row, n,
             "the last look, at {value}, cannot continue.", call)
  entries <- data.frame(n, until = n, totals, decision = plan$decision, row = plan$row)
  entries <- check_apart(entries_at(entries, order(n, totals$from)), call)
  if (any(plan$decision < 0)) entries else going_on_elsewhere(entries, facts)
}
