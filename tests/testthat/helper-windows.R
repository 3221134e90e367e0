# What "never against the data" means, read from the table that users follow.

# The log-likelihood of `theta`, given the total of `n` observations.
total_log_likelihood <- function(model, theta, n, total) {
  items <- model$n_items
  switch(model$name,
    bernoulli = dbinom(total, n, theta, log = TRUE),
    lot = dhyper(total, round(theta * items), round((1 - theta) * items), n, log = TRUE),
    poisson = dpois(total, n * theta, log = TRUE),
    negbin = dnbinom(total, size = n * model$size, mu = n * theta, log = TRUE),
    normal = dnorm(total, n * theta, sqrt(n) * model$sd, log = TRUE)
  )
}

# The rows of the wide table in which a cut-off goes against the data, as text. A row stands for
# each sample size from `n` to `until`.
cutoffs_against_data <- function(test) {
  if (facts_of(test)$two_arms) {
    return(estimates_against_data(test))
  }
  table <- boundaries(test, "wide")
  ends <- vapply(as.list(test$theta), range, c(0, 0))
  ends <- ends[, order(ends[1, ])]
  faults <- function(column, own, side) {
    sizes <- Map(seq, table$n, table$until)
    n <- unlist(sizes)
    total <- rep(table[[column]], lengths(sizes))
    facing <- function(rank, side) ends[(3 + side) / 2, rank]
    is_against <- side * (total / n - facing(own + side, -side)) > 1e-9
    likelihood <- function(theta) total_log_likelihood(test$model, theta, n, total)
    for (far in which(side * (seq_len(ncol(ends)) - own) > 1)) {
      lead <- likelihood(facing(far, -side)) - likelihood(facing(own, side))
      is_against <- is_against | lead > 1e-8
    }
    sprintf("%s is %s at %s", column, total, n)[which(is_against)]
  }
  k <- ncol(ends)
  unlist(c(
    Map(faults, grep("_at_most$", names(table), value = TRUE), seq_len(k - 1), 1),
    Map(faults, grep("_at_least$", names(table), value = TRUE), 2:k, -1)
  ), use.names = FALSE)
}

# The same for two arms, in which no estimate may pass the neighbour of the hypothesis it accepts.
estimates_against_data <- function(test) {
  table <- boundaries(test, "wide", scale = "estimate")
  theta <- sort(test$theta)
  slack <- 1e-3 * min(diff(theta))
  most <- t(table[grep("_at_most$", names(table))]) > theta[-1] + slack
  least <- t(table[grep("_at_least$", names(table))]) < theta[-length(theta)] - slack
  sprintf("a cut-off at %s", table$n[colSums(most | least, na.rm = TRUE) > 0])
}

expect_follows_data <- function(test) {
  testthat::expect_false(test$against_data)
  testthat::expect_identical(cutoffs_against_data(test), character())
}
