format_count <- function(x) {
  format(x, big.mark = ",", decimal.mark = ".", scientific = any(is_extreme(x), na.rm = TRUE),
         trim = TRUE, drop0trailing = TRUE)
}

# Each number to its own significant digits.
format_each <- function(x, digits = 4) {
  vapply(x, function(value) format(value, digits = digits), "", USE.NAMES = FALSE)
}

# Sample sizes or exposures in full, each with the digits that it needs.
format_exposures <- function(x) {
  plain <- trimws(formatC(as.double(x), digits = 7, format = "fg"))
  ifelse(is_extreme(x), format_each(x, 7), plain)
}

# The numbers of a column, all in one format.
format_column <- function(x, digits = 3) {
  format(unname(x), digits = digits, scientific = 3)
}

format_size <- function(x, decimals = 1) {
  formatC(x, format = "f", digits = decimals)
}

# Whether a size in full would be a row of zeros.
is_extreme <- function(x) {
  x >= 1e15 | (x > 0 & x < 1e-7)
}

# Mean sizes of a test, with `more` decimals than usual.
format_mean_size <- function(x, test, more = 0) {
  ifelse(is_extreme(x), format_each(x, 3 + more), format_size(x, size_decimals(test) + more))
}

# The decimals that show a test's mean size: one, or more for a small exposure.
size_decimals <- function(test) {
  1 + if (has_free_sizes(test)) max(1 - floor(log10(max(test$ess))), 0) else 0
}

capitalised <- function(text) {
  paste0(toupper(substring(text, 1, 1)), substring(text, 2))
}

count_of <- function(n, noun, plural = paste0(noun, "s")) {
  paste(format_count(n), if (n == 1) noun else plural)
}

# The lines of a table with its first columns on the left and the others on the right.
format_table <- function(columns, left = 1) {
  justify <- ifelse(seq_along(columns) <= left, "left", "right")
  cells <- Map(
    function(name, column, justify) format(one_line(c(name, column)), justify = justify),
    names(columns), columns, justify
  )
  paste0("  ", do.call(paste, c(unname(cells), sep = "  ")))
}

format_prose <- function(...) {
  strwrap(one_line(paste0(...)), width = min(getOption("width"), 80))
}

# Some sentences after an empty line, if there are any.
paragraph <- function(...) {
  if (length(c(...)) > 0) c("", format_prose(paste(c(...), collapse = " ")))
}

# Users' labels may hold line breaks, tabs and the like. Tables, sentences and charts show a space.
one_line <- function(text) {
  gsub(" *[[:cntrl:]][[:cntrl:] ]*", " ", text)
}
