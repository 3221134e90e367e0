# What printing says of a run's estimate, interval and p-value.

# Two digits of an interval's width, and three of each number at least.
interval_digits <- function(conf_int) {
  needed <- 2 + ceiling(log10(max(abs(conf_int)) / diff(conf_int)))
  min(max(3, needed[is.finite(needed)]), 15)
}

# The search for the median finds one of 0 only to within rounding.
printed_median <- function(run) {
  is_zero <- abs(median_of(run)) < 1e-6 * diff(run$conf_int) && run$conf_int[1] < 0
  if (isTRUE(is_zero && all(is.finite(run$conf_int)))) 0 else median_of(run)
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
  paste0(
    if (!is.na(observed_of(run))) {
      paste0("The plain ", facts$plain_estimate, " is ", format_each(observed_of(run), digits),
             ". ")
    },
    "Allowing for the stopping rule, the ", facts$parameter, " is estimated at ",
    format_each(printed_median(run), digits), " (median-unbiased; ", level, " ", limits, ")."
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
    paste0("The data went on after the stop, to ", size_phrase(overrun$n, words_of(run$test)), "."),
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
             if (is_harm_beyond_null(run$test)) ", which may be a sign of harm", ".")
    }
  )
}

# Far enough out a p-value underflows, and well before that it loses its digits.
format_p_value <- function(p) {
  if (p < least_walk_target) paste("below", least_walk_target) else format_each(p, 3)
}
