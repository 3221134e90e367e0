# A test from a table. Both formats become entries: a data frame that gives a `decision` (-1 to go
# on, 0 for none) to the counts `from` to `to` at the sizes `n` to `until`, and the table's `row`.

test_from_table <- function(table, theta, call) {
  is_long <- !is.na(find_columns(table, "action", call))
  entries <- (if (is_long) long_entries else wide_entries)(table, theta, call)
  columns <- lapply(entries[c("n", "until", "from", "to", "decision")], as.integer)
  problem <- list(theta = theta)
  found <- rlang::try_fetch(
    engine(rs_from_table, columns, problem, blame = c(test = "x", work = "x"), call = call),
    multihypothesis_error_argument = function(error) abort_uncovered(error, entries, is_long, call)
  )
  new_sequential_test("converted", c(problem, tabled_schedule(entries, theta)), found)
}

abort_uncovered <- function(error, entries, is_long, call) {
  row <- entries$row[entries$n <= error$stage & error$stage <= entries$until][1]
  abort_table(c(
    "In row {row} of {.arg x}, the look at {error$stage} says nothing of a total of
     {error$successes}, which sampling can reach.",
    i = if (is_long) {
      "Add a row for it. For no decision, its action is {.val undecided}."
    } else {
      "The last look must cover every total. If the rest are meant to end without a decision, add
       a column {.field otherwise} with {.val undecided} in that row."
    }
  ), call, row)
}

# The looks of a table, and those at which it accepts each hypothesis.
tabled_schedule <- function(entries, theta) {
  sizes <- function(rows) {
    rows <- rows[!duplicated(rows$n), ]
    sequence(rows$until - rows$n + 1, rows$n)
  }
  looks <- sizes(entries)
  horizon <- max(looks)
  accept_at <- lapply(seq_along(theta), function(j) {
    union(sizes(entries[entries$decision == j & entries$from <= entries$until, ]), horizon)
  })
  names(accept_at) <- hypothesis_labels(theta)
  differ <- any(lengths(accept_at) < length(looks))
  # Many tests cannot stop in their first stages. That alone is no schedule.
  if (length(looks) < horizon || any(lengths(accept_at) == 1)) {
    list(looks = looks, accept_at = if (differ) accept_at)
  }
}

