# Columns from SPSS and Stata, in which codes have labels and some codes stand for missing values.
# Only their attributes are read, since the packages that hold their methods may not be loaded.

# The codes that have labels, named by them. Stata's missing values are NA whatever their label.
value_labels <- function(x) {
  labels <- attr(x, "labels", exact = TRUE)
  if (is.atomic(labels)) {
    labels[which(!is.na(labels) & text_key(names(labels)) != "")]
  }
}

is_coded <- function(x) {
  any(c("labels", "na_values", "na_range") %in% names(attributes(x))) &&
    (is.numeric(x) || is.character(x))
}

is_missing_code <- function(codes, x) {
  labels <- value_labels(x)
  keys <- text_key(names(labels))
  declared <- c(attr(x, "na_values", exact = TRUE), labels[is_missing_word(keys, keys)])
  range <- attr(x, "na_range", exact = TRUE)
  codes %in% declared | if (length(range) == 2) codes >= range[1] & codes <= range[2] else FALSE
}

# The labelled codes that are results.
result_labels <- function(x) {
  labels <- value_labels(x)
  labels[!is_missing_code(labels, x)]
}

code_in_words <- function(code, x) {
  labels <- value_labels(x)
  label <- names(labels)[match(code, labels, 0)]
  paste0(in_words(code), if (length(label) > 0) paste(", labelled", in_words(label)))
}

# Stata's missing values .a to .z, which haven keeps as an NA with a letter in its fifth byte.
is_tagged_na <- function(x) {
  values <- if (is.double(x) && !inherits(x, "integer64")) as.vector(unclass(x))
  is_tagged <- logical(length(x))
  bytes <- writeBin(as.double(values[is.na(values)]), raw(), endian = "little")
  replace(is_tagged, which(is.na(values)), matrix(bytes, 8)[5, ] != 0)
}

# A vector or column without its labels. None of its codes may stand for a missing value.
without_codes <- function(x, origin) {
  check_codes(x, origin)
  if (!is_coded(x)) {
    return(x)
  }
  warn_of_codes(x, origin, binary = FALSE)
  as.vector(plain_numbers(x))
}

# The places of `successes` may have any code.
check_codes <- function(x, origin, successes = FALSE) {
  is_missing <- is_tagged_na(x)
  if (is_coded(x)) {
    is_missing <- is_missing | is_missing_code(as.vector(plain_numbers(x)), x) & !successes
  }
  bad <- which(is_missing)[1]
  if (!is.na(bad)) {
    abort_at(origin, bad, c(
      "{origin_words(origin)} must hold no missing values.",
      x = "{capitalised(place_words(origin, bad))} is
           {code_in_words(as.vector(plain_numbers(x))[bad], x)}, which is a code for one.",
      i = paste(missing_hint, "If it is a true result, drop the labels with {.fn as.vector}.")
    ))
  }
}

# `binary` says that the data are yes or no. The places that are `settled` need no warning.
warn_of_codes <- function(x, origin, binary, settled = FALSE) {
  codes <- as.vector(plain_numbers(x))
  odd <- which(codes %in% doubtful_codes(result_labels(x), binary) & !settled)[1]
  if (!is.na(odd)) {
    warn_about(origin$arg, "suspect", c(
      "{capitalised(place_words(origin, odd))} of {origin_words(origin)} is
       {code_in_words(codes[odd], x)}. It counts as a result, but looks like a code for a missing
       one.",
      i = "If it is missing, leave it out. If it is a true result, such as {.val not detected}, drop
           the labels with {.fn as.vector}."
    ))
  }
}

# Labels that often mean a missing result but can be one, and the likes of -9 and 999 in any words.
doubtful_codes <- function(labels, binary) {
  keys <- text_key(names(labels))
  words <- paste0(
    "\\b(missing|unknown|refus(ed|al)|declined|skipped|dk|no answer|n.t know|lost to|",
    "not (answered|asked|stated|reported|applicable))\\b"
  )
  # The two outcomes themselves may be "accepted" and "refused".
  is_pair <- binary && length(labels) == 2 && (is.character(labels) || abs(diff(labels)) == 1)
  labels[
    (!is_pair & grepl(words, as_words(keys), perl = TRUE)) | is_unclear_nd(keys, keys) |
      grepl("^(-[7-9]|-?(9+[7-9]|88+|77+))$", labels)
  ]
}

# Yes-or-no observations as plain values: their labels if `success` names those, or else their
# codes.
coded_outcomes <- function(x, success, origin) {
  codes <- as.vector(plain_numbers(x))
  if (is.null(success) || isTRUE(success)) {
    check_codes(x, origin)
    warn_of_codes(x, origin, binary = TRUE)
    check_meaning_of_one(codes, result_labels(x), origin)
    return(codes)
  }
  is_named <- is.character(success) || is.factor(success)
  wanted <- check_success(success, if (is_named) character() else codes, origin)
  values <- if (is_named) as_labels(codes, value_labels(x), wanted, origin) else codes
  distinct <- unique(values)
  keys <- text_key(distinct)
  successes <- values %in% distinct[keys %in% wanted]
  check_codes(x, origin, successes)
  # As a word, "ND" gets its warning with the other words.
  is_nd <- values %in% distinct[is_unclear_nd(keys, wanted)]
  warn_of_codes(x, origin, binary = TRUE, settled = successes | is_nd)
  values
}

# Codes that are text can be named themselves, and then stay as they are.
as_labels <- function(codes, labels, wanted, origin) {
  if (is.character(codes)) {
    labels <- labels[!text_key(labels) %in% wanted]
    wanted <- setdiff(wanted, text_key(codes))
  }
  if (any(text_key(names(labels)) %in% wanted)) {
    places <- match(codes, labels)
    return(ifelse(is.na(places), as.character(codes), names(labels)[places]))
  }
  if (!is.character(codes) && length(labels) > 0) {
    abort_about("success", "{.arg success} must be a number, or a label of {origin_words(origin)}:
                            {.val {names(labels)}}.", origin$call)
  }
  codes
}

no_words <- c("no", "n", "false", "negative", "nein", "non", "nee", "nej", "nie", "n\u00e3o")

is_coded_from_one <- function(codes, labels) {
  others <- setdiff(labels, c(1, doubtful_codes(labels, binary = TRUE)))
  is.numeric(codes) && 1 %in% labels && length(others) > 0 && !0 %in% c(labels, codes)
}

# Without `success`, 1 is a success. That is doubtful if it is "no", or the first of codes from 1.
check_meaning_of_one <- function(codes, labels, origin) {
  label <- names(labels)[match(1, labels)]
  is_no <- isTRUE(text_key(label) %in% no_words)
  from_one <- is_coded_from_one(codes, labels)
  is_doubtful <- is_no || (from_one && !text_key(label) %in% yes_words)
  if (!is_doubtful || !1 %in% codes) {
    return(NULL)
  }
  message <- c(
    "Unless {.arg success} says otherwise, 1 is a success, and in {origin_words(origin)} it is
     {.val {label}}.",
    i = "Give the label or the code of a success. The labels are {.val {names(labels)}}."
  )
  if (from_one && is_no) {
    abort_about("success", message, origin$call)
  }
  warn_about("success", "suspect", message)
}
