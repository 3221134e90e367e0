# All that R needs to know of each kind of data: its words, its ranges, and how to draw it.

model_facts <- function(model) {
  switch(model$name,
    bernoulli = bernoulli_facts,
    lot = lot_facts(model$n_items),
    poisson = poisson_facts,
    negbin = negbin_facts(model$size),
    normal = normal_facts(model$sd)
  )
}

facts_of <- function(test) {
  model_facts(model_of(test))
}

amended <- function(facts, ...) {
  changes <- list(...)
  replace(facts, names(changes), changes)
}

bernoulli_facts <- list(
  subject = "a probability",
  parameter = "probability",
  values = "probabilities from 0 to 1",
  theta_axis = "True probability of success",
  plain_estimate = "proportion",
  units = c("observation", "observations"),
  size_noun = "sample size",
  size_axis = "Observations",
  total_axis = "Successes",
  rule_phrase = "this many successes",
  total_phrase = function(total) count_of(total, "success", "successes"),
  # Whether an observation is 0 or 1, and the least difference between two totals.
  binary = TRUE,
  step = 1,
  # The difference between two cut-offs that is worth printing.
  resolution = 1,
  # Whether sizes are exposures, and whether `n_looks` proves its looks the best.
  exposures = FALSE,
  proves_looks = TRUE,
  range = c(0, 1),
  # The items of a lot, and how far apart the values of one problem may be.
  items = Inf,
  widest = Inf,
  least_target = least_target,
  # A scale on which curves are about equally smooth everywhere, and the way back from it.
  scale = function(theta) asin(sqrt(theta)),
  unscale = function(x) sin(pmin(pmax(x, 0), pi / 2))^2,
  quantile = function(p, n, theta) stats::qbinom(p, round(n), theta)
)

lot_facts <- function(items) {
  amended(
    bernoulli_facts,
    subject = paste("a share in a lot of", format_count(items)),
    parameter = "share",
    values = "shares from 0 to 1",
    theta_axis = "True share of marked items",
    units = c("item", "items"),
    size_axis = "Items drawn",
    total_axis = "Marked items",
    rule_phrase = "this many marked items",
    total_phrase = function(total) paste(format_count(total), "marked"),
    items = items
  )
}

poisson_facts <- amended(
  bernoulli_facts,
  subject = "a Poisson rate",
  parameter = "rate",
  values = "rates from 0 to 1e15",
  theta_axis = "True rate",
  plain_estimate = "rate",
  units = c("unit of exposure", "units of exposure"),
  size_noun = "exposure",
  size_axis = "Exposure",
  total_axis = "Events",
  rule_phrase = "this many events",
  total_phrase = function(total) count_of(total, "event"),
  binary = FALSE,
  exposures = TRUE,
  proves_looks = FALSE,
  range = c(0, 1e15),
  least_target = least_walk_target,
  scale = sqrt,
  unscale = function(x) pmax(x, 0)^2,
  quantile = function(p, n, theta) stats::qpois(p, n * theta)
)

negbin_facts <- function(size) {
  amended(
    poisson_facts,
    subject = paste0("a negative binomial mean (size ", format_each(size, 7), ")"),
    parameter = "mean",
    values = "means from 0 to 1e15",
    theta_axis = "True mean",
    plain_estimate = "mean",
    units = c("observation", "observations"),
    size_noun = "sample size",
    size_axis = "Observations",
    total_axis = "Total count",
    rule_phrase = "this total count",
    total_phrase = function(total) paste("a total of", format_count(total)),
    exposures = FALSE,
    proves_looks = TRUE,
    quantile = function(p, n, theta) {
      # The gamma distribution with the same mean and variance, since `qnbinom()` can be slow.
      spread <- 1 + theta / size
      stats::qgamma(p, n * theta / spread, scale = spread)
    }
  )
}

normal_facts <- function(sd) {
  amended(
    negbin_facts(1),
    subject = paste0("a normal mean (sd ", format_each(sd, 7), ")"),
    values = "finite means within 1e12 standard deviations of zero",
    units = c("measurement", "measurements"),
    size_axis = "Measurements",
    total_axis = "Sum",
    rule_phrase = "this sum of the measurements",
    total_phrase = function(total) paste("a sum of", format_each(total, 7)),
    step = 0,
    resolution = sd / 1000,
    proves_looks = FALSE,
    range = c(-1e12, 1e12) * sd,
    widest = 1e5 * sd,
    scale = identity,
    unscale = identity,
    quantile = function(p, n, theta) stats::qnorm(p, n * theta, sd * sqrt(n))
  )
}

# The least and the most total at some sample sizes.
total_range <- function(facts, n) {
  list(least = if (facts$step == 0) -Inf else 0, most = if (facts$binary) n else Inf)
}

size_phrase <- function(n, facts) {
  count_of(n, facts$units[1], facts$units[2])
}
