# Users' words, as they type them.

is_text <- function(x) {
  validEnc(x) & Encoding(x) != "bytes"
}

# What is compared when letter case and outer spaces do not matter. NA for invalid text.
text_key <- function(x) {
  x <- as.character(x)
  x[!is_text(x)] <- NA
  tolower(trimws(x, whitespace = "[\\h\\v]"))
}
