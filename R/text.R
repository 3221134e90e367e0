# Users' words, as they type them.

is_text <- function(x) {
  validEnc(x) & Encoding(x) != "bytes"
}

# What is compared when letter case and outer spaces do not matter. NA for invalid text.
text_key <- function(x) {
  x <- as.character(x)
  x[!is_text(x)] <- NA
  # Labels are compared many times in a small design, and `trimws()` is slow to start.
  tolower(gsub("^[\\h\\v]+|(?<![\\h\\v])[\\h\\v]+$", "", x, perl = TRUE))
}

yes_words <- c("1", "y", "yes", "t", "true")

# Whether two different keys look like one word: abbreviated, mistyped, or with an accent
# left out or encoded another way.
is_near <- function(a, b) {
  numbers <- suppressWarnings(as.double(c(a, b)))
  if (!anyNA(numbers)) {
    return(numbers[1] == numbers[2])
  }
  all(c(a, b) %in% yes_words) || startsWith(a, b) || startsWith(b, a) ||
    is_mistyped(a, b) || differ_in_accents(a, b)
}

# One letter apart. In a short word that is another word, as is one with a prefix.
is_mistyped <- function(a, b) {
  min(nchar(c(a, b))) > 3 && !endsWith(a, b) && !endsWith(b, a) && utils::adist(a, b) == 1
}

differ_in_accents <- function(a, b) {
  texts <- enc2utf8(c(a, b))
  signs <- regmatches(texts, gregexpr("\\X", texts, perl = TRUE))
  accented <- function(x) nchar(x) > 1 | grepl("[\u00c0-\u024f\u1e00-\u1eff]", x, perl = TRUE)
  length(signs[[1]]) == length(signs[[2]]) &&
    all(signs[[1]] == signs[[2]] | accented(signs[[1]]) | accented(signs[[2]]))
}

# In the C locale, text that came from a script is mostly UTF-8 with no mark.
as_utf8 <- function(x) {
  is_unmarked <- Encoding(x) == "unknown" & validUTF8(x) & is.na(iconv(x, "", "UTF-8"))
  Encoding(x)[is_unmarked] <- "UTF-8"
  enc2utf8(x)
}
