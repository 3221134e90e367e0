# What a test was designed to minimise.

# The points and weights of a test's objective, which a minimax test lacks, and any cost of a look.
# A test with no objective gets the mean expected sample size under its hypotheses.
goal_of <- function(test) {
  own <- (if (test$method == "dbc") test else test$certificate) %||% mean_goal(test$theta)
  c(if (test$method != "minimax") lapply(own[c("ess_at", "weights")], as.double),
    if (isTRUE(test[["look_cost"]] > 0)) list(look_cost = as.double(test$look_cost)))
}

mean_goal <- function(theta) {
  ends <- unname(inner_ends(theta))
  list(ess_at = ends, weights = rep(1 / length(ends), length(ends)))
}

# A test's objective under some goal.
objective_of <- function(test, goal, call = caller_env()) {
  engine(rs_objective, test, c(list(theta = test$theta, model = model_of(test)), goal), call = call)
}

objective_phrase <- function(test) {
  goal <- goal_of(test)
  noun <- words_of(test)$size_noun
  noun <- paste0(noun, if (!is.null(goal$look_cost)) {
    paste(" plus", format_each(goal$look_cost), "for each look")
  })
  if (is.null(goal$ess_at)) {
    paste("largest expected", noun, range_phrase(test))
  } else if (length(goal$ess_at) == 1) {
    paste0("expected ", noun, " at ", format_each(goal$ess_at))
  } else {
    paste0("weighted expected ", noun, " (", points_phrase(goal, test$theta), ")")
  }
}

points_phrase <- function(goal, theta) {
  points <- goal$ess_at
  is_even <- diff(range(goal$weights)) < 1e-9
  if (is_even && !is.list(theta) && setequal(points, theta) && !anyDuplicated(points)) {
    "mean over the hypotheses"
  } else if (length(points) > 6) {
    paste(if (is_even) "mean over" else "over", length(points), "points from",
          paste(format_each(range(points)), collapse = " to "))
  } else if (is_even) {
    paste("mean over", toString(format_each(points)))
  } else {
    toString(paste0(format_each(100 * goal$weights, 3), "% at ", format_each(points)))
  }
}

objective_line <- function(test) {
  if (is.null(test$certificate) && test$method != "dbc") {
    return(NULL)
  }
  objective <- test$certificate$objective %||% objective_of(test, goal_of(test))
  paste0(capitalised(objective_phrase(test)), ": ", format_mean_size(objective, test, 1))
}
