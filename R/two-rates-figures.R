# The errors of two proportions over their range of control rates, and what their figures rest on.

# A test from before format 4 that is not exact rests on the plain normal approximation.
has_real_figures <- function(test) {
  isTRUE(test[["exact"]]) || isTRUE(test[["lattice"]][["is_corrected"]])
}

as_if_normal <- function(test) {
  test$lattice[c("is_exact", "is_corrected")] <- FALSE
  test
}

# The largest chance of some `decisions` under `theta` as its `error`, and its `control` rate.
worst_chance <- function(test, theta, decisions, overruled = FALSE, call = caller_env()) {
  engine(rs_worst_chance, test, as.double(theta), as.integer(decisions), overruled, call = call)
}

worst_errors <- function(test, call = caller_env()) {
  if (!facts_of(test)$is_two_rates) {
    return(NULL)
  }
  places <- seq_along(test$theta)
  worst <- lapply(places, function(j) {
    if (j == test$null && has_real_figures(test)) {
      return(list(error = test$error_rate[[j]], control = test$worst_control[[1]]))
    }
    worst_chance(test, test$theta[[j]], places[-j], call = call)
  })
  data.frame(theta = unname(test$theta), error_rate = vapply(worst, `[[`, 0, "error"),
             control = vapply(worst, `[[`, 0, "control"))
}

worst_error_section <- function(test, worst) {
  if (!is.null(worst)) {
    section(paste("Worst error rates at", control_range_phrase(test$model$control_range)), list(
      `If true` = hypothesis_labels(test$theta), `Error rate` = format_column(worst$error_rate),
      `At control rate` = format_each(worst$control, 3)
    ))
  }
}

control_range_phrase <- function(ends) {
  paste("control rates from", paste(format_each(ends, 3), collapse = " to "))
}

two_rates_sentences <- function(test) {
  if (!has_real_figures(test)) {
    return("At these sizes all figures rest on the normal approximation, which is within about 2% of
            each error.")
  }
  c(
    worst_null_sentence(test),
    "The other errors are for the planned rate.",
    nominal_sentence(test),
    if (test$exact) {
      "Errors, power and expected sizes are exact, from the two binomial distributions."
    } else {
      paste("At these sizes the figures are approximate: the", words_of(test)$type_one,
            "to about 0.5% of itself, and the power to 0.002.")
    }
  )
}

worst_null_sentence <- function(test) {
  null <- test$theta[[test$null]]
  possible <- if (is_ratio_of_rates(test$model)) c(0, 1 / null) else c(0, 1) - null
  ends <- pmin(pmax(test$model$control_range, possible[1]), possible[2])
  rates <- format_each(test$worst_control, 3)
  is_overruled <- is_binding(test) && test$non_binding_error > test$error_rate[[test$null]]
  paste0(
    "The ", words_of(test)$type_one, " is the worst at ", control_range_phrase(ends),
    ", and is reached at ", rates[2 - is_binding(test)],
    if (isTRUE(is_overruled) && !words_of(test)$is_plain) {
      paste0(" (with futility overruled, at ", rates[2], ")")
    },
    ". At the planned rate, with every stop taken, it is ",
    format_each(sum(test$errors[test$null, ]), 3), "."
  )
}

# A plan from elsewhere was made for the error that the normal approximation gives it.
nominal_sentence <- function(test) {
  if (!is.null(test$alpha)) {
    return(NULL)
  }
  real <- guarded_errors(test)[[test$null]]
  chances <- engine(rs_stopping, as_if_normal(test), test$theta[[test$null]], test$max_n,
                    !is_binding(test))[[1]]
  nominal <- sum(chances[-c(1, test$null + 1)])
  paste0(
    "The normal approximation gives this plan ", format_each(nominal, 3), ", which the ",
    if (test$exact) "exact " else "real ", format_each(real, 3),
    if (real > nominal) paste0(" passes by ", ceiling(100 * (real / nominal - 1)), "%."),
    if (real <= nominal) " does not pass."
  )
}

two_rates_run_sentence <- function(run) {
  if (is.null(run$p_values)) {
    return(NULL)
  }
  if (!null_p_value(run$p_values, run$test$theta)$side %in% run[["real_sides"]]) {
    return("These figures rest on the normal approximation.")
  }
  paste(
    "The p-value is", if (run$test$exact) "exact, and" else "as accurate as the error rates, and",
    "for the worst control rate in the plan's range. The estimate and the interval rest on the
     normal approximation, shifted to agree with it."
  )
}
