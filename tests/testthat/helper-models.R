# Each kind of data, written out slowly with R's own distributions.

# The probabilities, or densities, of adding `jump` to `total` between two sample sizes.
direct_jump <- function(model, theta, from, to, total, jump) {
  gap <- to - from
  switch(model$name,
    lot = {
      marked <- round(theta * model$n_items) - total
      others <- model$n_items - from - marked
      is_possible <- marked >= 0 & others >= 0
      is_possible * dhyper(jump, ifelse(is_possible, marked, gap), pmax(others, 0), gap)
    },
    poisson = dpois(jump, gap * theta),
    negbin = dnbinom(jump, gap * model$size, mu = gap * theta),
    normal = dnorm(jump, gap * theta, model$sd * sqrt(gap))
  )
}

# Points and weights that stand for the totals from `from` to `to`, as far as they matter at `n`.
direct_nodes <- function(model, theta, n, from, to, points = 401) {
  if (model$name != "normal") {
    most <- switch(model$name,
      lot = n, poisson = qpois(1e-17, n * max(theta), FALSE),
      negbin = qnbinom(1e-17, n * model$size, mu = n * max(theta), lower.tail = FALSE)
    )
    totals <- seq(0, most)
    totals <- totals[totals >= from & totals <= to]
    return(list(total = totals, weight = rep(1, length(totals))))
  }
  ends <- pmin(pmax(c(from, to), n * min(theta) - 8 * model$sd * sqrt(n)),
               n * max(theta) + 8 * model$sd * sqrt(n))
  # Boole's rule
  weight <- c(7, rep(c(32, 12, 32, 14), length.out = points - 2), 7) * 2 / 45
  totals <- seq(ends[1], ends[2], length.out = points)
  list(total = totals, weight = weight * diff(ends) / (points - 1))
}

# Each total at which a test can stop, with its decision and probability, from the test's table.
direct_outcomes <- function(test, theta, points = 401) {
  rows <- boundaries(test)
  actions <- c("continue", "undecided", paste("accept", names(test$ess)))
  live <- list(n = 0, total = 0, probability = 1)
  outcomes <- NULL
  for (n in unique(rows$n)) {
    look <- do.call(rbind, lapply(which(rows$n == n), function(i) {
      nodes <- direct_nodes(test$model, theta, n, rows$from[i], rows$to[i], points)
      decision <- rep(match(rows$action[i], actions) - 2, length(nodes$total))
      data.frame(n = n + 0 * decision, nodes, decision)
    }))
    jumps <- outer(live$total, look$total, function(total, later) {
      direct_jump(test$model, theta, live$n[1], n, total, later - total)
    })
    look$probability <- as.vector(live$probability %*% jumps) * look$weight
    outcomes <- rbind(outcomes, look[look$decision >= 0, ])
    live <- look[look$decision < 0, ]
    if (nrow(live) == 0) break
  }
  outcomes
}

# The ESS, then the chance of each decision from none upwards.
direct_characteristics <- function(test, theta) {
  outcomes <- direct_outcomes(test, theta)
  decisions <- outer(outcomes$decision, 0:length(test$theta), `==`)
  as.vector(outcomes$probability %*% cbind(outcomes$n, decisions))
}

# The least Lagrangian for a certified test's multipliers. It follows the mean cost from each total
# on, under each value of theta, through a grid of totals for normal data.
direct_model_least <- function(test) {
  proof <- test$certificate
  theta <- c(proof$error_at, proof$ess_at)
  rates <- c(0 * proof$error_at, proof$weights)
  looks <- c(0, test$looks %||% seq_len(test$horizon))
  later <- NULL
  for (n in rev(looks)) {
    here <- list(n = n, total = 0, weight = 1)
    if (n > 0) here[2:3] <- direct_nodes(test$model, theta, n, -Inf, Inf, 801)
    if (test$model$name == "normal" && n > 0) here$weight[] <- diff(here$total[1:2])
    masses <- vapply(theta, function(at) {
      if (n > 0) direct_jump(test$model, at, 0, n, 0 * here$total, here$total) else 1
    }, as.double(here$total))
    is_allowed <- vapply(own_looks(test), `%in%`, NA, x = n)
    stops <- proof$lambda[, is_allowed, drop = FALSE]
    stops <- cbind(stops, if (is.null(later)) proof$lambda_undecided)
    options <- lapply(seq_len(ncol(stops)), function(j) {
      outer(0 * here$total + 1, c(stops[, j], 0 * proof$ess_at))
    })
    if (!is.null(later)) {
      options <- c(options, list(direct_going_on(test, theta, rates, here, later)))
    }
    costs <- vapply(options, function(means) rowSums(rbind(means * masses)), as.double(here$total))
    best <- max.col(-matrix(costs, length(here$total)), "first")
    chosen <- Map(function(means, j) means * (best == j), options, seq_along(options))
    here$means <- Reduce(`+`, chosen)
    later <- here
  }
  sum(later$means)
}

direct_going_on <- function(test, theta, rates, here, later) {
  vapply(seq_along(theta), function(i) {
    jumps <- outer(here$total, later$total, function(total, to) {
      direct_jump(test$model, theta[i], here$n, later$n, total, to - total)
    })
    rates[i] * (later$n - here$n) + as.vector(jumps %*% (later$weight * later$means[, i]))
  }, as.double(here$total))
}

# A problem for each kind of data, with `k` hypotheses that a few dozen observations tell apart.
random_model_problem <- function(name, k) {
  steps <- cumsum(runif(k, 0.8, 1.2))
  switch(name,
    lot = list(theta = round(steps * 60 / (k + 1)) / 60, model = model_lot(60)),
    poisson = list(theta = (0.3 * steps + runif(1, 0.2, 0.6))^2, model = model_poisson()),
    negbin = list(theta = 0.3 * 2.3^steps, model = model_negbin(runif(1, 0.7, 4))),
    normal = list(theta = 10 + 2 * steps, model = model_normal(3))
  )
}

model_names <- c("lot", "poisson", "negbin", "normal")

# A small test for each kind of data that stops early in both directions, and one that does so for
# the lower hypothesis only. Each is made once.
model_example <- local({
  made <- new.env()
  function(name, one_sided = FALSE) {
    problems <- list(
      lot = list(c(a = 0.1, b = 0.3), model_lot(50), c(8, 14, 22)),
      poisson = list(c(a = 0.5, b = 1.2), model_poisson(), c(4.5, 9, 15.2)),
      negbin = list(c(a = 1, b = 3), model_negbin(1.5), c(4, 8, 14)),
      normal = list(c(a = 100, b = 106), model_normal(8), c(5, 10, 16))
    )
    key <- paste(name, one_sided)
    looks <- problems[[name]][[3]]
    made[[key]] <- made[[key]] %||% design_optimal(
      problems[[name]][[1]], 0.1, looks = if (one_sided) list(looks, max(looks)) else looks,
      model = problems[[name]][[2]]
    )
    made[[key]]
  }
})

# The least Lagrangian that a test from multipliers attains.
attained_lagrangian <- function(test) {
  test$certificate$objective + sum(test$certificate$lambda * test$errors)
}
