# What a run says of its null. A *side* of the null is "less" or "greater", as in a run's p-values.

both_sides <- c("less", "greater")

# The sides of the null that have a hypothesis.
tested_sides <- function(theta) {
  both_sides[rising_order(theta)[c(1, length(theta))] != null_of(theta)]
}

# The side on which a decision rejects the null, or NA.
side_of <- function(decision, theta) {
  away <- match(decision, rising_order(theta)) - null_rank(theta)
  if (isTRUE(away != 0)) both_sides[1 + (away > 0)] else NA_character_
}

# The `p_value` against the null, doubled if it has two sides, and the `side` that it is for.
null_p_value <- function(p_values, theta) {
  sides <- tested_sides(theta)
  own <- p_values[null_of(theta), sides]
  list(p_value = min(length(sides) * own, 1), side = sides[which.min(own)])
}

# The most type I error that a test's plan allows.
null_target <- function(test) {
  null <- null_of(test$theta)
  targets <- as.matrix(planned_targets(test))[null, ]
  has_all <- sum(!is.na(targets)) >= min(length(targets), length(test$theta) - 1)
  if (has_all) sum(targets, na.rm = TRUE) else guarded_errors(test)[[null]]
}

# A test's own chance of rejecting the null on one side, with futility overruled if it does not
# bind. For two rates it is the largest at any control rate.
side_error <- function(test, side) {
  theta <- test$theta
  end <- null_ends(theta, if (side == "less") -1 else 1)
  decisions <- which(vapply(seq_along(theta), side_of, NA_character_, theta) %in% side)
  if (has_real_figures(test)) {
    return(worst_chance(test, end, decisions, !is_binding(test))$error)
  }
  sum(engine(rs_stopping, test, end, test$max_n, !is_binding(test))[[1]][decisions + 1])
}

# Whether data beyond the null also lie beyond no effect. A null may ask for some benefit.
is_harm_beyond_null <- function(test) {
  facts <- facts_of(test)
  sign <- if (identical(tested_sides(test$theta), "less")) 1 else -1
  facts$two_arms && sign * facts$link(null_ends(test$theta, sign)) >= 0
}

# Whether an interval lies wholly on a side of the null that has no hypothesis.
lies_beyond_null <- function(interval, theta) {
  is_beyond <- c(interval[2] < null_ends(theta, -1), interval[1] > null_ends(theta, 1))
  any(is_beyond & !both_sides %in% tested_sides(theta), na.rm = TRUE)
}

# Whether a run's plain interval does. Its p-value tells, at less cost.
is_beyond_null <- function(run, call) {
  test <- run$test
  null <- printed_null(test)
  side <- if (!is.na(null)) setdiff(both_sides, tested_sides(test$theta))
  if (length(side) == 0 || run$n == 0) {
    return(FALSE)
  }
  sign <- if (side == "less") -1 else 1
  end <- null_ends(test$theta, sign)
  if (end %in% facts_of(test)$endless || !isTRUE(sign * (observed_of(run) - end) > 0)) {
    return(FALSE)
  }
  p_value <- engine(rs_plain_p_values, test, as.double(run$n), as.double(run$counts[1]),
                    spread_of(run)$planned(end), sign, call = call)
  isTRUE(p_value < (1 - run$conf_level) / 2)
}
