#' @rdname sequential_run
#' @export
print.sequential_run <- function(x, ...) {
  writeLines(c(
    analysis_lines(x), one_line(verdict_sentence(x)),
    format_prose(paste(run_details(x), collapse = " "))
  ))
  invisible(x)
}

# The path of yes-or-no data has its successes only, as has a run from the first release.
total_of <- function(run) {
  run[["total"]] %||% run[["successes"]]
}

# The plain estimate.
observed_of <- function(run) {
  run[["observed"]] %||% if (run$n > 0) total_of(run) / run$n else NA_real_
}

# A run from an earlier release has none.
median_of <- function(run) {
  run[["median_estimate"]] %||% NA_real_
}

verdict_sentence <- function(run) {
  facts <- facts_of(run$test)
  state <- size_phrase(run$n, facts)
  if (!is.na(total_of(run))) {
    state <- paste(facts$total_phrase(total_of(run), observed_of(run)), "in", state)
  }
  if (!run$stopped) {
    return(paste0("Continue sampling: ", if (run$n == 0) "no data" else state, " so far."))
  }
  if (is.na(run$decision)) {
    return(paste0("The test ended undecided, with ", state, "."))
  }
  paste0(
    if (is_advice(run)) "Unless overruled, stop" else "Stop", " and accept ",
    hypothesis_labels(run$test$theta)[run$decision],
    " (", format_hypotheses(run$test$theta[run$decision]), "), with ", state, "."
  )
}

run_details <- function(run) {
  facts <- facts_of(run$test)
  c(
    if (run$stopped) {
      c(
        undecided_sentences(run), estimate_sentences(run), p_value_sentence(run),
        if (facts$is_approximate) "These figures rest on the normal approximation."
      )
    } else {
      paste0(
        "The test can next stop at ", facts$size_label, " ", format_count(run$earliest_stop),
        ", and takes at most ", format_count(run$test$max_n), "."
      )
    },
    futility_sentence(run),
    if (!run$stopped && !is.null(run[["analyses"]]) && run$n > 0.9 * run$test$max_n) {
      "If this was the last analysis, give `final = TRUE`."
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

# Whether a run has come to a stop for futility that does not bind.
is_advice <- function(run) {
  test <- run$test
  !is.null(run) && !is_binding(test) && run$decision %in% test$null && run$n < test$max_n
}

futility_sentence <- function(run) {
  if (is_binding(run$test)) {
    return(NULL)
  }
  c(
    if (!is.na(run$overruled)) {
      paste0("A stop for futility was first overruled at ", format_count(run$overruled), ".")
    },
    if (is_advice(run)) {
      "This stop for futility does not bind: the study may go on, and keeps its type I error."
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
  level <- paste0(format_each(100 * run$conf_level, 7), "% interval")
  limits <- paste(format_each(run$conf_int, digits), collapse = " to ")
  if (anyNA(run$conf_int)) {
    return("The data are too extreme for an interval.")
  }
  if (is.na(median_of(run))) {
    return(c(
      if (is.na(total_of(run))) {
        "The last batch hides the count at the stop, so there is no estimate."
      },
      paste0("The ", level, " for the ", facts$parameter, " is ", limits, ".")
    ))
  }
  # The search for the median finds one of 0 only to within rounding.
  is_zero <- abs(median_of(run)) < 1e-6 * diff(run$conf_int) && run$conf_int[1] < 0
  median <- if (isTRUE(is_zero && all(is.finite(run$conf_int)))) 0 else median_of(run)
  paste0(
    "The plain ", facts$plain_estimate, " is ", format_each(observed_of(run), digits),
    ". Allowing for the stopping rule, the ", facts$parameter, " is estimated at ",
    format_each(median, digits), " (median-unbiased; ", level, " ", limits, ")."
  )
}

# The p-value against the null, in the direction of the other hypotheses.
p_value_sentence <- function(run) {
  theta <- run$test$theta
  null <- printed_null(run$test)
  if (is.na(null)) {
    return(NULL)
  }
  label <- hypothesis_labels(theta)[null]
  if (facts_of(run$test)$rules_out(theta[[null]], run$n, run$counts)) {
    return(paste0("The data rule out ", label, "."))
  }
  if (is.null(run$p_values)) {
    return(NULL)
  }
  sides <- c("less", "greater")[rising_order(theta)[c(1, length(theta))] != null]
  by <- if (facts_of(run$test)$two_arms) "estimate" else facts_of(run$test)$plain_estimate
  paste0(
    "The ", c("one", "two")[length(sides)], "-sided p-value against ", label, " is ",
    format_p_value(min(length(sides) * run$p_values[null, sides], 1)), ", in the ",
    if (run$ordering == "stagewise") "stage-wise" else by, " ordering.",
    if (!is.null(uneven_share(run$test))) {
      " It and the interval treat both sides alike, which the rule does not, so they can disagree
       with the verdict."
    }
  )
}

# Far enough out a p-value underflows, and well before that it loses its digits.
format_p_value <- function(p) {
  if (p < least_walk_target) paste("below", least_walk_target) else format_each(p, 3)
}
