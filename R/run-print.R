#' @rdname sequential_run
#' @export
print.sequential_run <- function(x, ...) {
  writeLines(c(
    beyond_null_lines(x), analysis_lines(x), one_line(verdict_sentence(x)),
    format_prose(paste(run_details(x), collapse = " ")), paragraph(overrun_sentences(x))
  ))
  invisible(x)
}

# The path of yes-or-no data has its successes only, as has a run from the first release.
total_of <- function(run) {
  run[["total"]] %||% run[["successes"]]
}

# The plain estimate.
observed_of <- function(run) {
  run[["observed"]] %||%
    if (run$n > 0) rescale(total_of(run), run$n, run$test, "estimate") else NA_real_
}

# A run from an earlier release has none.
median_of <- function(run) {
  run[["median_estimate"]] %||% NA_real_
}

# A run from an earlier release does not say.
is_known_beyond <- function(run) {
  isTRUE(run[["beyond_null"]])
}

beyond_null_lines <- function(run) {
  if (!is_known_beyond(run)) {
    return(NULL)
  }
  theta <- run$test$theta
  facts <- facts_of(run$test)
  is_above <- tested_sides(theta) == "less"
  nearest <- hypothesis_labels(theta)[rising_order(theta)[null_rank(theta) + 1 - 2 * is_above]]
  c(format_prose(
    "The data lie beyond the null: the plain ", level_phrase(run), " for the ", facts$parameter,
    " is wholly ", if (is_above) "above " else "below ",
    format_each(null_ends(theta, 2 * is_above - 1), 7), ", on the side away from ", nearest, ".",
    if (facts$two_arms) paste0(" If ", nearest, " is a benefit, this is a sign of harm.")
  ), "")
}

level_phrase <- function(run) {
  paste0(format_each(100 * run$conf_level, 7), "% interval")
}

verdict_sentence <- function(run) {
  facts <- facts_of(run$test)
  state <- size_phrase(run$n, facts)
  if (!is.na(total_of(run))) {
    state <- paste(facts$total_phrase(total_of(run), observed_of(run)), "in", state)
  }
  if (!run$stopped) {
    lead <- if (is_known_beyond(run)) "The rule has no stop here: " else "Continue sampling: "
    return(paste0(lead, if (run$n == 0) "no data" else state, " so far."))
  }
  if (is.na(run$decision)) {
    return(paste0("The test ended undecided, with ", state, "."))
  }
  paste0(
    if (invites_going_on(run)) "Unless overruled, stop" else "Stop", " and accept ",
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
        null_stands_sentence(run)
      )
    } else {
      c(paste0(
        "The test can next stop at ", facts$size_label, " ", format_count(run$earliest_stop),
        ", and takes at most ", format_count(run$test$max_n), "."
      ), repeated_sentence(run))
    },
    repeated_differs_sentence(run),
    facts$run_sentences(run),
    futility_sentence(run),
    if (!run$stopped) outlook_sentences(run),
    if (run$unused > 0 && is.null(run[["overrun"]])) {
      later <- paste("later", facts$units)
      paste0("Not used: ", count_of(run$unused, later[1], later[2]), ".")
    },
    if (!is.null(run$failure)) {
      failures <- vapply(utils::head(run$failure, 30), in_words, "")
      paste0("Counted as a failure: ", toString(failures, width = 80), ".")
    }
  )
}

outlook_sentences <- function(run) {
  c(
    if (!is.null(run[["analyses"]]) && run$n > 0.9 * run$test$max_n) {
      "If this was the last analysis, give `final = TRUE`."
    },
    if (isTRUE(run$certain > 0)) {
      paste0(
        "The verdict is already certain: whatever comes, the test will accept ",
        hypothesis_labels(run$test$theta)[run$certain], "."
      )
    }
  )
}

# Whether a run has come to a stop for futility that does not bind.
is_advice <- function(run) {
  test <- run$test
  !is.null(run) && !is_binding(test) && run$decision %in% test$null && run$n < test$max_n
}

