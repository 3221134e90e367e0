# The columns and cells of a table, as people type them and spreadsheets save them.

abort_table <- function(message, call, row = NULL, frame = caller_env()) {
  abort_about("x", message, call, row = row, frame = frame)
}

# What is left of a column's name whatever `read.csv()` and a typist have done to it.
name_key <- function(names) {
  # A byte-order mark, as it is read in UTF-8 and in Latin-1, and as `make.names()` leaves those.
  mark <- "^(\ufeff|\u00ef\u00bb\u00bf|x\\.u\\.feff\\.|\u00ef\\.\\.|x\\.\\.\\.?(?=[a-z]))"
  keys <- sub(mark, "", text_key(make_readable(names)), perl = TRUE)
  gsub("^x(?=[0-9.])|[^\\p{L}\\p{N}]", "", keys, perl = TRUE)
}

make_readable <- function(x) {
  replace(x, !is_text(x), "")
}

# The position in a table of each `wanted` column, or NA.
find_columns <- function(table, wanted, call) {
  names <- names(table)
  # Names that differ in their letter case or signs alone must be exact, or as R rewrites them.
  keys <- name_key(wanted)
  is_distinct <- !keys %in% keys[duplicated(keys)]
  repeated <- keys[is_distinct] %in% name_key(names)[duplicated(name_key(names))] |
    paste0(make.names(wanted[is_distinct]), ".1") %in% names
  if (any(repeated)) {
    abort_table("{.arg x} has two columns called {.val {wanted[is_distinct][repeated][1]}}.", call)
  }
  exact <- match(wanted, names)
  rewritten <- ifelse(is.na(exact), match(make.names(wanted, unique = TRUE), names), exact)
  ifelse(is_distinct, match(keys, name_key(names)), rewritten)
}

abort_missing_columns <- function(table, missing, call) {
  is_unsplit <- length(table) == 1 && grepl("[;\t.]", make_readable(names(table)))
  abort_table(c(
    "{.arg x} lacks the column{?s} {.val {missing}}.",
    x = "It has {.val {utils::head(make_readable(names(table)), 12)}}.",
    i = if (is_unsplit) {
      "Its columns were not split. Use {.fn read.csv2} for semicolons or {.fn read.delim} for tabs,
       and skip any line above the header."
    } else {
      "The header must be the file's first line, and the labels those of {.arg theta}. See
       {.code ?as_sequential_test}."
    }
  ), call)
}

# Ways of leaving a cell empty.
empty_words <- c(
  "", "#", "-", "--", "\u2013", "\u2014", "\u2212", "*", ".", "na", "n/a", "#n/a", "none"
)

# Seventeen digits hold any number exactly, where the usual fifteen do not.
as_text <- function(cells) {
  text <- as.character(cells)
  long <- if (rlang::is_bare_double(cells)) which(as.double(text) != cells)
  replace(text, long, sprintf("%.17g", as.double(cells[long])))
}

# Some columns as text without outer spaces, with NA for an empty cell, and without the rows that
# are empty in all. The column `row` keeps the rows' numbers.
table_text <- function(table, positions, call) {
  check_limit(nrow(table), most_rows, "rows", "x", call)
  columns <- lapply(positions, function(position) {
    cells <- plain_numbers(table[[position]])
    if (!is.atomic(cells) || length(cells) != nrow(table) || !all(is_text(as.character(cells)))) {
      abort_table("In {.arg x}, the column {.val {names(table)[position]}} must hold numbers or
                   valid text. If it came from a file, give that file's encoding.", call)
    }
    cells <- trimws(as_text(cells), whitespace = "[\\h\\v]")
    replace(cells, tolower(cells) %in% empty_words, NA)
  })
  rows <- which(Reduce(`|`, lapply(columns, Negate(is.na))))
  if (length(rows) == 0) {
    abort_table("{.arg x} has no rows.", call)
  }
  list(row = rows, columns = lapply(columns, `[`, rows))
}

# Stops with the number of the first row that is not `ok`. `problem` completes the sentence, and
# may use that row's `value`.
check_rows <- function(ok, rows, values, problem, call, hint = NULL, frame = caller_env()) {
  bad <- which(!ok | is.na(ok))[1]
  if (!is.na(bad)) {
    frame <- rlang::env(frame, row = rows[bad], value = values[bad])
    abort_table(c(paste("In row {row} of {.arg x},", problem), i = hint), call, rows[bad], frame)
  }
}

# A column of numbers, `whole` or not. A cut-off may be written with its `signs`, such as "<=".
read_numbers <- function(cells, rows, name, whole, call, signs = character()) {
  plain <- sub(paste0("^(", paste(signs, collapse = "|"), ") *"), "", cells)
  numbers <- suppressWarnings(as.double(sub("^\u2212", "-", plain)))
  if (whole) {
    numbers <- round_if_near(numbers)
  }
  check_rows(
    is.na(cells) | numbers == if (whole) trunc(numbers) else numbers, rows, cells,
    paste("{.field {name}} must be a", if (whole) "whole", "number, not {.val {value}}."), call,
    if (whole) "Write it with digits alone, or leave it empty." else "Write decimals with a point."
  )
  numbers
}

# Sizes are whole, unless they are exposures or, for measurements, amounts of information.
read_sizes <- function(cells, rows, name, problem, call) {
  facts <- facts_of(problem)
  sizes <- read_numbers(cells, rows, name, !facts$exposures && facts$step == 1, call)
  check_rows(sizes >= exposure_range[1] & (sizes <= exposure_range[2] | !facts$exposures), rows,
             cells, "{.field {name}} must be a sample size, not {.val {value}}.", call)
  if (!facts$exposures) {
    check_horizon_limit(max(sizes), length(problem$theta), "x", call, facts$items)
  }
  sizes
}
