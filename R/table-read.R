# A test from a table. Both formats become entries: a data frame that gives a `decision` (-1 to go
# on, 0 for none) to the totals `from` up to, but without, `end` at the sizes `n` to `until`, and
# the table's `row`.

test_from_table <- function(table, problem, call) {
  is_long <- !is.na(find_columns(table, "action", call))
  entries <- (if (is_long) long_entries else wide_entries)(table, problem, call)
  problem <- with_lattice(c(problem, tabled_schedule(entries, problem$theta)))
  if (facts_of(problem)$step == 0) {
    cuts <- unique(data.frame(cut_sizes = entries$n, cut_totals = c(entries$from, entries$end)))
    problem$lattice <- c(problem$lattice, if (any(is.finite(cuts$cut_totals))) {
      as.list(cuts[is.finite(cuts$cut_totals), ])
    })
  }
  columns <- lapply(entries[c("n", "until", "from", "end", "decision")], as.double)
  found <- rlang::try_fetch(
    engine(rs_from_table, columns, problem, blame = c(test = "x", work = "x"), call = call),
    multihypothesis_error_argument = function(error) abort_uncovered(error, entries, is_long, call)
  )
  test <- new_sequential_test("converted", problem, found)
  warn_if_z_values(problem$lattice$cut_totals, test$error_rate)
  test
}

# A protocol gives its boundaries as z values, which make a useless test if they are taken for sums.
warn_if_z_values <- function(cutoffs, errors) {
  if (length(cutoffs) > 0 && all(abs(cutoffs) < 10) && max(errors) > 0.3) {
    warn_about("x", "suspect", c(
      "The plan in {.arg x} has an error rate of {signif(max(errors), 3)}. Are its cut-offs z
       values?",
      i = "They must be sums of the measurements. See {.code ?as_sequential_test}."
    ))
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

# Each size from `n` to `until`, in steps of 1.
spelt_out <- function(n, until) {
  rep(n, until - n + 1) + sequence(until - n + 1) - 1
}

# The looks of a table, and those at which it accepts each hypothesis.
tabled_schedule <- function(entries, theta) {
  sizes <- function(rows) {
    rows <- rows[!duplicated(rows$n), ]
    spelt_out(rows$n, rows$until)
  }
  looks <- sizes(entries)
  horizon <- max(looks)
  accept_at <- lapply(seq_along(theta), function(j) {
    union(sizes(entries[entries$decision == j, ]), horizon)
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
             has two actions.", call, "The cut-offs must rise from the lowest hypothesis on.")
  entries
}

# The part of each range of totals, both ends included, that is possible at `n`.
possible_totals <- function(from, to, n, facts) {
  range <- total_range(facts, n)
  data.frame(from = pmax(from, range$least), end = pmin(to, range$most) + facts$step)
}

long_entries <- function(table, problem, call) {
  facts <- facts_of(problem)
  wanted <- c("n", "from", "to", "action")
  positions <- find_columns(table, wanted, call)
  if (anyNA(positions)) {
    abort_missing_columns(table, wanted[is.na(positions)], call)
  }
  text <- table_text(table, stats::setNames(positions, wanted), call)
  rows <- text$row
  n <- read_sizes(text$columns$n, rows, "n", problem, call)
  side <- function(name) read_numbers(text$columns[[name]], rows, name, facts$step == 1, call)
  totals <- possible_totals(side("from"), side("to"), n, facts)
  check_rows(totals$from < totals$end, rows, n, "{.field from} and {.field to} must be a range of
             totals that are possible at {value}.", call)
  decision <- read_actions(text$columns$action, rows, problem$theta, call)
  check_rows(decision >= 0 | n < max(n), rows, n, "the last look, at {value}, cannot continue.",
             call)
  entries <- data.frame(n, until = n, totals, decision, row = rows)
  entries <- check_apart(entries[order(n, totals$from), ], call)
  if (any(decision < 0)) entries else going_on_elsewhere(entries, facts)
}

read_actions <- function(cells, rows, theta, call) {
  decisions <- c(NA, seq(0, length(theta)))
  actions <- decision_labels(list(theta = theta), decisions)
  spaced <- function(text) gsub("[\\h\\v]+", " ", text, perl = TRUE)
  found <- match_labels(spaced(cells), spaced(trimws(actions)))
  check_rows(!is.na(found), rows, cells, "{.field action} must be one of {.val {actions}}, not
             {.val {value}}.", call)
  found - 2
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
  gaps <- rbind(below, above[c(is_first[-1], TRUE), ])
  gaps$decision <- ifelse(gaps$until < max(entries$until), -1, last %||% NA)
  entries <- rbind(entries, gaps[gaps$from < gaps$end & !is.na(gaps$decision), ])
  entries[order(entries$n, entries$from, entries$end), ]
}
