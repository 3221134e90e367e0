# Columns as the haven package makes them.
labelled <- function(x, labels = NULL, ...) {
  class <- c(if (...length() > 0) "haven_labelled_spss", "haven_labelled", "vctrs_vctr", typeof(x))
  structure(x, labels = labels, ..., class = class)
}

# Stata's .a, as haven keeps it.
tagged_na <- readBin(as.raw(c(0xa2, 0x07, 0, 0, 0x61, 0, 0xf0, 0x7f)), 0, endian = "little")

csv <- function(..., read = read.csv) read(text = c(...))
