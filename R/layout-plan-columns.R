# Which column of a table is what. A layout has a `kind`, and the `positions` of its columns, named
# by their roles.

# Patterns for the keys of columns, each set in the order of preference.
size_names <- local({
  size <- "(n|no|number|of|samples?|sizes?|sampled|inspected|items|units|patients|exposure)"
  so_far <- "(cumm?(ul?(at(ed|ive))?)?|accumulated)"
  beside <- function(word, noun = size) paste0(word, noun, "+|", noun, "+", word, "n?")
  c(
    cumulative = beside(paste0(so_far, "(total)?")),
    n = "n",
    sample = "n?samples?sizes?n?",
    stage = beside("((per|each|this)?stage|increment(al)?)", "(n|(sample)?size)"),
    last_resort = paste(beside("(total|combined|running)"), so_far, "n?from|fromn", sep = "|")
  )
})
until_names <- "n?(until|till?|(up)?to|through|thru)n?|n(end|last)|(end|last)n"
accept_names <- c(
  "accept", "ac", "atmost", "(cum(ulative)?)?acc?(ept(ance)?)?(n(o|r|um(bers?)?))?(ac|c)?", "c"
)
reject_names <- c(
  "reject", "re", "atleast", "(cum(ulative)?)?re(j(ect(ion)?)?)?(n(o|r|um(bers?)?))?(re|r)?", "r"
)

# The position of the first column that fits each pattern, or NA.
first_named <- function(table, patterns) {
  vapply(patterns, function(pattern) which(is_named(names(table), pattern))[1], 0L)
}

# The position in a plan of each `wanted` column, or NA.
find_columns <- function(table, wanted, call) {
  # Names that differ in their letter case or signs alone must be exact, or as R rewrites them.
  keys <- name_key(wanted)
  is_distinct <- !keys %in% keys[duplicated(keys)]
  exact <- match(wanted, names(table))
  positions <- ifelse(is.na(exact), match(make.names(wanted, unique = TRUE), names(table)), exact)
  roles <- lapply(wanted[is_distinct], new_role)
  positions[is_distinct] <- find_roles(table, roles, new_origin("x", call))
  stats::setNames(positions, wanted)
}

# Of the columns that are called like the one at a position, the one to read.
best_so_called <- function(table, position, call, are_repeats_rivals = FALSE) {
  key <- name_key(names(table)[position])
  ranks <- column_ranks(column_names(table), new_role(key))
  ranks[are_repeats_rivals & name_key(names(table)) != key] <- NA
  choose_column(table, ranks, new_origin("x", call))
}

abort_missing_columns <- function(table, missing, call) {
  abort_table(c(
    "{.arg x} lacks the column{?s} {.val {missing}}.",
    x = "It has {.val {utils::head(names(table), 12)}}.",
    i = header_hint(table),
    i = "The labels must be those of {.arg theta}. See {.code ?as_sequential_test}."
  ), call)
}

# In acceptance sampling, a capital N beside the sample size is the size of the lot.
without_lot_size <- function(table) {
  is_constant <- function(cells) is.atomic(cells) && sum(!is.na(tidy_cells(unique(cells)))) <= 1
  is_lot <- is_capital_n(names(table))
  is_lot[is_lot] <- vapply(unclass(table)[is_lot], is_constant, NA)
  if (any(is_named(names(table)[!is_lot], size_names[names(size_names) != "last_resort"]))) {
    names(table)[is_lot] <- "lot size"
  }
  table
}

table_layout <- function(table, problem, call) {
  theta <- problem$theta
  cutoffs <- find_cutoffs(table, theta, call)
  has <- function(...) all(is.na(cutoffs), c(...) %in% name_key(names(table)))
  if (has("decision", "when")) {
    scale <- problem$scale %||% facts_of(problem)$scales[1]
    return(named_layout("protocol", table, c("decision", "when", scale), call))
  }
  if (has("efficacy")) {
    return(named_layout("trial", table, c("efficacy", if (has("futility")) "futility"), call))
  }
  cutoff_layout(table, cutoffs, theta, call)
}

