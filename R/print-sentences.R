# What printing, a summary and a report say of a test.

# The chance of not accepting each hypothesis when it is true.
miss_rates <- function(test) {
  misses <- error_rate(test) + test$undecided
  # In a class the two can be worst at different values, but a target on their sum holds at all.
  replace(misses, test$power_for, pmin(misses[test$power_for], test$alpha[test$power_for]))
}

power_sentence <- function(test, words) {
  null <- printed_null(test)
  if (is.na(null) || words$is_plain) {
    return(NULL)
  }
  labels <- hypothesis_labels(test$theta)
  misses <- miss_rates(test)
  power <- 1 - misses[-null]
  # Enough digits that a power just short of 1 is not printed as 1.
  least_miss <- min(misses[-null][misses[-null] > 0], 1)
  digits <- min(max(3, 1 - floor(log10(least_miss))), 15)
  is_worst <- is.list(test$theta)
  paste0(
    if (is.na(labelled_null(test$theta))) {
      paste("With", labels[null], "as the null, the")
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

schedule_sentence <- function(test, words) {
  units <- words$units[2]
  most <- format_count(reached_size(test$max_n, test))
  if (is.null(test$looks)) {
    return(paste0("It takes ", units, " one at a time, ", most, " at most."))
  }
  looks <- looks_in_reach(test)
  looks <- looks[!is_before(looks, min(test[["min_n"]] %||% 0))]
  spare <- if (test$max_n < test$horizon) " It never needs a later look."
  if (length(looks) == 1) {
    return(paste0("It takes exactly ", most, " ", words$units[1 + (most != "1")], ".", spare))
  }
  if (is.null(test$accept_at)) {
    after <- paste("It can stop after", format_looks(looks, test), units)
    return(paste0(after, ", and takes at most ", most, ".", spare))
  }
  own <- lapply(test$accept_at, intersect, looks)
  own <- paste0("with \"", decision_words(test, seq_along(own)), "\" after ",
                vapply(own, format_looks, "", test), " ", units)[lengths(own) > 0]
  paste0("It can stop ", paste(own, collapse = "; "), ". It takes at most ", most, ".", spare)
}

format_looks <- function(looks, test) {
  shown <- function(places) format_planned(looks[places], test)
  last <- length(looks)
  if (last > 3 && all(diff(looks) == 1)) {
    return(paste(shown(1), "to", shown(last)))
  }
  toString(if (last > few_looks) c(shown(1:3), "...", shown(last)) else shown(seq_len(last)))
}

range_phrase <- function(test) {
  paste("from", paste(format_each(range(inner_ends(test$theta)), 7), collapse = " to "))
}
