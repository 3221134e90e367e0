# Numbers written as text, with either decimal mark and with or without marks between thousands.

point_number <- "^[-+]?([1-9][0-9]{0,2}(,[0-9]{3})+|[0-9]*)(\\.[0-9]*)?([eE][-+]?[0-9]+)?$"
comma_number <- "^[-+]?([1-9][0-9]{0,2}(\\.[0-9]{3})+|[0-9]*)(,[0-9]+)?([eE][-+]?[0-9]+)?$"
# Such as 1.250, which is either.
unclear_number <- "^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"

# Without a typesetter's minus, infinity and spaces between thousands.
in_ascii <- function(text) {
  text <- sub("\u221e", "Inf", sub("^[\u2212\u2013]\\h*", "-", text, perl = TRUE), fixed = TRUE)
  gsub("(?<=[0-9])[\\h'\u2019](?=[0-9]{3}(?![0-9]))", "", text, perl = TRUE)
}

# The numbers in some cells, or NA. Where a number is unclear, a mark that fits `grouping` is
# between thousands.
as_numbers <- function(cells, grouping) {
  if (!is.character(cells)) {
    return(cells)
  }
  for_distinct(cells, function(text) {
    text <- in_ascii(text)
    unclear <- grepl(unclear_number, text, perl = TRUE)
    text[unclear] <- chartr(",", ".", sub(grouping, "", text[unclear]))
    has_point <- grepl(point_number, text, perl = TRUE)
    has_comma <- !has_point & grepl(comma_number, text, perl = TRUE)
    text[has_point] <- gsub(",", "", text[has_point], fixed = TRUE)
    text[has_comma] <- chartr(",", ".", gsub(".", "", text[has_comma], fixed = TRUE))
    suppressWarnings(as.double(text))
  })
}

# The distinct cells of the columns that are text, without signs such as "<=".
written_numbers <- function(columns) {
  text <- unique(unlist(Filter(is.character, columns), use.names = FALSE))
  in_ascii(sub("^[<>=\u2264\u2265\\h]+", "", text[!is.na(text)], perl = TRUE))
}

# The decimal mark of some columns, or NA if they do not show one.
decimal_mark <- function(columns) {
  text <- written_numbers(columns)
  has_point <- grepl(point_number, text, perl = TRUE)
  has_comma <- grepl(comma_number, text, perl = TRUE)
  # A cut-off often recurs in another column, which the file's reader has understood.
  unclear <- text[has_point & has_comma & grepl("[.,](?!000)", text, perl = TRUE)]
  known <- unlist(Filter(is.numeric, columns), use.names = FALSE)
  marks <- unique(c(
    c(".", ",")[c(any(has_point & !has_comma), any(has_comma & !has_point))],
    gsub("[^.,]", "", unclear[as_numbers(unclear, "^$") %in% known])
  ))
  if (length(marks) == 1) marks else NA
}

# The decimal mark of a table: that of the `columns` which are read, or else that of its others.
table_mark <- function(columns, table) {
  if (!any(vapply(columns, is.character, NA))) {
    return(NA)
  }
  mark <- decimal_mark(columns)
  if (!is.na(mark)) {
    return(mark)
  }
  all <- lapply(Filter(function(cells) is_readable_column(cells, table), table), tidy_cells)
  is_numbers <- function(cells) !anyNA(as_numbers(cells[!is.na(cells)], ","))
  decimal_mark(c(columns, Filter(is_numbers, Filter(is.character, all))))
}

# The numbers in the column of a `role`, with NA for whatever is not one. Where the table does not
# show what the mark in 1,250 is, the reading is that which is `whole`, or else nearer to `near`.
numbers_in_column <- function(cells, role, whole, near = NULL) {
  text <- cells$columns[[role]]
  is_size <- role %in% size_roles
  grouping <- if (!is.character(text) || !is.na(cells$mark)) {
    if (identical(cells$mark, ",")) "[.]" else ","
  } else if (whole) {
    grouping_of_whole(cells$columns, is_size)
  } else {
    guess_grouping(cells, role, is_size, near)
  }
  numbers <- as_numbers(text, grouping)
  if (whole && any(numbers != trunc(numbers), na.rm = TRUE)) round_if_near(numbers) else numbers
}

size_roles <- c("n", "cumulative", "sample", "stage", "last_resort", "until", "n1", "n_control",
                "n_treated")

# A program that writes six as 6.000 writes every number so, and then a column of sizes is text only
# if all are.
grouping_of_whole <- function(columns, is_size) {
  has_bare <- any(grepl("^[0-9]+$", written_numbers(columns))) ||
    is_size && any(vapply(columns, is.numeric, NA))
  if (has_bare) "[.,]" else ","
}

# A pattern for the marks that are between thousands in the unclear numbers of a column, with a
# warning if it has any. Outside sizes a point is taken for decimals, as R takes it.
guess_grouping <- function(cells, role, is_size, near) {
  text <- cells$columns[[role]]
  is_unclear <- for_distinct(text, function(text) {
    grepl(unclear_number, in_ascii(text), perl = TRUE) & (is_size | grepl(",", text, fixed = TRUE))
  })
  if (!any(is_unclear)) {
    return("^$")
  }
  is_grouped <- if (is.null(near)) {
    all(endsWith(text[is_unclear], "00"))
  } else {
    # The two readings are a factor of 1000 apart.
    mean(log(abs(as_numbers(text[is_unclear], "^$")))) < log(near / sqrt(1000))
  }
  grouping <- if (!is_grouped) "^$" else if (is_size) "[.,]" else ","
  doubt_cells(
    is_unclear, cells, text,
    "{.field {cells$names[[role]]}} is {.val {value}}, which is read as
     {as_numbers(value, grouping)}.",
    "Its mark could be for decimals or for thousands. To be sure, give the column as numbers."
  )
  grouping
}

# How far each number may have been rounded: half a unit of its last digit. One below 10 has lost
# the zeros at its end, and is taken to have had a decimal at least.
rounding_of <- function(x) {
  size <- abs(x)
  decimals <- rep(15, length(x))
  for (digits in 14:0) {
    decimals[which(abs(round(size, digits) - size) <= 1e-12 * size)] <- digits
  }
  0.5 * 10^-pmax(decimals, size < 10) + 1e-9 * size
}

# Whether two numbers are the same but for their rounding, and some `slack`.
agree_when_rounded <- function(a, b, slack = 0) {
  a == b | abs(a - b) <= pmax(rounding_of(a), rounding_of(b)) + slack
}
