# Inference with a spread that was estimated: a list of the `estimate`, its `se` and their `df`.

# The z with the same p-value as the t statistic against some values.
z_against <- function(theta, spread) {
  t <- (spread$estimate - theta) / spread$se
  -sign(t) * stats::qnorm(stats::pt(-abs(t), spread$df, log.p = TRUE), log.p = TRUE)
}

# The values against which the statistic is each of some `z`.
values_with_z <- function(z, spread) {
  t <- -sign(z) * stats::qt(stats::pnorm(-abs(z), log.p = TRUE), spread$df, log.p = TRUE)
  spread$estimate - t * spread$se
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
      shifted <- rescale(z - z_against(theta, spread), run$n, test, "z", null, back = TRUE)
      rescale(shifted, run$n, test, "estimate")
    },
    observed = function(theta) {
      values_with_z(rescale(rep(total, length(theta)), run$n, test, "z", theta), spread)
    }
  )
}
