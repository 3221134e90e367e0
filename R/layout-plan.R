# A test from a table, in three steps.
#
# A *plan* is what the table says: for each `row`, the sizes `n` to `until` and the `cutoffs`. A
# long plan has a `decision` for each row too, and a wide one the `last` decision, for the totals
# that its cut-offs leave out at the end. `is_own_layout` if `boundaries()` could have written it.
#
# Its *entries* are a data frame that gives a `decision` (-1 to go on, 0 for none) to the totals
# `from` up to, but without, `end` at the sizes `n` to `until`, and the table's `row`.
#
# The engine makes the test from those.

test_from_table <- function(table, problem, call) {
  check_limit(nrow(table), most_table_rows, "rows", "x", call)
  problem$arms <- split_off_arms(without_lot_size(as_table(table)), problem, call)
  table <- problem$arms$table
  layout <- table_layout(table, problem, call)
  problem$scale <- check_table_scale(layout$kind, problem, call)
  cells <- table_cells(table, layout$positions, new_origin("x", call))
  plan <- switch(layout$kind,
    long = long_plan(cells, problem, call),
    protocol = protocol_plan(cells, problem, call),
    trial = trial_plan(cells, table, layout, problem, call),
    simon = simon_row_plan(cells, problem, call),
    wide = wide_plan(cells, table, layout, problem, call)
  )
  test <- test_from_plan(plan, problem, call)
  warn_if_implausible(test, plan, problem, call)
  test
}

abort_table <- function(message, call, row = NULL, frame = caller_env()) {
  abort_about("x", message, call, row = row, frame = frame)
}

# `check_cells()` for values that belong to these rows of a plan.
check_rows <- function(ok, rows, values, problem, call, hint = NULL, frame = caller_env()) {
  check_cells(ok, new_origin("x", call, rows), values, problem, hint, frame)
}

