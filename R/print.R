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
    paragraph(schedule_sentence(test, facts), condition_sentences(test))[-1],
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
      power_sentence(test), sides_sentence(test), binding_sentence(test),
      power_target_sentence(test),
      spending_sentence(test), replanning_sentence(test), against_data_sentence(test)
    ),
    paragraph(facts$basis_sentences(test)),
    if (!is.null(test$certificate) || test$method == "dbc") c("",
                                                              format_prose(objective_line(test))),
    if (!is.null(test$certificate)) certificate_lines(test)
  )
}

outcome_columns <- function(test, facts) {
  target <- test$undecided_target
  # With a limit too, the table needs a shorter heading to fit.
  noun <- if (is.null(target)) facts$size_noun else sub("sample |number of ", "", facts$size_noun)
  c(
    if (any(c(test$undecided, target) > 0)) list(Undecided = format_column(test$undecided)),
    if (!is.null(target)) list(Limit = format_column(target)),
    stats::setNames(list(format_mean_size(test$ess, test)), paste("Expected", noun))
  )
}

# The looks up to which the rule is printed, and drawn with its numbers.
few_looks <- 10

rule_lines <- function(test, facts) {
  lines <- cutoff_lines(test, facts$shown_scale, c("n", "until", "n_control", "n_treated"))
  if (is.null(lines)) {
    return(NULL)
  }
  c(
    "", paste("Stop and accept a hypothesis with", facts$rule_phrase, "so far:"), lines,
    # The estimates would be those of the planned split.
    if (facts$two_arms && !(facts$is_two_rates && !is.null(test$lattice$controls))) {
      c(
        paste0("The same cut-offs as ", facts$plain_estimate, "s",
               if (facts$is_two_rates) ", roughly and at the planned control rate", ":"),
        cutoff_lines(test, "estimate", "n")
      )
    }
  )
}

# A test's few looks on a scale, with those of some columns of `sizes` that say anything.
cutoff_lines <- function(test, scale, sizes) {
  table <- if (length(looks_in_reach(test)) <= few_looks) wide_table_if_orderly(test, scale)
  if (is.null(table)) {
    return(NULL)
  }
  sizes <- setdiff(intersect(sizes, names(table)), if (all(table$n == table$until)) "until")
  cells <- c(
    lapply(table[sizes], format_exposures),
    lapply(table[wide_columns(test$theta)$name], format_cutoffs, test, scale),
    table[intersect("otherwise", names(table))]
  )
  format_table(lapply(cells, function(column) ifelse(is.na(column), "-", column)), 0)
}

power_sentence <- function(test) {
  null <- printed_null(test)
  if (is.na(null)) {
    return(NULL)
  }
  labels <- hypothesis_labels(test$theta)
  misses <- error_rate(test) + test$undecided
  # In a class the two can be worst at different values, but a target on their sum holds at all.
  misses[test$power_for] <- pmin(misses[test$power_for], test$alpha[test$power_for])
  power <- 1 - misses[-null]
  # Enough digits that a power just short of 1 is not printed as 1.
  least_miss <- min(misses[-null][misses[-null] > 0], 1)
  digits <- min(max(3, 1 - floor(log10(least_miss))), 15)
  is_worst <- is.list(test$theta)
  paste0(
    if (is.na(labelled_null(test$theta))) {
      paste("With", labels[null], "as the null hypothesis, the")
    } else {
      "The"
    },
    " type I error is ", if (is_worst || has_real_figures(test)) "at most ",
    format_each(guarded_errors(test)[null], 3),
    ", and the power ",
    paste0("at ", labels[-null], " is ", if (is_worst) "at least ", format_size(power, digits),
           collapse = ", and "), "."
  )
}

# The share of a two-sided null's errors that is on the lower side, unless it is about a half.
uneven_share <- function(test) {
  null <- printed_null(test)
  if (!is_two_sided(test$theta, null)) {
    return(NULL)
  }
  place <- null_rank(test$theta, null)
  errors <- test$errors[null, rising_order(test$theta)]
  share <- sum(errors[seq_len(place - 1)]) / sum(errors[-place])
  if (isTRUE(abs(share - 0.5) > 0.025)) share
}

sides_sentence <- function(test) {
  if (isTRUE(test[["halved"]])) {
    return("Each side of the null has half of its target.")
  }
  share <- round(100 * uneven_share(test))
  if (length(share) == 1) {
    paste0("Its two sides are unequal: ", share, "% of the null's errors are below it, and ",
           100 - share, "% above.")
  }
}

against_data_sentence <- function(test) {
  if (!isTRUE(test$against_data)) {
    return(NULL)
  }
  cause <- if (isTRUE(test$replanned$after > 0)) {
    "The looks that were kept, or the targets, force this test to go against the data."
  } else {
    paste(
      "The targets force this test to go against the data: no",
      if (test$method == "msprt") "MSPRT" else "test", "was found that meets them otherwise",
      "within its horizon."
    )
  }
  paste0(
    cause, " It can accept a hypothesis although the data have passed its neighbour",
    if (length(test$theta) > 2) ", or favour a distant one", "."
  )
}

power_target_sentence <- function(test) {
  if (!is.null(test$power_for)) {
    paste0("The target of ", toString(hypothesis_labels(test$theta)[test$power_for]),
           " is a power, so it covers the errors and the undecided ends together.")
  }
}

schedule_sentence <- function(test, facts) {
  units <- facts$units[2]
  most <- format_count(test$max_n)
  if (is.null(test$looks)) {
    return(paste0("It takes ", units, " one at a time, ", most, " at most."))
  }
  looks <- looks_in_reach(test)
  looks <- looks[!is_before(looks, min(test[["min_n"]] %||% 0))]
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
  if (test$method == "spending" && !is.null(test$replanned)) {
    return(lapply(list(`Error rate` = error_rate(test), Planned = test$replanned$error_rate),
                  format_column))
  }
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
