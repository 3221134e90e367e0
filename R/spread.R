# Inference with the spread that was observed: a list of the `estimate` with its `se` and their
# `df`, or with the `control` and `treated` rates and the patients of each.

# The z of the data against some values. For a t statistic it is the one with the same p-value.
z_against <- function(theta, spread, test) {
  if (is.null(spread$se)) {
    return(score_of(spread, theta, back = FALSE))
  }
  link <- facts_of(test)$link
  t <- (link(spread$estimate) - link(theta)) / spread$se
  -sign(t) * stats::qnorm(stats::pt(-abs(t), spread$df, log.p = TRUE), log.p = TRUE)
}

# The values against which it is each of some `z`.
values_with_z <- function(z, spread, test) {
  if (is.null(spread$se)) {
    return(replace(z, !is.na(z), score_of(spread, z[!is.na(z)], back = TRUE)))
  }
  facts <- facts_of(test)
  t <- -sign(z) * stats::qt(stats::pnorm(-abs(z), log.p = TRUE), spread$df, log.p = TRUE)
  facts$unlink(facts$link(spread$estimate) - t * spread$se)
}

score_of <- function(spread, values, back) {
  rs_score(c(spread$control, spread$treated), c(spread$n_control, spread$n_treated),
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
  null <- single_null(test$theta, "data", NULL)
  z <- rescale(total, run$n, test, "z", null)
  list(
    planned = function(theta) {
      shifted <- rescale(z - z_against(theta, spread, test), run$n, test, "z", null, back = TRUE)
      rescale(shifted, run$n, test, "estimate")
    },
    observed = function(theta) {
      values_with_z(rescale(rep(total, length(theta)), run$n, test, "z", theta), spread, test)
    }
  )
}