# Two layouts have a scale of their own.
check_table_scale <- function(kind, problem, call) {
  own <- switch(kind, trial = "z", simon = "total")
  scale <- problem$scale %||% own %||% facts_of(problem)$scales[1]
  if (!is.null(own) && scale != own) {
    abort_about("scale", "{.arg scale} must be {.val {own}} for a table with these columns, or left
                          out.", call)
  }
  scale
}

is_long_plan <- function(plan) {
  !is.null(plan$decision)
}

test_from_plan <- function(plan, problem, call) {
  check_plan_size(plan, problem, call)
  plan <- without_far_cutoffs(plan, problem)
  entries <- (if (is_long_plan(plan)) long_entries else wide_entries)(plan, problem, call)
  problem <- with_lattice(c(problem, tabled_schedule(entries, problem$theta)))
  problem$lattice <- c(
    problem$lattice, facts_of(problem)$table_cuts(entries), tabled_arms(problem, call)
  )
  columns <- lapply(entries[c("n", "until", "from", "end", "decision")], as.double)
  found <- rlang::try_fetch(
    engine(rs_from_table, columns, problem, blame = c(test = "x", work = "x"), call = call),
    multihypothesis_error_argument = function(error) {
      abort_uncovered(error, entries, is_long_plan(plan), call)
    }
  )
  new_sequential_test("converted", problem, found)
}

# Other programs write a huge cut-off, such as 1e9, for "no stop here". One that lies thousands of
# standard errors beyond every hypothesis becomes infinite, which spares the engine the way there.
without_far_cutoffs <- function(plan, problem) {
  facts <- facts_of(problem)
  if (facts$binary) {
    return(plan)
  }
  ends <- range(inner_ends(problem$theta))
  low <- facts$quantile(1e-3, plan$n, ends[1])
  high <- facts$quantile(0.999, plan$until, ends[2])
  reach <- 1000 * (high - facts$quantile(1e-3, plan$until, ends[2]) + facts$step)
  plan <- recut(plan, function(x) ifelse(x < low - reach, -Inf, ifelse(x > high + reach, Inf, x)))
  if (!is_long_plan(plan)) {
    return(plan)
  }
  is_kept <- plan$cutoffs[[1]] < Inf & plan$cutoffs[[2]] > -Inf
  by_row <- c("row", "n", "until", "decision")
  recut(replace(plan, by_row, lapply(plan[by_row], `[`, is_kept)), function(x) x[is_kept])
}

# Yes-or-no data cost by the row. The other kinds cost by the look, however few rows hold them.
check_plan_size <- function(plan, problem, call) {
  facts <- facts_of(problem)
  k <- length(problem$theta)
  is_new <- !duplicated(plan$n)
  looks <- sum(plan$until[is_new] - plan$n[is_new] + 1)
  check_horizon_limit(looks, k, "x", call)
  check_limit(looks, facts$most_table_looks, "looks", "x", call)
  if (!is_long_plan(plan)) {
    check_limit((if (facts$binary) length(plan$n) else looks) * length(plan$cutoffs),
                most_table_cutoffs, "cut-offs", "x", call)
  }
}

abort_uncovered <- function(error, entries, is_long, call) {
  row <- entries$row[entries$n <= error$size & error$size <= entries$until][1]
  abort_table(c(
    "In row {row} of {.arg x}, the look at {error$size} says nothing of a total of
     {signif(error$total, 7)}, which sampling can reach.",
    i = if (is_long) {
      "Add a row for it. For no decision, its action is {.val undecided}."
    } else {
      "The last look must cover every total. If the rest are meant to end without a decision, add
       a column {.field otherwise} with {.val undecided} in that row."
    }
  ), call, row)
}

# Some entries. Subsetting a data frame is slow, as it keeps the rows' names apart.
entries_at <- function(entries, positions) {
  list2DF(lapply(entries, `[`, positions))
}

joined_entries <- function(parts) {
  list2DF(do.call(Map, c(list(f = c), parts)))
}

# The looks of a table, and those at which it accepts each hypothesis.
tabled_schedule <- function(entries, theta) {
  sizes <- function(rows) {
    rows <- rows[diff(c(0, entries$n[rows])) > 0]
    spelt_out(entries$n[rows], entries$until[rows])
  }
  looks <- sizes(seq_len(nrow(entries)))
  horizon <- max(looks)
  accept_at <- lapply(seq_along(theta), function(j) {
    own <- sizes(which(entries$decision == j))
    c(own[own < horizon], horizon)
  })
  names(accept_at) <- hypothesis_labels(theta)
  differ <- any(lengths(accept_at) < length(looks))
  # Many tests cannot stop in their first stages. That alone is no schedule.
  if (any(looks != seq_along(looks)) || any(lengths(accept_at) == 1)) {
    list(looks = looks, accept_at = if (differ) accept_at)
  }
}

# Entries in order, which must not overlap.
check_apart <- function(entries, call) {
  earlier <- c(NA, seq_len(nrow(entries) - 1))
  clash <- entries$n == entries$n[earlier] & entries$from < entries$end[earlier]
  check_rows(!clash %in% TRUE, entries$row, entries$from, "the ranges overlap: a total of {value}
             has two actions.", call, "The cut-offs must rise from the lowest hypothesis on. Are
             two columns swapped?")
  entries
}

# The part of each range of totals, both ends included, that is possible at `n`.
possible_totals <- function(from, to, n, facts) {
  range <- facts$total_range(n)
  data.frame(from = pmax(from, range$least), end = pmin(to, range$most) + facts$step)
}

# The entries of a table that lists its stops alone, with `last` for the counts that the last look
# leaves out, if they have a meaning.
going_on_elsewhere <- function(entries, facts, last = NULL) {
  is_first <- !duplicated(entries$n)
  below <- above <- entries
  whole <- possible_totals(-Inf, Inf, entries$until, facts)
  below$from <- ifelse(is_first, whole$from, c(NA, entries$end[-nrow(entries)]))
  below$end <- entries$from
  above$from <- entries$end
  above$end <- whole$end
  gaps <- joined_entries(list(below, entries_at(above, c(is_first[-1], TRUE))))
  gaps$decision <- ifelse(gaps$until < max(entries$until), -1, last %||% NA)
  gaps <- entries_at(gaps, gaps$from < gaps$end & !is.na(gaps$decision))
  entries <- joined_entries(list(entries, gaps))
  entries_at(entries, order(entries$n, entries$from, entries$end))
}
