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

# Sizes that were planned in fractions of a patient or an event, as a study can reach them.
reached_size <- function(n, test) {
  is_counted <- facts_of(test)$two_arms && min(diff(c(0, looks_in_reach(test)))) >= 1
  if (is_counted) ceiling(round_if_near(n)) else n
}

format_planned <- function(n, test) {
  format_exposures(reached_size(n, test))
}

capitalised <- function(text) {
  paste0(toupper(substring(text, 1, 1)), substring(text, 2))
}

count_of <- function(n, noun, plural = paste0(noun, "s")) {
  paste(format_count(n), if (n == 1) noun else plural)
}

# Users' labels may hold line breaks, tabs and the like. Tables, sentences and charts show a space.
one_line <- function(text) {
  gsub(" *[[:cntrl:]][[:cntrl:] ]*", " ", text)
}
