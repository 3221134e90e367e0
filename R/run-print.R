#' @rdname sequential_run
#' @export
print.sequential_run <- function(x, ...) {
  run <- check_run(x, "x")
  writeLines(section_lines(list(
    section(NULL, beyond_null_sentence(run)), analyses_section(run, most_printed_analyses),
    section(NULL, verdict_sentence(run), run_details(run)), section(NULL, overrun_sentences(run))
  )))
  invisible(x)
}

# The path of yes-or-no data has its successes only.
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

beyond_null_sentence <- function(run) {
  if (!is_known_beyond(run)) {
    return(NULL)
  }
  theta <- run$test$theta
  facts <- facts_of(run$test)
  is_above <- tested_sides(theta) == "less"
  nearest <- hypothesis_labels(theta)[rising_order(theta)[null_rank(theta) + 1 - 2 * is_above]]
  paste0(
    "The data lie beyond the null: the plain ", level_phrase(run), " for the ", facts$parameter,
    " is wholly ", if (is_above) "above " else "below ",
    format_each(null_ends(theta, 2 * is_above - 1), 7), ", on the side away from ", nearest, ".",
    if (is_harm_beyond_null(run$test)) {
      paste0(" If ", nearest, " is a benefit, this is a sign of harm.")
    }
  )
}

level_phrase <- function(run) {
  paste0(format_each(100 * run$conf_level, 7), "% interval")
}

verdict_sentence <- function(run) {
  words <- words_of(run$test)
  state <- size_phrase(run$n, words)
  if (!is.na(total_of(run))) {
    state <- paste(words$total_phrase(total_of(run), observed_of(run)), "in", state)
  }
  if (!run$stopped) {
    state <- paste(if (run$n == 0) "no data" else state, "so far")
    if (isTRUE(run$certain > 0)) {
      return(paste0("The verdict is already certain, with ", state, ": ",
                    decision_words(run$test, run$certain), "."))
    }
    lead <- if (is_known_beyond(run)) "The rule has no stop here: " else "Continue sampling: "
    return(paste0(lead, state, "."))
  }
  decision <- max(run$decision, 0, na.rm = TRUE)
  if (decision == 0 && !has_own_word(run$test, 0)) {
    return(paste0("The test ended undecided, with ", state, "."))
  }
  paste0(if (invites_going_on(run)) "Unless overruled, stop" else "Stop",
         decision_clause(run$test, decision), ", with ", state, ".")
}

# What follows the word "stop".
decision_clause <- function(test, decision) {
  if (has_own_word(test, decision)) {
    return(paste0(": ", decision_words(test, decision)))
  }
  labels <- hypothesis_labels(test$theta)
  null <- printed_null(test)
  own <- if (is.na(null)) decision else null
  named <- paste0(if (text_key(labels[own]) == "null") "the ", labels[own], " (",
                  format_hypotheses(test$theta[own]), ")")
  if (is.na(null)) {
    paste(" and accept", named)
  } else if (decision == null) {
    paste0(": ", named, " is not rejected")
  } else {
    paste(" and reject", named, "in favour of", labels[decision])
  }
}

run_details <- function(run) {
  words <- words_of(run$test)
  c(
    if (run$stopped) {
      c(
        undecided_sentences(run), estimate_sentences(run), p_value_sentence(run),
        null_stands_sentence(run)
      )
    } else {
      c(next_stop_sentences(run, words), repeated_sentence(run))
    },
    repeated_differs_sentence(run),
    words$run_sentences(run),
    futility_sentences(run, words),
    if (run$unused > 0 && is.null(run[["overrun"]])) {
      later <- paste("later", words$units)
      paste0("Not used: ", count_of(run$unused, later[1], later[2]), ".")
    },
    if (!is.null(run$failure)) {
      failures <- vapply(utils::head(run$failure, 30), in_words, "")
      own <- run$test[["words"]]$success
      paste0(if (is.null(own)) "Counted as a failure" else paste("Not counted as", own[2]), ": ",
             toString(failures, width = 80), ".")
    }
  )
}

next_stop_sentences <- function(run, words) {
  sizes <- reached_size(c(run$earliest_stop, run$test$max_n), run$test)
  c(
    if (isTRUE(run$certain > 0)) "Further data can change the estimate, but not the verdict.",
    paste0("The test can next stop at ", words$size_label, " ", format_count(sizes[1]),
           ", and takes at most ", format_count(sizes[2]), "."),
    if (!is.null(run[["analyses"]]) && run$n > 0.9 * run$test$max_n) {
      "If this was the last analysis, give `final = TRUE`."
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

futility_sentences <- function(run, words) {
  if (is_binding(run$test)) {
    return(NULL)
  }
  c(
    if (!is.na(run$overruled)) {
      paste0("A stop ", words$for_futility, " was first overruled at ", format_count(run$overruled),
             ".")
    },
    if (invites_going_on(run)) {
      paste0("This stop ", if (!words$is_plain) "for futility ",
             "does not bind: the study may go on, and keeps its ", words$type_one, ".")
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
