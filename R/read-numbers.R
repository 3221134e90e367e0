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

# A pattern for the marks that are between thousands in the unclear numbers of a column.
grouping_of <- function(text, cells, role, whole) {
  if (!is.character(text) || !is.na(cells$mark)) {
    return(if (identical(cells$mark, ",")) "[.]" else ",")
  }
  is_size <- role %in% c(names(size_names), "until", "n1")
  if (whole) {
    return(grouping_of_whole(cells$columns, is_size))
  }
  unclear <- which(grepl(unclear_number, in_ascii(text)) & (is_size | grepl(",", text)))
  grouping <- if (length(unclear) > 0 && all(endsWith(text[unclear], "00"))) "[.,]" else "^$"
  if (length(unclear) > 0) {
    warn_unclear(text[unclear[1]], grouping, cells$row[unclear[1]], cells$names[[role]])
  }
  grouping
}

# A program that writes six as 6.000 writes every number so, and then a column of sizes is text only
# if all are.
grouping_of_whole <- function(columns, is_size) {
  has_bare <- any(grepl("^[0-9]+$", written_numbers(columns))) ||
    is_size && any(vapply(columns, is.numeric, NA))
  if (has_bare) "[.,]" else ","
}

warn_unclear <- function(value, grouping, row, name) {
  warn_about("x", "suspect", c(
    "In row {row} of {.arg x}, {.field {name}} is {.val {value}}, which is read as
     {as_numbers(value, grouping)}.",
    i = "Its mark could be for decimals or for thousands. To be sure, give the column as numbers."
  ))
}