# Entries in order, which must not overlap.
check_apart <- function(entries, call) {
  earlier <- c(NA, seq_len(nrow(entries) - 1))
  clash <- entries$n == entries$n[earlier] & entries$from <= entries$to[earlier]
  check_rows(!clash %in% TRUE, entries$row, entries$from, "the ranges overlap: a total of {value}
             has two actions.", call, "The cut-offs must rise from the lowest hypothesis on.")
  entries
}

long_entries <- function(table, theta, call) {
  wanted <- c("n", "from", "to", "action")
  positions <- find_columns(table, wanted, call)
  if (anyNA(positions)) {
    abort_missing_columns(table, wanted[is.na(positions)], call)
  }
  text <- table_text(table, stats::setNames(positions, wanted), call)
  rows <- text$row
  n <- read_sizes(text$columns$n, rows, "n", length(theta), call)
  from <- pmax(read_whole(text$columns$from, rows, "from", call), 0)
  to <- pmin(read_whole(text$columns$to, rows, "to", call), n)
  check_rows(from <= to, rows, n, "{.field from} and {.field to} must be a range within 0 to
             {value}.", call)
  decision <- read_actions(text$columns$action, rows, theta, call)
  check_rows(decision >= 0 | n < max(n), rows, n, "the last look, at {value}, cannot continue.",
             call)
  entries <- data.frame(n, until = n, from, to, decision, row = rows)
  entries <- check_apart(entries[order(n, from), ], call)
  if (any(decision < 0)) entries else going_on_elsewhere(entries)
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
going_on_elsewhere <- function(entries, last = NULL) {
  is_first <- !duplicated(entries$n)
  below <- above <- entries
  below$from <- ifelse(is_first, 0, c(NA, entries$to[-nrow(entries)] + 1))
  below$to <- entries$from - 1
  above$from <- entries$to + 1
  above$to <- entries$until
  gaps <- rbind(below, above[c(is_first[-1], TRUE), ])
  gaps$decision <- ifelse(gaps$until < max(entries$until), -1, last %||% NA)
  entries <- rbind(entries, gaps[gaps$from <= gaps$to & !is.na(gaps$decision), ])
  entries[order(entries$n, entries$from, entries$to), ]
}

# The names of an acceptance-sampling plan's two columns, for two hypotheses.
plan_names <- list(c("accept", "reject"), c("ac", "re"), c("at_most", "at_least"))

find_cutoffs <- function(table, columns, call) {
  positions <- find_columns(table, c("n", columns$name), call)
  for (names in plan_names) {
    if (nrow(columns) == 2 && all(is.na(positions[-1]))) {
      positions[-1] <- find_columns(table, names, call)
    }
  }
  if (anyNA(positions)) {
    abort_missing_columns(table, c("n", columns$name)[is.na(positions)], call)
  }
  unused <- setdiff(grep("at(most|least)$", name_key(names(table))), positions)
  if (length(unused) > 0) {
    abort_table(c(
      "{.arg x} has the column {.val {names(table)[unused[1]]}}, which fits no hypothesis.",
      i = "For this {.arg theta}, the cut-offs are {.val {columns$name}}."
    ), call)
  }
  positions
}

# The sample sizes of a wide table's rows. The horizon gets a row of its own.
wide_sizes <- function(text, k, call) {
  rows <- text$row
  n <- read_sizes(text$columns$n, rows, "n", k, call)
  until <- ifelse(is.na(text$columns$until), text$columns$n, text$columns$until)
  until <- if (length(until) > 0) read_sizes(until, rows, "until", k, call) else n
  check_rows(until >= n, rows, until, "{.field until} is {value}, which is before {.field n}.",
             call)
  check_rows(
    n > c(0, until[-length(n)]), rows, n,
    "{.field n} is {value}, which is not after the row before.", call,
    "It counts all observations so far: for two samples of 50, write 50 and 100."
  )
  last <- length(n)
  sizes <- data.frame(n, until, index = seq_len(last))[c(seq_len(last), last), ]
  sizes$until[last] <- until[last] - 1
  sizes$n[last + 1] <- until[last]
  sizes[sizes$n <= sizes$until, ]
}

wide_entries <- function(table, theta, call) {
  columns <- wide_columns(theta)
  optional <- find_columns(table, c("until", "otherwise"), call)
  names(optional) <- c("until", "rest")
  positions <- stats::setNames(find_cutoffs(table, columns, call), c("n", rep("", nrow(columns))))
  text <- table_text(table, c(positions, optional[!is.na(optional)]), call)
  sizes <- wide_sizes(text, length(theta), call)
  signs <- list(most = c("<=", "\u2264"), least = c(">=", "\u2265"))
  cutoffs <- Map(
    function(cells, name, side) read_whole(cells, text$row, name, call, signs[[side]]),
    text$columns[1 + seq_len(nrow(columns))], names(table)[positions[-1]], columns$side
  )
  entries <- do.call(rbind, lapply(seq_along(theta), function(rank) {
    ends <- hypothesis_range(cutoffs, columns, rank, text$row, call)
    data.frame(
      sizes, from = pmax(ends$from[sizes$index], 0), to = pmin(ends$to[sizes$index], sizes$until),
      decision = rising_order(theta)[rank], row = text$row[sizes$index]
    )
  }))
  # A look at which nothing stops needs an entry too, so an empty one stands for it.
  idle <- data.frame(sizes, from = 0, to = -1, decision = -1, row = text$row[sizes$index])
  entries <- rbind(idle, entries[which(entries$from <= entries$to), ])
  going_on_elsewhere(check_apart(entries[order(entries$n), ], call), read_otherwise(text, call))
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
read_otherwise <- function(text, call) {
  words <- tolower(text$columns$rest)
  if (length(words) == 0) {
    return(NULL)
  }
  expected <- replace(rep("continue", length(words)), length(words), "undecided")
  check_rows(
    is.na(words) | words == expected, text$row, words,
    "{.field otherwise} cannot be {.val {value}}.", call,
    "It is {.val undecided} in the last row, and empty or {.val continue} before."
  )
  if (!is.na(words[length(words)])) 0
}