invites_going_on <- function(run) {
  is_advice(run) && !is_known_beyond(run)
}

futility_sentence <- function(run) {
  if (is_binding(run$test)) {
    return(NULL)
  }
  c(
    if (!is.na(run$overruled)) {
      paste0("A stop for futility was first overruled at ", format_count(run$overruled), ".")
    },
    if (invites_going_on(run)) {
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

# Two digits of an interval's width, and three of each number at least.
interval_digits <- function(conf_int) {
  needed <- 2 + ceiling(log10(max(abs(conf_int)) / diff(conf_int)))
  min(max(3, needed[is.finite(needed)]), 15)
}

estimate_sentences <- function(run) {
  facts <- facts_of(run$test)
  digits <- interval_digits(run$conf_int)
  level <- level_phrase(run)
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
    if (!is.na(observed_of(run))) {
      paste0("The plain ", facts$plain_estimate, " is ", format_each(observed_of(run), digits),
             ". ")
    },
    "Allowing for the stopping rule, the ", facts$parameter, " is estimated at ",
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
  by <- if (facts_of(run$test)$two_arms) "estimate" else facts_of(run$test)$plain_estimate
  paste0(
    "The ", p_value_phrase(null_p_value(run$p_values, theta)$p_value, theta), ", in the ",
    if (run$ordering == "stagewise") "stage-wise" else by, " ordering.",
    if (!is.null(uneven_share(run$test))) {
      " It and the interval treat both sides alike, which the rule does not, so they can disagree
       with the verdict."
    }
  )
}

p_value_phrase <- function(p_value, theta) {
  paste0(if (is_two_sided(theta)) "two" else "one", "-sided p-value against ",
         hypothesis_labels(theta)[null_of(theta)], " is ", format_p_value(p_value))
}

# A p-value within the target looks like a rejection, but the rule may not use all of its target.
null_stands_sentence <- function(run) {
  test <- run$test
  stands <- run$decision %in% printed_null(test) && !is.na(run$decision) && !is_advice(run)
  if (!stands || run$ordering != "stagewise" || is.null(run$p_values)) {
    return(NULL)
  }
  found <- null_p_value(run$p_values, test$theta)
  sides <- length(tested_sides(test$theta))
  if (found$p_value > null_target(test)) {
    return(NULL)
  }
  own <- sides * side_error(test, found$side)
  if (found$p_value > own) {
    paste0(
      "That is within the target of ", format_each(null_target(test), 3), ", yet the null stands: ",
      "the cut-offs can use only ", format_each(own, 3), " of the target, and the p-value is ",
      "above that."
    )
  }
}

overrun_sentences <- function(run) {
  overrun <- run[["overrun"]]
  if (is.null(overrun)) {
    return(NULL)
  }
  facts <- facts_of(run$test)
  digits <- interval_digits(overrun$conf_int)
  c(
    paste0("The data went on after the stop, to ", size_phrase(overrun$n, facts), "."),
    if (!anyNA(overrun[c("median_estimate", "p_value")])) {
      paste0(
        "With all of them, the ", facts$parameter, " is estimated at ",
        format_each(overrun$median_estimate, digits), " (", level_phrase(run), " ",
        paste(format_each(overrun$conf_int, digits), collapse = " to "), "), and the ",
        p_value_phrase(overrun$p_value, run$test$theta), "."
      )
    },
    if (isTRUE(overrun$agrees)) "That supports the verdict.",
    if (isFALSE(overrun$agrees)) "That does not support the verdict: report both.",
    if (lies_beyond_null(overrun$conf_int, run$test$theta)) {
      paste0("That interval lies beyond the null, away from every hypothesis",
             if (facts$two_arms) ", which may be a sign of harm", ".")
    }
  )
}

# Far enough out a p-value underflows, and well before that it loses its digits.
format_p_value <- function(p) {
  if (p < least_walk_target) paste("below", least_walk_target) else format_each(p, 3)
}
