# The cells of a table, as people type them and spreadsheets save them.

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

trimmed <- function(text) {
  trimws(make_readable(text), whitespace = "[\\h\\v]")
}

# A column as numbers if it has them, or else as text without outer spaces. An empty cell is NA.
tidy_cells <- function(cells) {
  if (is_numbers_column(cells)) {
    return(as.double(unclass(plain_numbers(cells))))
  }
  for_distinct(as.character(plain_numbers(cells)), function(text) {
    text <- trimmed(text)
    replace(text, grepl(empty_pattern, tolower(text), perl = TRUE), NA)
  })
}

is_plain_column <- function(cells, table) {
  is.atomic(cells) && length(cells) == nrow(table)
}

is_readable_column <- function(cells, table) {
  is_plain_column(cells, table) && distinct_texts(cells) <= most_table_texts
}

distinct_texts <- function(cells) {
  if (is_numbers_column(cells)) 0 else length(unique(cells))
}

is_blank_column <- function(cells, table) {
  is_readable_column(cells, table) && all(is.na(tidy_cells(cells))) && !any(is_tagged_na(cells))
}

# A data frame that a user gave, with names that can be read.
as_table <- function(data) {
  names <- make_readable(as.character(names(data) %||% character(length(data))))
  names(data) <- replace(names, is.na(names), "")
  columns_of(data, seq_along(names))
}

# Some columns as a plain data frame. Unlike `[`, this leaves names that repeat as they are.
columns_of <- function(table, positions) {
  structure(unclass(table)[positions], row.names = .set_row_names(nrow(table)),
            class = "data.frame")
}

# Some rows of a column, with its labels whether or not the package of its class is loaded.
rows_of <- function(x, rows) {
  kept <- setdiff(names(attributes(x)), c("names", "dim", "dimnames", "tsp"))
  `attributes<-`(as.vector(unclass(x))[rows], attributes(x)[kept])
}

# The column at a position, and its origin.
table_column <- function(table, position, origin) {
  origin <- new_origin(origin$arg, origin$call, seq_len(nrow(table)), names(table)[position])
  if (!is_plain_column(table[[position]], table)) {
    abort_at(origin, NULL, "In {.arg {origin$arg}}, the column {.val {origin$name}} must hold one
                            number or text in each row.")
  }
  list(values = table[[position]], origin = origin)
}

# The `columns` at some positions, without the rows that are empty in all. With them come their
# `names` in the table and the decimal `mark` if the table shows it. The result is their origin too.
table_cells <- function(table, positions, origin) {
  columns <- lapply(positions, function(position) {
    column <- table_column(table, position, origin)
    check_limit(distinct_texts(column$values), most_table_texts, "different texts in a column",
                origin$arg, origin$call)
    tidy_cells(without_codes(column$values, column$origin))
  })
  is_filled <- Reduce(`|`, lapply(columns, Negate(is.na)))
  if (!any(is_filled)) {
    abort_at(origin, NULL, "{.arg {origin$arg}} has no rows.")
  }
  check_no_sum_row(table, which(is_filled), origin)
  cells <- c(new_origin(origin$arg, origin$call, seq_len(nrow(table))), list(
    columns = columns, mark = table_mark(columns, table),
    names = stats::setNames(names(table)[positions], names(positions))
  ))
  cells_in_rows(cells, is_filled)
}

sum_pattern <- "^(grand |sub)?(totals?|sum|overall|all):?$"

# A spreadsheet often ends with a row that is labelled as a total, and sums the other `rows`.
check_no_sum_row <- function(table, rows, origin) {
  last <- max(rows)
  columns <- Filter(function(cells) is_plain_column(cells, table), table)
  is_label <- function(cells) {
    ends <- grepl(sum_pattern, tolower(tidy_cells(rows_of(cells, utils::tail(rows, 2)))))
    identical(ends, c(FALSE, TRUE))
  }
  is_sum <- function(cells) {
    numbers <- as_numbers(tidy_cells(rows_of(cells, rows)), ",")
    others <- sum(numbers[rows != last])
    isTRUE(others != 0 && agree_when_rounded(numbers[rows == last], others))
  }
  if (length(rows) > 2 && any(vapply(columns, is_label, NA)) && any(vapply(columns, is_sum, NA))) {
    abort_at(new_origin(origin$arg, origin$call, last), 1,
             "Row {last} of {.arg {origin$arg}} sums the rows before it. Leave it out.")
  }
}

cells_in_rows <- function(cells, is_kept) {
  cells$row <- cells$row[is_kept]
  cells$columns <- lapply(cells$columns, `[`, is_kept)
  cells
}

# The numbers in the columns at some positions, with NA for whatever is not one.
spare_numbers <- function(table, positions, rows) {
  columns <- Filter(function(cells) is_readable_column(cells, table), unclass(table)[positions])
  lapply(columns, function(cells) as_numbers(tidy_cells(cells)[rows], grouping = "[.,]"))
}

# The numbers in the column of a `role`, `whole` or not, and NA for the cells that are empty. A
# cut-off may be written with its `signs`, such as "<=". For `near`, see `numbers_in_column()`.
read_numbers <- function(cells, role, whole, signs = character(), near = NULL, hint = NULL) {
  written <- cells$columns[[role]]
  if (is.character(written) && length(signs) > 0) {
    pattern <- paste0("^(", paste(signs, collapse = "|"), ")\\h*")
    cells$columns[[role]] <- sub(pattern, "", written, perl = TRUE)
  }
  numbers <- numbers_in_column(cells, role, whole, near)
  check_cells(
    is.na(written) | numbers == if (whole) trunc(numbers) else numbers, cells, written,
    paste(
      "{.field {cells$names[[role]]}} must be a", if (whole) "whole", "number, not {.val {value}}."
    ),
    hint %||% if (whole) "Write a count, in digits alone." else "Write the number alone."
  )
  numbers
}

# Observations, counts or sizes as numbers, whether they come as such, as text or with labels. None
# may be missing. `table` holds the column, if it is one.
read_values <- function(x, origin, whole, near = NULL, table = list()) {
  x <- without_codes(x, origin)
  if (!is.character(x) && !is.factor(x)) {
    return(x)
  }
  columns <- list(values = tidy_cells(x))
  check_held(as.character(x), !is.na(columns$values), "no missing values", origin, missing_hint)
  cells <- c(origin, list(
    columns = columns, mark = table_mark(columns, table),
    names = c(values = origin[["name"]] %||% "the value")
  ))
  read_numbers(cells, "values", whole, near = near)
}

missing_hint <- "Fill it in or leave it out."
