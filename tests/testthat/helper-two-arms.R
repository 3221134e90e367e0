# Two binomial arms, written out slowly.

# Farrington and Manning's z for each number of control (row) and treated (column) events. The rates
# under the null come from a numerical search.
direct_scores <- function(n_control, n_treated, null, is_ratio = FALSE) {
  treated <- function(p) direct_treated(p, null, is_ratio)
  range <- if (is_ratio) c(0, min(1, 1 / null)) else c(max(0, -null), min(1, 1 - null))
  z <- Vectorize(function(a, b) {
    likelihood <- function(p) dbinom(a, n_control, p, TRUE) + dbinom(b, n_treated, treated(p), TRUE)
    p <- if (null == is_ratio || is_ratio && a + b == 0) {
      (a + b) / (n_control + n_treated)
    } else {
      optimize(likelihood, range, maximum = TRUE, tol = 1e-10)$maximum
    }
    variance <- (if (is_ratio) null^2 else 1) * p * (1 - p) / n_control +
      treated(p) * (1 - treated(p)) / n_treated
    if (variance > 0) (b / n_treated - treated(a / n_control)) / sqrt(variance) else 0
  })
  outer(0:n_control, 0:n_treated, z)
}

direct_treated <- function(control, theta, is_ratio) {
  if (is_ratio) control * theta else control + theta
}

# From a test's wide table, a function of the control rate and `theta`. It gives the expected
# size and then the chance of accepting each hypothesis, from the lowest.
direct_two_rates <- function(test, overruled = FALSE) {
  table <- boundaries(test, "wide")
  null <- rank(test$theta)[[test$null]]
  is_ratio <- !is.null(test$model$effect)
  ends <- cbind(-Inf, as.matrix(table[grep("_at_", names(table))]), Inf)
  decisions <- lapply(seq_len(nrow(table)), function(i) {
    z <- direct_scores(table$n_control[i], table$n_treated[i], test$theta[[test$null]], is_ratio)
    decision <- 0 * z
    for (j in c(if (!overruled || i == nrow(table)) null, seq_along(test$theta)[-null])) {
      decision[which(z >= ends[i, 2 * j - 1] - 1e-10 & z <= ends[i, 2 * j] + 1e-10)] <- j
    }
    decision
  })
  function(control, theta) {
    step <- function(from, to, p) outer(0:to, 0:from, function(x, y) dbinom(x - y, to - from, p))
    mass <- matrix(1)
    result <- numeric(1 + length(test$theta))
    for (i in seq_len(nrow(table))) {
      mass <- step(nrow(mass) - 1, table$n_control[i], control) %*% mass %*%
        t(step(ncol(mass) - 1, table$n_treated[i], direct_treated(control, theta, is_ratio)))
      stops <- vapply(seq_along(test$theta), function(j) sum(mass[decisions[[i]] == j]), 0)
      result <- result + c(table$n[i] * sum(stops), stops)
      mass[decisions[[i]] > 0] <- 0
    }
    result
  }
}

# The null's largest error on a grid of control rates.
direct_worst_error <- function(test, overruled = !test$binding, points = 101) {
  null <- test$theta[[test$null]]
  possible <- if (is.null(test$model$effect)) c(0, 1) - null else c(0, 1 / null)
  ends <- pmin(pmax(test$model$control_range, possible[1]), possible[2])
  chances <- direct_two_rates(test, overruled)
  right <- vapply(seq(ends[1], ends[2], length.out = points), function(control) {
    chances(control, null)[1 + rank(test$theta)[[test$null]]]
  }, 0)
  1 - min(right)
}

# A small test for each kind of two arms, made once.
arms_example <- local({
  made <- new.env()
  function(name) {
    made[[name]] <- made[[name]] %||% switch(name,
      means = design_optimal(c(inferior = -3, equal = 0), c(0.025, 0.1), n_looks = 2,
                             model = model_two_means(c(3, 4), ratio = 2)),
      hazard = design_optimal(c(null = 1, works = 0.7), c(0.025, 0.1), n_looks = 3, binding = FALSE,
                              model = model_hazard_ratio()),
      rates = design_optimal(c(null = 0, better = 0.35), c(0.025, 0.1), n_looks = 3,
                             binding = FALSE, model = model_two_proportions(0.2)),
      sides = design_optimal(c(A = -0.3, neither = 0, B = 0.3), c(0.2, 0.05, 0.2), n_looks = 2,
                             model = model_two_proportions(0.4)),
      lift = design_optimal(c(null = 1.1, better = 2.6), c(0.025, 0.1), n_looks = 2,
                            model = model_two_proportions(0.25, 2, effect = "ratio"))
    )
    made[[name]]
  }
})

arms_names <- c("means", "hazard", "rates", "sides", "lift")
