# The best orderly test by plain enumeration of them all, for tiny problems.

# Every orderly look at `n`, a row each: for each count, the hypothesis accepted or 0 to go on.
# The hypotheses are in rising order.
all_orderly_looks <- function(n, k, allowed, last) {
  parts <- utils::head(as.vector(rbind(seq_len(k), 0)), -1)
  parts <- parts[parts %in% c(allowed, if (!last) 0)]
  edges <- utils::combn(n + length(parts), length(parts) - 1)
  unique(t(apply(edges, 2, function(edge) rep(parts, diff(c(0, edge, n + length(parts) + 1)) - 1))))
}

# For each count at `n`, whether accepting each of these rising hypotheses goes against the data.
against_the_data <- function(n, theta) {
  k <- length(theta)
  log_masses <- outer(0:n, theta, function(s, p) dbinom(s, n, p, log = TRUE))
  vapply(seq_len(k), function(j) {
    distant <- log_masses[, abs(seq_len(k) - j) > 1, drop = FALSE]
    0:n < n * c(0, theta)[j] - 1e-9 | 0:n > n * c(theta, 1)[j + 1] + 1e-9 |
      rowSums(distant > log_masses[, j] + 1e-9) > 0
  }, logical(n + 1))
}

# The least `objective(n, s, paths)` over the stops of the tests that meet the targets, and the
# least sum of error over target among the tests that attain it. Only tests that are `forced` may
# go against the data. `barred(n)` rules out further decisions, as `against_the_data()` does. The
# hypothesis that is `overruled` has its errors counted as if its early stops were not taken.
enumerated_best <- function(theta, alpha, accept_at, objective, undecided = NULL, forced = FALSE,
                            barred = function(n) FALSE, overruled = 0) {
  k <- length(theta)
  looks <- sort(unique(unlist(accept_at)))
  choices <- lapply(looks, function(n) {
    must_decide <- n == max(looks) && is.null(undecided)
    each <- all_orderly_looks(n, k, which(vapply(accept_at, `%in%`, NA, x = n)), must_decide)
    is_barred <- cbind(FALSE, against_the_data(n, theta) & !forced | barred(n))
    each[!apply(each, 1, function(look) any(is_barred[cbind(0:n + 1, look + 1)])), , drop = FALSE]
  })
  limits <- if (is.matrix(alpha)) ifelse(diag(k) == 1, Inf, alpha) else alpha
  search <- function(index, both, errors, stops) {
    n <- looks[index]
    for (step in seq_len(n + 1 - nrow(both))) both <- rbind(both, 0) + rbind(0, both)
    paths <- both[, 1]
    is_reached <- both[, 2] * any(paths > 0) > 0
    actions <- unique(choices[[index]] * rep(is_reached, each = nrow(choices[[index]])))
    chances <- outer(0:n, theta, function(s, p) p^s * (1 - p)^(n - s)) *
      both[, 1 + (seq_len(k) == overruled)]
    # A row for each choice, and a column for each true and each accepted hypothesis.
    added <- do.call(cbind, lapply(seq_len(k), function(j) (actions == j) %*% chances))
    totals <- t((t(added) + errors) * as.vector(1 - diag(k)))
    counted <- if (is.matrix(alpha)) totals else totals %*% do.call(rbind, rep(list(diag(k)), k))
    shares <- t(counted) / as.vector(limits)
    if (n == max(looks) && !is.null(undecided)) {
      shares <- rbind(shares, t((actions == 0) %*% chances) / undecided)
    }
    ratios <- colSums(shares)
    rows <- which(colSums(shares > 1 + 1e-12) == 0)
    if (n == max(looks)) {
      rows <- rows[which.min(ratios[rows])]
    }
    do.call(rbind, lapply(rows, function(row) {
      ends <- which(actions[row, ] > 0 | n == max(looks))
      stops <- rbind(stops, cbind(rep(n, length(ends)), ends - 1, paths[ends]))
      if (n == max(looks)) {
        return(c(objective(stops[, 1], stops[, 2], stops[, 3]), ratios[row]))
      }
      going_on <- cbind(actions[row, ] == 0, actions[row, ] %in% c(0, overruled))
      search(index + 1, both * going_on, totals[row, ], stops)
    }))
  }
  found <- rbind(c(Inf, Inf), search(1, cbind(1, 1), numeric(k^2), NULL))
  least <- min(found[, 1])
  c(objective = least, ratio = min(found[found[, 1] <= least * (1 + 1e-12), 2]))
}

ess_of_stops <- function(theta, n, s, paths) {
  vapply(theta, function(p) sum(n * paths * p^s * (1 - p)^(n - s)), 0)
}

mean_ess_objective <- function(theta) {
  function(n, s, paths) mean(ess_of_stops(theta, n, s, paths))
}

largest_ess_objective <- function(theta) {
  grid <- seq(min(theta), max(theta), length.out = 21)
  function(n, s, paths) {
    values <- ess_of_stops(grid, n, s, paths)
    near <- grid[pmin(pmax(which.max(values) + c(-1, 1), 1), 21)]
    max(values, optimize(ess_of_stops, near, n, s, paths, maximum = TRUE, tol = 1e-8)$objective)
  }
}
