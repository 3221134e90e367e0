# Which column of a table is what.

# A name without a byte-order mark, as that is read in UTF-8 and in Latin-1, and as `make.names()`
# leaves those.
without_order_mark <- function(names) {
  mark <- "^(\ufeff|\u00ef\u00bb\u00bf|x\\.u\\.feff\\.|\u00ef\\.\\.|x\\.\\.\\.?(?=[a-z]))"
  sub(mark, "", trimmed(names), perl = TRUE, ignore.case = TRUE)
}

# What is left of a column's name whatever `read.csv()` and a typist have done to it.
name_key <- function(names) {
  gsub("^x(?=[0-9.])|[^\\p{L}\\p{N}]", "", tolower(without_order_mark(names)), perl = TRUE)
}

fits_patterns <- function(keys, patterns) {
  length(patterns) > 0 & grepl(paste0("^(", paste(patterns, collapse = "|"), ")$"), keys)
}

is_named <- function(names, patterns) {
  fits_patterns(name_key(names), patterns)
}

# Whether each name has one of some words in it, such as "se" in `robustSE` or `se_diff`.
has_word <- function(names, words) {
  spaced <- tolower(gsub("([a-z])([A-Z])", "\\1 \\2", without_order_mark(names)))
  grepl(paste0("(^|[^a-z])(", paste(words, collapse = "|"), ")($|[^a-z])"), spaced)
}

# In acceptance sampling that is the size of the lot, and in trials the size that is planned.
is_capital_n <- function(names) {
  is_named(names, "n") & grepl("N[^[:alpha:]]*$", names)
}

# A *role* is what a column can be for. Beside its `name` it has `synonyms`, which say the same
# thing, and `likes`, which mostly do. Both are patterns for keys. A `hint` helps to choose between
# two columns that disagree.
new_role <- function(name, synonyms = NULL, likes = NULL, hint = NULL) {
  list(name = name, key = name_key(name), synonyms = synonyms, likes = likes, hint = hint)
}

# A table's names as they were `typed`, and their `keys`. R's readers number the columns that share
# a name, as in `n.1` and `n...3`; the `own_keys` keep such numbers.
column_names <- function(table) {
  names <- without_order_mark(names(table))
  stems <- sub("\\.[0-9]+$", "", names)
  typed <- sub("\\.\\.\\.[0-9]+$", "", ifelse(stems %in% names, stems, names))
  list(typed = typed, keys = name_key(typed), own_keys = name_key(names))
}

column_rank <- c(exact = 1, other_case = 2, synonym = 3, like = 4)

# How well each column fits a role, or NA.
column_ranks <- function(names, role) {
  ranks <- rep(NA_real_, length(names$keys))
  ranks[fits_patterns(names$keys, role$likes)] <- column_rank[["like"]]
  ranks[fits_patterns(names$keys, role$synonyms)] <- column_rank[["synonym"]]
  ranks[names$keys == role$key | names$own_keys == role$key] <- column_rank[["other_case"]]
  replace(ranks, names$typed == role$name, column_rank[["exact"]])
}

# The position of the column for each of some roles, or NA.
find_roles <- function(table, roles, origin) {
  names <- column_names(table)
  position <- function(role) choose_column(table, column_ranks(names, role), origin, role$hint)
  vapply(roles, position, 0L)
}

# Whether each column of a table has one of some roles.
has_role <- function(table, roles) {
  names <- column_names(table)
  Reduce(`|`, lapply(roles, function(role) !is.na(column_ranks(names, role))), FALSE)
}

# The position of the column with the best of some `ranks`, or NA. The others must agree with it.
choose_column <- function(table, ranks, origin, hint = NULL) {
  found <- order(ranks, na.last = NA)
  if (length(found) > 1) {
    is_blank <- vapply(unclass(table)[found], is_blank_column, NA, table)
    found <- found[!is_blank | all(is_blank)]
  }
  for (other in found[-1]) {
    pair <- c(found[1], other)
    is_outranked <- ranks[other] > ranks[found[1]] && ranks[other] != column_rank[["synonym"]]
    check_same_columns(table, pair, is_outranked, origin, hint)
  }
  found[1]
}

# A column that `is_outranked` may mean something else, so it gets a warning and not an error.
check_same_columns <- function(table, pair, is_outranked, origin, hint) {
  names <- names(table)[pair]
  columns <- lapply(pair, function(position) table_column(table, position, origin))
  values <- lapply(columns, function(column) tidy_cells(column$values))
  differs <- !is.na(values[[2]]) & !cells_agree(values[[1]], values[[2]])
  problem <- "the two columns {.field {names[1]}} and {.field {names[2]}} disagree:
              {.val {value}} against {.val {values[[2]][at]}}."
  origin <- columns[[1]]$origin
  if (is_outranked) {
    doubt_cells(differs, origin, values[[1]], problem,
                "{.field {names[1]}} is used. If that is right, drop {.field {names[2]}}.")
  } else if (any(differs)) {
    hint <- paste(hint %||% "They are names for the same thing.", "Keep the one that is right.")
    about <- about_first(differs, origin, values[[1]], problem, hint, current_env())
    abort_at(origin, NULL, about$message, about$frame)
  }
}

cells_agree <- function(a, b) {
  as_read <- function(grouping) agree_when_rounded(as_numbers(a, grouping), as_numbers(b, grouping))
  (as_read("^$") | as_read("[.,]") | tolower(a) == tolower(b)) %in% TRUE
}

# What may have gone wrong with a file whose columns are not found.
header_hint <- function(table) {
  if (length(table) == 1 && grepl("[;,\t.]", names(table))) {
    "Its columns were not split. Use {.fn read.csv} for commas, {.fn read.csv2} for semicolons or
     {.fn read.delim} for tabs, and {.arg skip} any title above the header."
  } else {
    "The header must be the first line that is read: {.arg skip} any title above it."
  }
}
