#' @rdname summary.sequential_test
#' @export
print.sequential_test <- function(x, ...) {
  check_test(x, "x")
  writeLines(test_lines(x))
  invisible(x)
}

test_lines <- function(test) {
  theta <- test$theta
  facts <- facts_of(test)
  has_classes <- is.list(theta)
  values <- if (has_classes) format_hypotheses(theta) else format_column(theta, 7)
  c(
    format_prose(paste(
      method_titles[[test$method]], "of", length(theta),
      if (has_classes) "classes of" else "hypotheses on", facts$subject
    )),
    format_prose(schedule_sentence(test, facts)),
    rule_lines(test, facts),
    "",
    format_table(c(
      list(`If true` = hypothesis_labels(theta)),
      stats::setNames(list(values), capitalised(facts$parameter)),
      error_columns(test),
      outcome_columns(test, facts)
    )),
    paragraph(
      if (has_classes) "Each figure is the worst over its class. None applies between the classes.",
      power_sentence(test), replanning_sentence(test)
    ),
    if (!is.null(test$certificate)) c("", certificate_lines(test))
  )
}

outcome_columns <- function(test, facts) {
  target <- test$undecided_target
  # With a limit too, the table needs a shorter heading to fit.
  noun <- if (is.null(target)) facts$size_noun else sub("sample ", "", facts$size_noun)
  c(
    if (any(c(test$undecided, target) > 0)) list(Undecided = format_column(test$undecided)),
    if (!is.null(target)) list(Limit = format_column(target)),
    stats::setNames(list(format_size(test$ess, size_decimals(test))), paste("Expected", noun))
  )
}

# The looks up to which the rule is printed, and drawn with its numbers.
few_looks <- 10

rule_lines <- function(test, facts) {
  table <- if (length(looks_in_reach(test)) <= few_looks) wide_table_if_orderly(test)
  if (is.null(table)) {
    return(NULL)
  }
  if (all(table$n == table$until)) {
    table$until <- NULL
  }
  sizes <- intersect(c("n", "until"), names(table))
  table[sizes] <- lapply(table[sizes], format_exposures)
  cutoffs <- wide_columns(test$theta)$name
  table[cutoffs] <- lapply(table[cutoffs], format_cutoffs, test)
  cells <- lapply(table, function(column) ifelse(is.na(column), "-", column))
  heading <- paste("Stop and accept a hypothesis with", facts$rule_phrase, "so far:")
  c("", heading, format_table(cells, 0))
}

# Cut-offs as text, or NA.
format_cutoffs <- function(x, test) {
  decimals <- max(-floor(log10(facts_of(test)$resolution)), 0)
  replace(trimws(format_size(round(as.double(x), decimals) + 0, decimals)), is.na(x), NA)
}

power_sentence <- function(test) {
  if (length(test$theta) == 2) {
    labels <- hypothesis_labels(test$theta)
    power <- 1 - test$errors[2, 1] - test$undecided[[2]]
    # Enough digits that a power just short of 1 is not printed as 1.
    digits <- min(max(3, 1 - floor(log10(max(1 - power, 1e-14)))), 15)
    paste0(
      "With ", labels[1], " as the null hypothesis, the type I error is ",
      if (is.list(test$theta)) "at most ", format_each(test$errors[1, 2], 3), ", and the power at ",
      labels[2], " is ", if (is.list(test$theta)) "at least ", format_size(power, digits), "."
    )
  }
}

schedule_sentence <- function(test, facts) {
  units <- facts$units[2]
  most <- format_count(test$max_n)
  if (is.null(test$looks)) {
    return(paste0("It takes ", units, " one at a time, ", most, " at most."))
  }
  looks <- looks_in_reach(test)
  spare <- if (test$max_n < test$horizon) " It never needs a later look."
  if (length(looks) == 1) {
    return(paste0("It takes exactly ", size_phrase(looks, facts), ".", spare))
  }
  if (is.null(test$accept_at)) {
    after <- paste("It can stop after", format_looks(looks), units)
    return(paste0(after, ", and takes at most ", most, ".", spare))
  }
  own <- Filter(length, lapply(test$accept_at, intersect, looks))
  own <- paste(names(own), "after", vapply(own, format_looks, ""), units, collapse = "; ")
  paste0("It can accept ", own, ". It takes at most ", most, ".", spare)
}

format_looks <- function(looks) {
  shown <- function(places) format_exposures(looks[places])
  last <- length(looks)
  if (last > 3 && all(diff(looks) == 1)) {
    return(paste(shown(1), "to", shown(last)))
  }
  toString(if (last > 6) c(shown(1:3), "...", shown(last)) else shown(seq_len(last)))
}

# With targets for pairs, each row shows the error that comes nearest to its target.
error_columns <- function(test) {
  alpha <- test$alpha
  if (!is.matrix(alpha)) {
    errors <- list(`Error rate` = format_column(error_rate(test)))
    return(c(errors, if (!is.null(alpha)) list(Target = format_column(alpha))))
  }
  share <- ifelse(is.na(alpha), test$errors - 2, test$errors / alpha)
  diag(share) <- -Inf
  pairs <- cbind(seq_len(nrow(alpha)), apply(share, 1, which.max))
  list(
    `Taken for` = hypothesis_labels(test$theta)[pairs[, 2]],
    `Error rate` = format_column(test$errors[pairs]),
    Target = ifelse(is.na(alpha[pairs]), "none", format_column(alpha[pairs]))
  )
}

range_phrase <- function(test) {
  paste("from", paste(format_each(range(inner_ends(test$theta)), 7), collapse = " to "))
}
