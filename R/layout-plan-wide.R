# A table in the wide format, with a column for each cut-off.

wide_plan <- function(cells, table, layout, problem, call) {
  columns <- wide_columns(problem$theta)
  facts <- facts_of(problem)
  signs <- list(most = c("<=", "\u2264"), least = c(">=", "\u2265"))
  given <- columns[columns$name %in% names(cells$columns), ]
  cutoffs <- unname(Map(
    function(role, side) read_cutoffs(cells, role, problem, signs[[side]]),
    given$name, given$side
  ))
  warn_if_rivals(cutoffs, spare_numbers(table, layout$rivals, cells$row), cells$names[given$name])
  if (length(cutoffs) == 1) {
    check_one_row(cells, "without rejection numbers", "For stages, add a column {.field Re}.", call)
  }
  spare <- spare_numbers(table, -c(layout$positions, layout$rivals), cells$row)
  plan <- c(wide_sizes(cells, spare, problem, call), list(
    row = cells$row, cutoffs = cutoffs, is_own_layout = "until" %in% names(cells$columns)
  ))
  check_rising_sizes(plan, call)
  plan <- in_totals(plan, problem, call)
  if (length(cutoffs) == 1) {
    plan$cutoffs[[2]] <- plan$cutoffs[[1]] + facts$step
  }
  c(plan, list(last = read_otherwise(cells, call)))
}

warn_if_rivals <- function(cutoffs, rivals, used) {
  is_copy <- function(rival) all(is.na(rival)) || any(vapply(cutoffs, identical, NA, rival))
  if (!all(vapply(rivals, is_copy, NA))) {
    warn_about("x", "ignored", c(
      "{.arg x} has more than one set of cut-offs. It is read with {.val {unname(used)}}, and not
       with {.val {names(rivals)}}.",
      i = "Keep only the columns of the plan that you mean."
    ))
  }
}

check_one_row <- function(cells, layout, hint, call) {
  if (length(cells$row) > 1) {
    abort_table(c(
      paste("A table", layout, "is a plan in each row, and {.arg x} has {length(cells$row)} rows."),
      i = paste("Choose one, as in {.code x[1, ]}.", hint)
    ), call, cells$row[2])
  }
}

# Simon's design stops with `r1` or fewer of `n1`, and succeeds with more than `r` of `n`.
simon_row_plan <- function(cells, problem, call) {
  check_one_row(cells, "of Simon's designs", NULL, call)
  facts <- facts_of(problem)
  n <- c(read_sizes(cells, "n1", problem, call), read_sizes(cells, "n", problem, call))
  r <- c(read_cutoffs(cells, "r1", problem), read_cutoffs(cells, "r", problem))
  check_rows(n[1] < n[2], cells$row, n[2], "{.field n} is {value}, but must be more than
             {.field n1}.", call, "It counts both stages.")
  check_rows(!anyNA(r), cells$row, NA, "{.field r1} and {.field r} must both be given.", call)
  list(
    row = rep(cells$row, 2), n = n, until = n, cutoffs = list(r, c(NA, r[2] + facts$step)),
    is_own_layout = FALSE
  )
}

# The sample sizes of a wide plan's entries. The horizon gets its own, and so does every size where
# the engine's cells can differ from one to the next.
entry_sizes <- function(n, until, facts) {
  if (!facts$binary) {
    sizes <- spelt_out(n, until)
    return(data.frame(n = sizes, until = sizes, index = rep(seq_along(n), until - n + 1)))
  }
  last <- length(n)
  sizes <- data.frame(
    n = c(n, until[last]), until = c(until[-last], until[last] - 1:0), index = c(1:last, last)
  )
  entries_at(sizes, sizes$n <= sizes$until)
}

wide_entries <- function(plan, problem, call) {
  theta <- problem$theta
  facts <- facts_of(problem)
  columns <- wide_columns(theta)
  sizes <- entry_sizes(plan$n, plan$until, facts)
  entries_of <- function(totals, decision) {
    data.frame(sizes[c("n", "until")], totals, decision, row = plan$row[sizes$index])
  }
  stops <- lapply(seq_along(theta), function(rank) {
    ends <- hypothesis_range(plan$cutoffs, columns, rank, plan$row, call)
    totals <- possible_totals(ends$from[sizes$index], ends$to[sizes$index], sizes$until, facts)
    entries_at(entries_of(totals, rising_order(theta)[rank]), which(totals$from < totals$end))
  })
  # A look at which nothing stops needs an entry too, so an empty one stands for it.
  least <- facts$total_range(0)$least
  entries <- joined_entries(c(list(entries_of(list(from = least, end = least), -1)), stops))
  entries <- check_apart(entries_at(entries, order(entries$n)), call)
  going_on_elsewhere(entries, facts, plan$last)
}

# The counts at which the hypothesis of one rank is accepted, in each row.
hypothesis_range <- function(cutoffs, columns, rank, rows, call) {
  side <- function(side, open) {
    own <- which(columns$rank == rank & columns$side == side)
    if (length(own) == 1) cutoffs[[own]] else rep(open, length(rows))
  }
  from <- side("least", -Inf)
  to <- side("most", Inf)
  if (sum(columns$rank == rank) == 2) {
    check_rows(
      is.na(from) == is.na(to) & !(from > to) %in% TRUE, rows, from,
      "{.field {columns$name[columns$rank == rank]}} must be a range, or both be empty.", call
    )
  }
  list(from = from, to = to)
}

# The decision for the counts that the last look leaves out: 0 for none, if the table says so.
read_otherwise <- function(cells, call) {
  words <- tolower(cells$columns[["otherwise"]])
  if (length(words) == 0) {
    return(NULL)
  }
  expected <- replace(rep("continue", length(words)), length(words), "undecided")
  check_rows(
    is.na(words) | words == expected, cells$row, words,
    "{.field otherwise} cannot be {.val {value}}.", call,
    "It is {.val undecided} in the last row, and empty or {.val continue} before."
  )
  if (!is.na(words[length(words)])) 0
}
