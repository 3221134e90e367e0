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
    cells <- trimws(as.character(cells), whitespace = "[\\h\\v]")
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

# A column of whole numbers. A cut-off may be written with its `signs`, such as "<=".
read_whole <- function(cells, rows, name, call, signs = character()) {
  plain <- sub(paste0("^(", paste(signs, collapse = "|"), ")"), "", cells)
  numbers <- round_if_near(suppressWarnings(as.double(plain)))
  check_rows(
    is.na(cells) | numbers == trunc(numbers), rows, cells,
    "{.field {name}} must be a whole number, not {.val {value}}.", call,
    "Write it with digits alone, or leave it empty."
  )
  numbers
}

read_sizes <- function(cells, rows, name, k, call) {
  sizes <- read_whole(cells, rows, name, call)
  check_rows(sizes >= 1, rows, cells, "{.field {name}} must be a sample size, not {.val {value}}.",
             call)
  check_horizon_limit(max(sizes), k, "x", call)
  sizes
}
