# When two sample sizes are the same. Exposures are sums of decimal fractions, so they differ by
# rounding. The engine has the tolerance, and so agrees.

are_close <- function(a, b) {
  abs(a - b) <= rs_limits()$same_size * abs(b) & !is.na(a)
}

is_before <- function(a, b) {
  a < b & (is.infinite(b) | !are_close(a, b))
}

# The position of each of some sizes among rising `looks`, or NA.
match_sizes <- function(sizes, looks) {
  below <- findInterval(sizes, looks)
  is_at <- function(positions) are_close(c(NA, looks, NA)[positions + 1], sizes)
  ifelse(is_at(below), below, ifelse(is_at(below + 1), below + 1L, NA))
}
