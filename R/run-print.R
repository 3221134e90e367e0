#' @rdname sequential_run
#' @export
print.sequential_run <- function(x, ...) {
  writeLines(c(verdict_sentence(x), format_prose(paste(run_details(x), collapse = " "))))
  invisible(x)
}

# The path of yes-or-no data has its successes only, as has a run from the first release.
total_of <- function(run) {
  run[["total"]] %||% run[["successes"]]
}

verdict_sentence <- function(run) {
  facts <- facts_of(run$test)
  state <- size_phrase(run$n, facts)
  if (!is.na(total_of(run))) {
    state <- paste(facts$total_phrase(total_of(run)), "in", state)
  }
  if (!run$stopped) {
    return(paste0("Continue sampling: ", if (run$n == 0) "no data" else state, " so far."))
  }
  if (is.na(run$decision)) {
    return(paste0("The test ended undecided, with ", state, "."))
  }
  paste0(
    "Stop and accept ", hypothesis_labels(run$test$theta)[run$decision],
    " (", format_hypotheses(run$test$theta[run$decision]), "), with ", state, "."
  )
}

run_details <- function(run) {
  facts <- facts_of(run$test)
  c(
    if (run$stopped) {
      c(undecided_sentences(run), estimate_sentences(run), p_value_sentence(run))
    } else {
      paste0(
        "The test can next stop at ", if (facts$exposures) "exposure" else facts$units[1], " ",
        format_count(run$earliest_stop),
        ", and takes at most ", format_count(run$test$max_n), "."
      )
    },
    if (!run$stopped && isTRUE(run$certain > 0)) {
      paste0(
        "The verdict is already certain: whatever comes, the test will accept ",
        hypothesis_labels(run$test$theta)[run$certain], "."
      )
    },
    if (run$unused > 0) {
      later <- paste("later", facts$units)
      paste0("Not used: ", count_of(run$unused, later[1], later[2]), ".")
    },
    if (!is.null(run$failure)) {
      failures <- vapply(utils::head(run$failure, 30), in_words, "")
      paste0("Counted as a failure: ", toString(failures, width = 80), ".")
    }
  )
}

undecided_sentences <- function(run) {
  if (is.na(run$decision)) {
    paste(
      "Stop, and accept no hypothesis: the rule cannot decide on these data at its error rates.",
      "Take the action that was planned for this case, such as a pause or a new sample later.",
      "Do not add observations to this run, since its error rates would no longer hold."
    )
  }
}

estimate_sentences <- function(run) {
  # Two digits of the interval's width, and three of each number at least.
  facts <- facts_of(run$test)
  needed <- 2 + ceiling(log10(max(abs(run$conf_int)) / diff(run$conf_int)))
  digits <- min(max(3, needed[is.finite(needed)]), 15)
  interval <- paste0(
    format_each(100 * run$conf_level, 7), "% interval ",
    paste(format_each(run$conf_int, digits), collapse = " to ")
  )
  if (anyNA(run$conf_int)) {
    return("The data are too extreme for an interval.")
  }
  if (is.na(run$estimate)) {
    reason <- if (is.na(total_of(run))) {
      "The last batch hides the count at the stop, so there is no estimate."
    } else {
      "The data are too extreme for an unbiased estimate."
    }
    interval <- sub("interval", paste("interval for the", facts$parameter, "is"), interval)
    return(paste0(reason, " The ", interval, "."))
  }
  c(
    paste0(
      "The plain ", facts$plain_estimate, " is ", format_each(total_of(run) / run$n, digits),
      ". Allowing for the stopping rule, the ", facts$parameter, " is estimated at ",
      format_each(run$estimate, digits), " (", interval, ")."
    ),
    if (run$estimate < run$conf_int[1] || run$estimate > run$conf_int[2]) {
      paste(
        "That estimate lies outside the interval: to be unbiased it leans on the earliest",
        "observations, and here the later ones told another story. Report the plain",
        facts$plain_estimate, "too."
      )
    }
  )
}

# For two hypotheses, the p-value against the first in the direction of the second.
p_value_sentence <- function(run) {
  theta <- run$test$theta
  if (length(theta) == 2 && is_ruled_out(theta[[1]], run)) {
    paste0("The items that were seen rule out ", hypothesis_labels(theta)[1], ".")
  } else if (length(theta) == 2 && !is.null(run$p_values)) {
    paste0(
      "The one-sided p-value against ", hypothesis_labels(theta)[1], " is ",
      format_each(run$p_values[1, if (rising_order(theta)[1] == 1) "greater" else "less"], 3),
      ", in the ",
      if (run$ordering == "stagewise") "stage-wise" else facts_of(run$test)$plain_estimate,
      " ordering."
    )
  }
}

# Whether a lot with one of these shares could not have given the data.
is_ruled_out <- function(shares, run) {
  items <- facts_of(run$test)$items
  marked <- round(range(shares) * items)
  is.finite(items) && (marked[2] < run$counts[1] || items - marked[1] < run$n - run$counts[2])
}
