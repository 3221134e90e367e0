# A rule for people to read: a column for each decision, with the range that leads to it.

# The looks up to which the rule is printed.
few_looks <- 10

# NULL for a test with more than the `most` looks, or with no wide table.
rule_section <- function(test, words, scale = words$shown_scale, with_arms = FALSE,
                         most = few_looks, heading = NULL) {
  table <- if (length(looks_in_reach(test)) <= most) wide_table_if_orderly(test, scale)
  if (!is.null(table)) {
    section(heading %||% paste("Stop with", words$rule_phrase, "so far:"),
            rule_table(table, test, words, scale, with_arms))
  }
}

# Rows of a wide table. Any `blanks` follow their sizes.
rule_table <- function(table, test, words, scale, with_arms = FALSE, blanks = NULL) {
  sizes <- format_spans(table$n, table$until, test)
  arms <- if (with_arms) table[intersect(c("n_control", "n_treated"), names(table))]
  otherwise <- ifelse(is.na(table[["otherwise"]]), "-", "otherwise")
  number_table(c(
    stats::setNames(list(sizes), words$size_axis),
    stats::setNames(lapply(arms, format_planned, test), c("Control", "Treated")[seq_along(arms)]),
    blanks,
    range_columns(table, test, scale),
    stats::setNames(list(otherwise), decision_words(test, 0))[length(otherwise) > 0]
  ))
}

format_spans <- function(from, to, test) {
  ifelse(from == to, format_planned(from, test),
         paste0(format_planned(from, test), "-", format_planned(to, test)))
}

# The cut-offs in the columns of a wide table, with `more` decimals than usual.
range_columns <- function(table, test, scale, more = 0) {
  columns <- wide_columns(test$theta)
  cutoffs <- unname(as.list(table)[columns$name])
  shown <- Map(function(x, side) format_cutoffs(x, test, scale, side == "most", more), cutoffs,
               columns$side)
  last <- length(cutoffs)
  rising <- rising_order(test$theta)
  null <- null_of(test$theta)
  # Where two cut-offs are equal, data right on them reject the null.
  outer <- function(own, next_to, sign) {
    is_tied <- (cutoffs[[own]] == cutoffs[[next_to]] & columns$decision[own] == null) %in% TRUE
    ifelse(is.na(shown[[own]]), "-", paste0(sign, ifelse(is_tied, " ", "= "), shown[[own]]))
  }
  middle <- lapply(2 * seq_len(length(rising) - 2), function(i) {
    ends <- shown[i + 0:1]
    range <- ifelse(ends[[1]] == ends[[2]], ends[[1]], paste(ends[[1]], "to", ends[[2]]))
    ifelse(is.na(range), "-", range)
  })
  stats::setNames(c(list(outer(1, 2, "<")), middle, list(outer(last, last - 1, ">"))),
                  decision_words(test, rising))
}

# The same rule for two arms on the scale of their estimate, unless those would be the estimates of
# a split that the study does not have.
estimate_rule_section <- function(test, words, most = few_looks) {
  if (words$two_arms && !(words$is_two_rates && !is.null(test$lattice$controls))) {
    rule_section(test, words, "estimate", most = most, heading = paste0(
      "The same cut-offs as ", words$plain_estimate, "s",
      if (words$is_two_rates) ", roughly and at the planned control rate", ":"
    ))
  }
}
