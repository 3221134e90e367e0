# The paper's formulas, written out slowly with binomial probabilities and no shortcuts.

# A row for each number of successes, a column for each probability.
direct_masses <- function(n, theta) {
  outer(0:n, theta, function(s, p) dbinom(s, n, p))
}

# Summed term by term, in order, so that rounding falls as it does in the script.
direct_sum <- function(masses, weights) {
  Reduce(`+`, lapply(seq_along(weights), function(i) weights[i] * masses[, i]))
}

# `lambda` has a row for each of `theta`. If it is square, its diagonal is ignored.
direct_costs <- function(n, lambda, theta) {
  if (nrow(lambda) == ncol(lambda)) diag(lambda) <- 0
  apply(lambda, 2, direct_sum, masses = direct_masses(n, theta))
}

list_matrix <- function(cont, accept) {
  rbind(cont, accept)
}

# The optimal test, its Lagrangian, and the cells in which stopping and going on tie.
# `accept_at` holds the looks of each hypothesis, and `undecided` the multipliers of ending so.
direct_optimal <- function(horizon, lambda, theta, weights, ess_at,
                           accept_at = rep(list(seq_len(horizon)), length(theta)),
                           undecided = NULL) {
  cont <- accept <- tied <- vector("list", horizon)
  onward <- Inf
  for (n in horizon:1) {
    costs <- direct_costs(n, lambda, theta)
    accept[[n]] <- max.col(-costs, ties.method = "last")
    allowed <- vapply(accept_at, function(looks) n %in% looks, NA)
    stopping <- apply(cbind(costs[, allowed], rep(Inf, n + 1)), 1, min)
    if (n == horizon && !is.null(undecided)) {
      stopping <- pmin(stopping, direct_sum(direct_masses(n, theta), undecided))
    }
    going_on <- onward + direct_sum(direct_masses(n, ess_at), weights)
    cont[[n]] <- going_on < stopping
    tied[[n]] <- abs(going_on - stopping) < 1e-9 * pmin(going_on, stopping)
    value <- pmin(stopping, going_on)
    onward <- (value[-1] * (1:n) + value[-(n + 1)] * (n:1)) / n
  }
  list(test = list_matrix(cont, accept), value = sum(weights) + onward, tied = tied)
}

own_looks <- function(test) {
  test$accept_at %||% rep(list(test$looks %||% seq_len(test$horizon)), length(test$theta))
}

# The least Lagrangian for the multipliers, points and schedule of a certified test.
direct_least <- function(test) {
  proof <- test$certificate
  direct_optimal(
    test$horizon, proof$lambda, proof$error_at, proof$weights, proof$ess_at, own_looks(test),
    proof$lambda_undecided
  )$value
}

direct_simplified <- function(horizon, lambda, theta, weights, ess_at) {
  cont <- accept <- list()
  for (n in seq_len(horizon)) {
    costs <- direct_costs(n, lambda, theta)
    accept[[n]] <- max.col(-costs, ties.method = "first")
    cont[[n]] <- n < horizon & apply(costs, 1, min) > direct_sum(direct_masses(n, ess_at), weights)
    if (!any(cont[[n]])) break
  }
  list_matrix(cont, accept)
}

direct_msprt <- function(horizon, thresholds, theta) {
  accept <- lapply(seq_len(horizon), function(n) {
    masses <- direct_masses(n, theta)
    wins <- vapply(seq_along(theta), function(i) {
      beats <- t(log(masses[, i] / masses[, -i, drop = FALSE])) > thresholds[-i]
      i * (colSums(beats, na.rm = TRUE) == length(theta) - 1)
    }, numeric(n + 1))
    rowSums(wins)
  })
  list_matrix(lapply(accept, `==`, 0), accept)
}

# Each reachable stopping cell of a list-matrix, with its probability.
direct_stops <- function(test, theta) {
  live <- 1
  reached <- TRUE
  stops <- list()
  for (n in seq_len(ncol(test))) {
    live <- c(live * (1 - theta), 0) + c(0, live * theta)
    reached <- c(reached, FALSE) | c(FALSE, reached)
    ends <- which(reached & (n == ncol(test) | !test[[1, n]]))
    stops[[n]] <- cbind(rep(n, length(ends)), ends - 1, test[[2, n]][ends], live[ends])
    live[ends] <- 0
    reached[ends] <- FALSE
    if (!any(reached)) break
  }
  setNames(as.data.frame(do.call(rbind, stops)), c("n", "successes", "accept", "probability"))
}

direct_ess <- function(test, theta) {
  stops <- lapply(theta, direct_stops, test = test)
  vapply(stops, function(stops) sum(stops$n * stops$probability), 0)
}

# A row for each of `theta`, a column for each decision.
direct_acceptance <- function(test, theta, decisions) {
  row <- function(p) {
    stops <- direct_stops(test, p)
    vapply(decisions, function(j) sum(stops$probability[stops$accept == j]), 0)
  }
  matrix(unlist(lapply(theta, row)), length(theta), byrow = TRUE)
}

direct_errors <- function(test, theta) {
  direct_acceptance(test, theta, seq_along(theta)) * (1 - diag(length(theta)))
}

# Every sequence of `horizon` observations, a row each.
all_paths <- function(horizon) {
  as.matrix(expand.grid(rep(list(0:1), horizon)))
}

# The stage and the decision at which a list-matrix stops on a sequence.
follow_path <- function(test, path) {
  s <- cumsum(path)
  n <- Position(function(n) n == ncol(test) || !test[[1, n]][s[n] + 1], seq_along(path))
  c(n = n, accept = test[[2, n]][s[n] + 1])
}

# Whether, in every cell of each stage of a list-matrix, the accepted hypotheses rise, each
# takes one interval, and the outer ones reach the ends.
direct_orderly <- function(test, theta) {
  all(vapply(seq_len(ncol(test)), function(n) {
    goes_on <- if (n < ncol(test)) test[[1, n]] else test[[2, n]] == 0
    ranks <- rle(ifelse(goes_on, 0, c(NA, rank(sapply(theta, min)))[test[[2, n]] + 1]))$values
    !is.unsorted(ranks[ranks > 0], strictly = TRUE) &&
      !1 %in% ranks[-1] && !length(theta) %in% ranks[-length(ranks)]
  }, NA))
}

# For each stage, the decision that is certain in each cell, or NA.
direct_verdicts <- function(test) {
  verdicts <- vector("list", ncol(test))
  onward <- NA
  for (n in rev(seq_len(ncol(test)))) {
    verdicts[[n]] <- ifelse(test[[1, n]] & n < ncol(test), onward, test[[2, n]])
    onward <- ifelse(diff(verdicts[[n]]) == 0, verdicts[[n]][-1], NA)
  }
  verdicts
}
