#' The scales of a cut-off
#'
#' [boundaries()], [plot()][plot.sequential_test()] and [as_sequential_test()] take a `scale`.
#'
#' | `scale` | A cut-off is |
#' | --- | --- |
#' | `"total"` | The running total, such as the successes or the sum: the default for tables. |
#' | `"estimate"` | The proportion, rate or mean, or for two arms their difference or ratio. |
#' | `"z"` | The total's distance from its mean under the null, in standard deviations. |
#'
#' Measurements are printed and plotted as means. [Two arms][two_arms] have no total, and their
#' default is their z statistic, except that a rate ratio has the treated arm's events.
#'
#' All three rise with `theta`, and a cut-off includes its own value. Against a margin, z is 0 at
#' the margin. The standard deviation is that
#' under the [null][null_hypothesis], so a null with none, such as a probability of 0, has no z
#' scale. For a class, its nearer end stands for it. A class with a neighbour on each side has two,
#' and so has a z scale only in the wide and the protocol's tables.
#'
#' For counts, a cut-off on the last two scales is taken at its word: "at most 0.25" of 10
#' observations is at most 2 successes.
#'
#' @name scales
#' @examples
#' test <- design_optimal(c(none = 0, gain = 5), c(0.025, 0.1), looks = c(20, 45),
#'                        model = model_normal(10))
#' boundaries(test, "wide", scale = "estimate")
#' boundaries(test, "wide", scale = "z")
NULL

check_scale <- function(scale, default, test, call = caller_env()) {
  scale <- check_choice(scale %||% default, facts_of(test)$scales, "scale", call)
  if (scale == "z") {
    check_null(test$theta, "scale = \"z\"", call)
  }
  scale
}

# For each cut-off of a wide table, 1 if it lies above the null and -1 if below.
sides_of_null <- function(theta, columns = wide_columns(theta)) {
  null <- null_rank(theta)
  ifelse(columns$rank > null | columns$rank == null & columns$side == "most", 1, -1)
}

# The null's value, or its end on each of some sides.
null_ends <- function(theta, sides) {
  ends <- range(theta[[null_of(theta)]])
  ends[(sides + 3) / 2]
}

# The null's value, or that of its ends which the lowest cut-off is against.
first_null <- function(theta) {
  null_ends(theta, sides_of_null(theta))[1]
}

# The one value of the null that serves every cut-off. `needer` names the argument that needs it.
single_null <- function(theta, needer, call) {
  ends <- unique(null_ends(theta, sides_of_null(theta)))
  if (length(ends) > 1) {
    abort_about(needer, c(
      "{.arg {needer}} needs one z scale, and a null class with two neighbours has two.",
      i = "See {.code ?scales}."
    ), call)
  }
  ends
}

# Totals at the sizes `n` on a scale or, with `back`, the totals of values on it.
rescale <- function(values, n, test, scale, null = NULL, back = FALSE, call = caller_env()) {
  if (scale == "total") {
    return(values)
  }
  each <- function(x) rep_len(as.double(x), length(values))
  engine(rs_rescale, test, each(n), each(values), if (scale == "z") each(null) else numeric(), back,
         call = call)
}

# The same for cut-offs, which must keep their meaning.
rescale_cutoffs <- function(values, n, test, scale, null, back = FALSE, call = caller_env()) {
  if (scale == "z" && !all(is.finite(rescale(0 * n, n, test, "z", null, call = call)))) {
    abort_about("scale", c(
      "{.arg scale} cannot be {.val z}, since the total does not vary under the null at some look.",
      i = "Use {.val total} or {.val estimate}."
    ), call)
  }
  values <- rescale(values, n, test, scale, null, back, call)
  # A z that was typed or designed in a few digits comes back as such.
  if (scale == "z" && !back && facts_of(test)$is_rule_on_z) round(values, 12) else values
}

# The totals that cut-offs on a scale stand for. Counts are those that are at most the cut-off if it
# `is_most`, and else at least.
totals_of_cutoffs <- function(values, n, problem, scale, null, is_most, call) {
  totals <- rescale_cutoffs(values, n, problem, scale, null, back = TRUE, call = call)
  if (!facts_of(problem)$whole_totals) {
    return(totals)
  }
  rounding <- 1e-7 + 1e-13 * pmin(abs(totals), most_total)
  if (is_most) floor(totals + rounding) else ceiling(totals - rounding)
}

# The null for each cut-off of a wide table, if the scale needs one.
column_nulls <- function(theta, scale) {
  if (scale == "z") null_ends(theta, sides_of_null(theta)) else list(NULL)
}

# Cut-offs on a scale as text, or NA. Counts are rounded towards going on, up if the cut-off
# `is_most`, so that the text gives the same rule. It has `more` decimals than usual.
format_cutoffs <- function(x, test, scale = "total", is_most = NA, more = 0) {
  facts <- facts_of(test)
  resolution <- switch(scale,
    total = facts$resolution, z = 1e-3,
    estimate = facts$resolution / if (facts$whole_totals) 2 * test$max_n else sqrt(test$max_n)
  )
  decimals <- max(-floor(log10(resolution)), 0) + more
  x <- as.double(x)
  if (facts$whole_totals && !is.na(is_most)) {
    x <- (if (is_most) ceiling else floor)(round_if_near(x * 10^decimals)) / 10^decimals
  }
  replace(trimws(format_size(round(x, decimals) + 0, decimals)), is.na(x), NA)
}

# The further decimals that tell each of some `values` from the `cutoffs` in its row of a table.
decimals_to_tell <- function(values, cutoffs, test, scale) {
  look_alike <- function(more) {
    shown <- format_cutoffs(values, test, scale, more = more)
    any(vapply(cutoffs, function(x) {
      any(x != values & format_cutoffs(x, test, scale, more = more) == shown, na.rm = TRUE)
    }, NA))
  }
  Find(Negate(look_alike), 0:9, nomatch = 0)
}
