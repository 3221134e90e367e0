# Ways of writing that a result is missing, which must not pass for a failure. `keys` are those of
# the values, and `wanted` those of the successes.

missing_words <- c(
  "", "na", "n/a", "n a", "<na>", "nan", "null", "missing", "unknown", "unk", "?",
  "pending", "awaited", "tbd", "ne", "n/e", "not evaluable", "non evaluable", "nonevaluable",
  "unevaluable", "inevaluable", "not evaluated", "not assessed", "not assessable",
  "not available", "not applicable", "not known", "not recorded", "not done", "not performed",
  "not tested", "not measured", "not determined", "not collected", "no data", "missing data",
  "missing value", "don't know", "don\u2019t know", "dont know", "do not know"
)

spreadsheet_errors <- c(
  # In every language, most have the shape of #VALUE!, #NAME? or #N/A.
  "#.*\\p{L}.*[!?]", "#\\p{L}[/.]\\p{L}\\.?",
  "#(value|div/0|ref|name|num|null|error|getting_data|na|nv|nd|yok)",
  "#(hi.+nyzik|nen.+_k_dispozici|nedostupn.+)",
  # A column that was too narrow.
  "#{3,}",
  # LibreOffice's numbered ones.
  "(err|erro|error|errore|fehler|fout|fel|fejl|feil|virhe|hiba|hata|chyba)\\h?:5\\d\\d",
  "(b\u0142\u0105d|\u043e\u0448\u0438\u0431\u043a\u0430|\u9519\u8bef|\u30a8\u30e9\u30fc):5\\d\\d"
)

# A hyphen alone is a negative result, so only one between letters is a space.
as_words <- function(keys) {
  trimws(gsub("[._ ]+|(?<=\\w)-(?=\\w)", " ", keys, perl = TRUE))
}

is_missing_word <- function(keys, wanted) {
  # The opposite of a success is a result: "not done" beside "done", and "ne" beside these for yes.
  opposites <- c(paste("not", wanted), if (any(wanted %in% c("ano", "da", "taip"))) "ne")
  pattern <- paste0("^(", paste(spreadsheet_errors, collapse = "|"), ")$")
  as_words(keys) %in% setdiff(missing_words, opposites) |
    grepl(pattern, keys, ignore.case = TRUE, perl = TRUE)
}

# "ND" is "not done" to some and "not detected" to others. Only a success can settle which.
is_unclear_nd <- function(keys, wanted) {
  as_words(keys) %in% c("nd", "n d", "n/d") & !any(wanted %in% c("d", "det", "detected", "done"))
}

warn_if_nd <- function(failures, wanted, origin) {
  unclear <- failures[is_unclear_nd(text_key(failures), wanted)]
  if (length(unclear) > 0) {
    warn_about(origin$arg, "suspect", c(
      "In {origin_words(origin)}, {in_words(unclear[1])} counts as a failure, but it may mark a
       missing result.",
      i = "If it means {.val not done} or {.val no data}, leave those observations out.",
      i = "If it means {.val not detected}, the result stands: write that in full."
    ))
  }
}
