# Inference with the spread that was observed: a list of the `estimate` with its `se` and their
# `df`, or with the `control` and `treated` rates and the patients of each.

# The standard error that a test expects at the sizes `n`, which may have known `controls`.
planned_se <- function(n, test, controls = NULL) {
  facts <- facts_of(test)
  if (!is.null(controls) && !is.null(facts$arms_se)) {
    return(facts$arms_se(controls, n - controls))
  }
  half <- estimate_with_z(rep(0.5, length(n)), n, test)
  2 * (facts$link(half) - facts$link(first_null(test$theta)))
}

# The estimates that have some `z` against the null, at the planned spread.
estimate_with_z <- function(z, n, test) {
  rescale(rescale(z, n, test, "z", first_null(test$theta), back = TRUE), n, test, "estimate")
}

t_against <- function(theta, spread, test) {
  link <- facts_of(test)$link
  (link(spread$estimate) - link(theta)) / spread$se
}

# The z of the data against some values. For a t statistic it is the one with the same p-value.
z_against <- function(theta, spread, test) {
  if (is.null(spread$se)) {
    return(score_of(spread, theta, test))
  }
  t <- t_against(theta, spread, test)
  -sign(t) * stats::qnorm(stats::pt(-abs(t), spread$df, log.p = TRUE), log.p = TRUE)
}

# The values against which it is each of some `z`.
values_with_z <- function(z, spread, test) {
  if (is.null(spread$se)) {
    return(replace(z, !is.na(z), score_of(spread, z[!is.na(z)], test, back = TRUE)))
  }
  facts <- facts_of(test)
  t <- -sign(z) * stats::qt(stats::pnorm(-abs(z), log.p = TRUE), spread$df, log.p = TRUE)
  facts$unlink(facts$link(spread$estimate) - t * spread$se)
}

score_of <- function(spread, values, test, back = FALSE) {
  each <- function(...) as.double(unlist(lapply(spread[c(...)], rep_len, length(values))))
  engine(rs_score, test$model, each("control", "treated"), each("n_control", "n_treated"),
         as.double(values), back)
}

# The engine knows only the planned spread. A value there stands for the one against which the data
# have the same z with the observed spread. `planned` and `observed` lead from each to the other.
spread_of <- function(run) {
  spread <- run[["spread"]]
  if (is.null(spread)) {
    return(list(planned = identity, observed = identity))
  }
  test <- run$test
  total <- run$counts[1]
  null <- first_null(test$theta)
  z <- rescale(total, run$n, test, "z", null)
  list(
    planned = function(theta) {
      values <- estimate_with_z(z - z_against(theta, spread, test), run$n, test)
      replace(values, theta == null, null)
    },
    observed = function(theta) {
      values_with_z(rescale(rep(total, length(theta)), run$n, test, "z", theta), spread, test)
    }
  )
}

# The engine draws a run's future with the planned spread. These values give its z the drift there
# that some true values give it with the observed spread. Two proportions go on with their observed
# arms, and their observed control rate unless a `control` is given.
drifting_alike <- function(theta, run, test, control = NULL) {
  spread <- run[["spread"]]
  if (is.null(spread)) {
    return(theta)
  }
  if (is.null(spread$se)) {
    # A rate of 0 or 1 would leave the data to come no spread.
    least <- 0.5 / spread$n_control
    spread$control <- control %||% min(max(spread$control, least), 1 - least)
    spread$treated <- treated_rates(theta, test$model, spread$control)
  } else {
    spread$estimate <- theta
  }
  null <- rep(first_null(test$theta), length(theta))
  z <- if (is.null(spread$se)) score_of(spread, null, test) else t_against(null, spread, test)
  estimate_with_z(z, run$n, test)
}

# Cut-offs at the sizes `n` as estimates, for a run with a spread of its own. Against some value the
# data have a cut-off's z, and an estimate must be as far from the null as they are from that value.
observed_cutoffs <- function(totals, n, run) {
  test <- run$test
  facts <- facts_of(test)
  null <- first_null(test$theta)
  z <- rescale(totals, n, test, "z", null)
  values <- rescale(totals, n, test, "estimate")
  is_finite <- is.finite(z)
  spread <- spread_at(n[is_finite], run)
  distance <- facts$link(spread$estimate) - facts$link(values_with_z(z[is_finite], spread, test))
  # An arm with no events shows no spread for a ratio, so the planned one stays.
  own <- facts$unlink(facts$link(null) + distance)
  replace(values, which(is_finite)[is.finite(distance)], own[is.finite(distance)])
}

# The spread of a run at some sizes: that of the latest analysis by then, or of the first, as it
# would be at that size. A run from before format 4 has only that of its last.
spread_at <- function(n, run) {
  spreads <- run[["spreads"]] %||% run$spread
  sizes <- utils::tail(run$analyses$n, length(spreads$estimate))
  latest <- pmax(findInterval(n, sizes), 1)
  powers <- c(se = -0.5, df = 1, n_control = 1, n_treated = 1)
  Map(function(values, name) values[latest] * (n / sizes[latest])^sum(powers[name], na.rm = TRUE),
      spreads, names(spreads))
}
