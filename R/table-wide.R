# The entries of a table in the wide format, with a column for each cut-off.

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

# The sample sizes of a wide table's rows. The horizon gets a row of its own, and so does every
# size where the engine's cells can differ from one to the next.
wide_sizes <- function(text, problem, call) {
  rows <- text$row
  n <- read_sizes(text$columns$n, rows, "n", problem, call)
  until <- ifelse(is.na(text$columns$until), text$columns$n, text$columns$until)
  until <- if (length(until) > 0) read_sizes(until, rows, "until", problem, call) else n
  check_rows(until >= n, rows, until, "{.field until} is {value}, which is before {.field n}.",
             call)
  check_rows(
    n > c(0, until[-length(n)]), rows, n,
    "{.field n} is {value}, which is not after the row before.", call,
    "It counts all observations so far: for two samples of 50, write 50 and 100."
  )
  check_rows(until - n == round(until - n), rows, until,
             "{.field until} is {value}, which is no whole number of steps after {.field n}.", call)
  check_horizon_limit(sum(until - n + 1), length(problem$theta), "x", call)
  if (!facts_of(problem)$binary) {
    sizes <- spelt_out(n, until)
    return(data.frame(n = sizes, until = sizes, index = rep(seq_along(n), until - n + 1)))
  }
  last <- length(n)
  sizes <- data.frame(n, until, index = seq_len(last))[c(seq_len(last), last), ]
  sizes$until[last] <- until[last] - 1
  sizes$n[last + 1] <- until[last]
  sizes[sizes$n <= sizes$until, ]
}

wide_entries <- function(table, problem, call) {
  theta <- problem$theta
  facts <- facts_of(problem)
  columns <- wide_columns(theta)
  optional <- find_columns(table, c("until", "otherwise"), call)
  names(optional) <- c("until", "rest")
  positions <- stats::setNames(find_cutoffs(table, columns, call), c("n", rep("", nrow(columns))))
  text <- table_text(table, c(positions, optional[!is.na(optional)]), call)
  sizes <- wide_sizes(text, problem, call)
  signs <- list(most = c("<=", "\u2264"), least = c(">=", "\u2265"))
  cutoffs <- Map(
    function(cells, name, side) {
      read_numbers(cells, text$row, name, facts$step == 1, call, signs[[side]])
    },
    text$columns[1 + seq_len(nrow(columns))], names(table)[positions[-1]], columns$side
  )
  entries <- do.call(rbind, lapply(seq_along(theta), function(rank) {
    ends <- hypothesis_range(cutoffs, columns, rank, text$row, call)
    data.frame(
      sizes, possible_totals(ends$from[sizes$index], ends$to[sizes$index], sizes$until, facts),
      decision = rising_order(theta)[rank], row = text$row[sizes$index]
    )
  }))
  # A look at which nothing stops needs an entry too, so an empty one stands for it.
  least <- total_range(facts, 0)$least
  idle <- data.frame(sizes, from = least, end = least, decision = -1, row = text$row[sizes$index])
  entries <- rbind(idle, entries[which(entries$from < entries$end), ])
  entries <- check_apart(entries[order(entries$n), ], call)
  going_on_elsewhere(entries, facts, read_otherwise(text, call))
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
