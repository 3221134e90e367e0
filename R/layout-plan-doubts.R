# Whether a plan is plausible. A table that is misread is mostly still a plan, but a useless one. A
# cause is named only if the plan has sensible errors when it is read that way.

sensible_error <- 0.25

warn_if_implausible <- function(test, plan, problem, call) {
  errors <- test$error_rate[is_offered(plan, problem$theta)]
  if (problem$scale == "z" && is_odd_for_z(test, errors)) {
    return(warn_implausible(test$error_rate, NULL, z_hint))
  }
  is_absurd <- are_absurd(errors)
  worst <- if (is_absurd) Inf else max(errors, 0)
  if (worst <= sensible_error) {
    return()
  }
  is_worth_trying <- function(reading) worst > reading$above && is_quick(reading)
  readings <- Filter(is_worth_trying, other_readings(plan, problem))
  causes <- unique(vapply(Filter(function(x) is_sensible(x, call), readings), `[[`, "", "cause"))
  if (is_absurd || length(causes) > 0) {
    warn_implausible(test$error_rate, causes)
  }
}

# Whatever its power, a plan in z values was made to guard its null.
is_odd_for_z <- function(test, errors) {
  any(errors > 0.9, test$error_rate[test$null] > sensible_error)
}

z_hint <- "Its cut-offs were read as z values. Check that they are not p-values or estimates, and
           that its sizes are in the units of {.arg model}."

warn_implausible <- function(errors, causes, hint = NULL) {
  hints <- if (length(causes) > 0) {
    paste0("Its errors would be sensible if ", causes, ".")
  } else {
    c(hint, "Check that {.arg theta} and {.arg model} are those that the plan was made for.")
  }
  warn_about("x", "suspect", c(
    "The plan in {.arg x} errs with probability {signif(max(errors), 3)} under
     {.val {names(which.max(errors))}}.",
    stats::setNames(hints, rep("i", length(hints))),
    i = "Sizes and cut-offs must be totals so far, unless you give {.arg scale}. See
         {.code ?as_sequential_test}."
  ))
}

# Which hypotheses a plan means to accept. A design from multipliers may give one up.
is_offered <- function(plan, theta) {
  if (is_long_plan(plan)) {
    return(seq_along(theta) %in% plan$decision)
  }
  is_given <- !vapply(plan$cutoffs, function(cutoffs) all(is.na(cutoffs)), NA)
  seq_along(theta) %in% wide_columns(theta)$decision[is_given]
}

# Worse than a guess, or all but blind to a hypothesis. A plan that is merely weak errs often one
# way, but not next to never the other.
are_absurd <- function(errors) {
  length(errors) > 1 &&
    (sum(1 - errors) < 0.95 || max(errors) > 0.99 || max(errors) > 0.9 && min(errors) < 0.001)
}

is_quick <- function(reading) {
  plan <- reading$plan
  upper <- plan$cutoffs[[if (is_long_plan(plan)) 1 else length(plan$cutoffs)]]
  facts_of(reading$problem)$is_quick(plan$n, upper)
}

is_sensible <- function(reading, call) {
  tryCatch(
    {
      test <- test_from_plan(reading$plan, reading$problem, call)
      max(test$error_rate + test$undecided) <= sensible_error
    },
    multihypothesis_error = function(error) FALSE
  )
}

# Each reading has a `plan`, a `problem` and its `cause` in words. A sound plan that is lopsided can
# be improved by accident, so a reading is tried only `above` some error. Above 1 is absurd.
other_readings <- function(plan, problem) {
  facts <- facts_of(problem)
  few <- with_few_looks(plan)
  reading <- function(cause, above, plan = few, theta = problem$theta) {
    problem$theta <- theta
    list(cause = cause, above = above, plan = plan, problem = problem)
  }
  c(
    if (problem$scale == "total") facts$scale_readings(few, problem, reading),
    theta_readings(few, problem$theta, facts, reading),
    if (!plan$is_own_layout && length(plan$n) > 1 && identical(few$n, plan$n)) {
      stage_readings(few, reading)
    },
    if (max(few$n) < 1000) {
      list(reading("its sizes were in thousands, as 1.000 may be", 1,
                   resized(few, round_if_near(few$n * 1000))))
    }
  )
}

# A plan with at most some tens of its looks, which is quick to evaluate and errs about as often.
# Cut-offs that only say "no stop here" become infinite, so that they stay so on any scale.
with_few_looks <- function(plan) {
  is_new <- !duplicated(plan$n)
  looks <- sort(spelt_out(plan$n[is_new], plan$until[is_new]))
  if (length(looks) > 30) {
    looks <- looks[unique(round(exp(seq(0, log(length(looks)), length.out = 30))))]
  }
  rows <- if (is_long_plan(plan)) which(plan$n %in% looks) else findInterval(looks, plan$n)
  plan <- resized(plan, if (is_long_plan(plan)) plan$n[rows] else looks)
  plan$row <- plan$row[rows]
  plan$decision <- plan$decision[rows]
  # Another reading need not cover every total at the last look.
  plan$last <- 0
  recut(plan, function(cutoffs) ifelse(abs(cutoffs) < 1e9, cutoffs, cutoffs * Inf)[rows])
}

resized <- function(plan, n) {
  replace(plan, c("n", "until"), list(n, n))
}

recut <- function(plan, f) {
  replace(plan, "cutoffs", list(lapply(plan$cutoffs, f)))
}

# The border is half a count beyond a cut-off. Scaling that keeps adjacent ranges adjacent.
with_counts_scaled <- function(plan, by) {
  is_most <- rep_len(if (is_long_plan(plan)) 0:1 else 1:0, length(plan$cutoffs))
  plan$cutoffs <- Map(function(x, up) ceiling((x + up - 0.5) * by) - up, plan$cutoffs, is_most)
  plan
}

thousands_reading <- function(plan, reading) {
  reading("its cut-offs were in thousands, as 1.000 may be", 1, plan)
}

count_readings <- function(plan, reading) {
  scaled <- function(by) with_counts_scaled(plan, by)
  above <- if (plan$is_own_layout) 1 else 0.8
  list(
    reading("its cut-offs were percentages", above, scaled(plan$n / 100)),
    reading("its cut-offs were means, rates or proportions", above, scaled(plan$n)),
    thousands_reading(scaled(1000), reading)
  )
}

theta_readings <- function(plan, theta, facts, reading) {
  mapped <- function(f) if (is.list(theta)) lapply(theta, function(x) sort(f(x))) else f(theta)
  swapped <- replace(theta, rising_order(theta), theta[rev(rising_order(theta))])
  Filter(Negate(is.null), list(
    if (is_long_plan(plan)) reading("the hypotheses were swapped", 1, theta = swapped),
    facts$theta_reading(plan, function(meaning, f) reading(meaning, 1, theta = mapped(f)))
  ))
}

stage_readings <- function(plan, reading) {
  n <- plan$n
  running <- function(x) replace(x, is.finite(x), cumsum(x[is.finite(x)]))
  summed <- recut(plan, running)
  # The two sums drift apart, where the last look must have its cut-offs as close as they were.
  last <- length(n)
  summed$cutoffs[[2]][last] <- summed$cutoffs[[1]][last] - plan$cutoffs[[1]][last] +
    plan$cutoffs[[2]][last]
  list(
    # Equal steps are the mark of sizes that are cumulative already.
    reading("its sizes were those of each stage, not cumulative",
            if (all(are_close(n, n[1] * seq_along(n)))) 1 else 0.5, resized(plan, cumsum(n))),
    reading("its cut-offs were those of each stage, not cumulative", 0.5, summed)
  )
}