# The layouts that no one column gives away.
cutoff_layout <- function(table, cutoffs, theta, call) {
  long <- find_columns(table, "action", call)
  is_long <- !is.na(long) && (anyNA(cutoffs[1]) || all(c("from", "to") %in% name_key(names(table))))
  simon <- first_named(table, c(r1 = "r1", n1 = "n1", r = "r", n = "n"))
  if (length(theta) == 2 && is.na(cutoffs[1]) && !anyNA(simon)) {
    return(list(kind = "simon", positions = find_columns(table, names(simon), call)))
  }
  if (is_long) {
    return(named_layout("long", table, c("from", "to", "action"), call))
  }
  wide_layout(table, cutoffs, theta, call)
}

# A layout with sizes and some other columns, all of which it needs.
named_layout <- function(kind, table, others, call) {
  rest <- find_columns(table, others, call)
  sizes <- find_sizes(table, call)
  sizes <- sizes[!sizes %in% rest]
  positions <- c(if (kind == "trial" && length(sizes) > 0) sizes else c(n = unname(sizes[1])), rest)
  if (anyNA(positions)) {
    abort_missing_columns(table, names(positions)[is.na(positions)], call)
  }
  list(kind = kind, positions = positions)
}

wide_layout <- function(table, cutoffs, theta, call) {
  sizes <- find_sizes(table, call)
  rivals <- rival_cutoffs(table, cutoffs, theta)
  if (all(is.na(cutoffs)) && length(rivals) > 2 && length(theta) == 2) {
    abort_table(c(
      "{.arg x} has several sets of cut-offs: {.val {names(table)[rivals]}}.",
      i = "Keep one pair, called {.field Ac} and {.field Re}, with a row for each stage."
    ), call)
  }
  # A single sample needs no rejection number.
  is_single <- length(theta) == 2 && is_named(names(table)[cutoffs[1]], accept_names)
  missing <- c(if (length(sizes) == 0) "n", names(which(is.na(cutoffs) & !is_single)))
  if (length(missing) > 0) {
    abort_missing_columns(table, missing, call)
  }
  check_all_cutoffs_used(table, cutoffs, call)
  positions <- c(sizes, cutoffs, find_columns(table, c("until", "otherwise"), call))
  list(kind = "wide", positions = positions[!is.na(positions)], rivals = rivals)
}

# At most two columns of sizes: the one to prefer, and one to check it against.
find_sizes <- function(table, call) {
  found <- first_named(table, size_names)
  found <- found[!is.na(found)]
  # A total may be that of anything, such as two arms, so it is a last resort.
  found <- utils::head(found[names(found) != "last_resort" | length(found) == 1], 2)
  vapply(found, function(position) best_so_called(table, position, call), 0L)
}

find_cutoffs <- function(table, theta, call) {
  positions <- find_columns(table, wide_columns(theta)$name, call)
  if (length(theta) == 2 && all(is.na(positions))) {
    pairs <- cbind(first_named(table, accept_names), first_named(table, reject_names))
    pairs <- pairs[order(is.na(rowSums(pairs))), ]
    positions[] <- apply(pairs, 2, function(side) side[!is.na(side)][1])
    positions[!is.na(positions)] <- vapply(positions[!is.na(positions)], function(position) {
      best_so_called(table, position, call, are_repeats_rivals = TRUE)
    }, 0L)
  }
  positions
}

check_all_cutoffs_used <- function(table, cutoffs, call) {
  unused <- setdiff(grep("at(most|least)$", name_key(names(table))), cutoffs)
  if (length(unused) > 0) {
    abort_table(c(
      "{.arg x} has the column {.val {names(table)[unused[1]]}}, which fits no hypothesis.",
      i = "For this {.arg theta}, the cut-offs are {.val {names(cutoffs)}}."
    ), call)
  }
}

# The other columns that are named like cut-offs: `Ac.1`, or `Tightened Ac` with `Tightened Re`.
rival_cutoffs <- function(table, cutoffs, theta) {
  others <- setdiff(seq_along(table), cutoffs)
  names <- names(table)[others]
  stems <- sub("[0-9]+$", "", name_key(names))
  has <- function(words) has_word(names, words)
  is_chance <- has("p|pr|prob|probability|chance|risk|rate|quality")
  accepts <- has("acc?|accept|acceptance") & !is_chance
  rejects <- has("rej?|reject|rejection") & !is_chance
  is_twin <- is_named(stems, c(accept_names, reject_names)) |
    stems %in% name_key(wide_columns(theta)$name)
  others[is_twin | (accepts | rejects) & any(accepts) & any(rejects)]
}
