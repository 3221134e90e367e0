# What is printed or reported is a list of *sections*. Each has a heading, if any, and some parts: a
# character vector is the sentences of a paragraph, and a list is the columns of a table.

section <- function(heading, ...) {
  parts <- Filter(function(part) is.object(part) || length(part) > 0, list(...))
  if (length(parts) > 0) list(heading = heading, parts = parts)
}

# A table whose first column holds numbers too, and not labels.
number_table <- function(columns) {
  structure(columns, has_labels = FALSE)
}

# For each column of a table, the side to which it is set.
column_sides <- function(columns) {
  ifelse(seq_along(columns) == 1 & !isFALSE(attr(columns, "has_labels")), "left", "right")
}

# Sections for the console, with an empty line between them.
section_lines <- function(sections) {
  lines <- lapply(Filter(length, sections), function(section) {
    parts <- lapply(section$parts, function(x) if (is.list(x)) format_table(x) else format_prose(x))
    c("", if (!is.null(section$heading)) format_prose(section$heading), unlist(parts))
  })
  unlist(lines)[-1]
}

format_table <- function(columns) {
  headings <- as.list(one_line(names(columns)))
  widths <- vapply(columns, function(cells) max(nchar(one_line(cells), "width"), 0), 0)
  if (sum(pmax(widths, nchar(headings, "width")) + 2) > line_width()) {
    headings <- Map(in_two_lines, headings, widths)
  }
  cells <- Map(function(heading, column, side) format(c(heading, one_line(column)), justify = side),
               headings, columns, column_sides(columns))
  lines <- trimws(paste0("  ", do.call(paste, c(unname(cells), sep = "  "))), "right")
  lines[lines != ""]
}

# A heading that is longer than a `width` breaks at the space nearest its middle.
in_two_lines <- function(heading, width) {
  spaces <- gregexpr(" ", heading, fixed = TRUE)[[1]]
  at <- spaces[which.min(abs(spaces - nchar(heading) / 2))] * (nchar(heading, "width") > width)
  c(substr(heading, 1, at - 1), substring(heading, at + 1))
}

line_width <- function() {
  min(getOption("width"), 80)
}

format_prose <- function(sentences) {
  strwrap(one_line(paste(sentences, collapse = " ")), line_width())
}
