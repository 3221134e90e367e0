# The cells of a table, as people type them and spreadsheets save them.

abort_table <- function(message, call, row = NULL, frame = caller_env()) {
  abort_about("x", message, call, row = row, frame = frame)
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

# Text that is not valid has mostly come from a spreadsheet on Windows.
make_readable <- function(x) {
  bad <- !is_text(x)
  replace(x, bad, iconv(x[bad], "CP1252", "UTF-8", sub = "byte"))
}

# A long column repeats itself, and text is slow to work on.
for_distinct <- function(x, f) {
  distinct <- unique(x)
  f(distinct)[match(x, distinct)]
}

# Ways of leaving a cell empty.
empty_pattern <- "^([-#*.\u2010-\u2015\u2212]*|na|n\\.a\\.|#?n/a|none|null)$"

# NaN is the result of a slip, not an empty cell.
is_numbers_column <- function(cells) {
  is.numeric(cells) && !any(is.nan(unclass(plain_numbers(cells))))
}

# A column as numbers if it has them, or else as text without outer spaces. An empty cell is NA.
tidy_cells <- function(cells) {
  if (is_numbers_column(cells)) {
    return(as.double(unclass(plain_numbers(cells))))
  }
  for_distinct(as.character(cells), function(text) {
    text <- trimws(make_readable(text), whitespace = "[\\h\\v]")
    replace(text, grepl(empty_pattern, tolower(text), perl = TRUE), NA)
  })
}

is_plain_column <- function(cells, table) {
  is.atomic(cells) && length(cells) == nrow(table)
}

distinct_texts <- function(cells) {
  if (is_numbers_column(cells)) 0 else length(unique(cells))
}

# The `columns` at some positions, without the rows that are empty in all. With them come their
# `names` in the table, the number of each `row`, and the decimal `mark` if the cells show it.
table_cells <- function(table, positions, call) {
  columns <- lapply(positions, function(position) {
    if (!is_plain_column(table[[position]], table)) {
      abort_table("In {.arg x}, the column {.val {names(table)[position]}} must hold one number or
                   text in each row.", call)
    }
    check_limit(distinct_texts(table[[position]]), most_table_texts, "different texts in a column",
                "x", call)
    tidy_cells(table[[position]])
  })
  rows <- which(Reduce(`|`, lapply(columns, Negate(is.na))))
  if (length(rows) == 0) {
    abort_table("{.arg x} has no rows.", call)
  }
  list(
    columns = lapply(columns, `[`, rows), row = rows, mark = decimal_mark(columns),
    names = stats::setNames(names(table)[positions], names(positions))
  )
}

# The numbers in the columns at some positions, with NA for whatever is not one.
spare_numbers <- function(table, positions, rows) {
  is_readable <- function(cells) {
    is_plain_column(cells, table) && distinct_texts(cells) <= most_table_texts
  }
  columns <- Filter(is_readable, unclass(table)[positions])
  lapply(columns, function(cells) as_numbers(tidy_cells(cells)[rows], grouping = "[.,]"))
}

# The numbers in the column of a `role`, `whole` or not. A cut-off may be written with its `signs`,
# such as "<=".
read_numbers <- function(cells, role, whole, call, signs = character()) {
  written <- plain <- cells$columns[[role]]
  if (is.character(written)) {
    plain <- sub(paste0("^(", paste(signs, collapse = "|"), ")\\h*"), "", written, perl = TRUE)
  }
  numbers <- as_numbers(plain, grouping_of(plain, cells, role, whole))
  if (whole && any(numbers != trunc(numbers), na.rm = TRUE)) {
    numbers <- round_if_near(numbers)
  }
  check_rows(
    is.na(written) | numbers == if (whole) trunc(numbers) else numbers, cells$row, written,
    paste(
      "{.field {cells$names[[role]]}} must be a", if (whole) "whole", "number, not {.val {value}}."
    ), call,
    if (whole) {
      "Write a count, in digits alone. For proportions, means or z values, give {.arg scale}."
    } else {
      "Write the number alone, without a unit."
    }
  )
  numbers
}
