# Whether analyses are plausible, and whether their table holds more than was read.

# Compares the numbers `x` that were not `needed` with what the summary implies. Returns the roles
# that have nothing to be compared with.
check_leftovers <- function(x, needed, seen, cells, test) {
  se <- seen$spread$se
  implied <- list(
    estimate = seen$estimate, se = se, df = seen$spread$df,
    z = rescale(seen$total, seen$n, test, "z", first_null(test$theta)),
    sd = if (!facts_of(test)$two_arms && !is.null(se)) se * sqrt(seen$n)
  )
  # Those were checked when they were derived.
  settled <- c("n", "total", sources_of("n", setdiff(names(cells$columns), "n")),
               if ("total" %in% names(cells$columns)) "estimate")
  compared <- intersect(setdiff(names(x), settled), names(Filter(length, implied)))
  for (role in compared) {
    given <- x[[role]]
    slack <- 0.1 * abs(implied[[role]]) + if (role == "z") 0.1 else 0
    agrees <- agree_when_rounded(given, implied[[role]], slack)
    if (role == "z" && !is.null(se)) {
      t <- t_against(first_null(test$theta), seen$spread, test)
      agrees <- agrees | agree_when_rounded(given, t, slack)
    }
    doubt_cells(
      !is.na(cells$columns[[role]]) & !agrees %in% TRUE, cells, cells$columns[[role]],
      "{.field {cells$names[[role]]}} is {value}, but {.field {cells$names[needed]}} give
       {signif(implied[[role]][at], 3)}. Those are used.",
      if (role == "z") z_hints(test)
    )
  }
  setdiff(names(x), c(settled, compared))
}

z_hints <- function(test) {
  facts <- facts_of(test)
  null <- first_null(test$theta)
  contrast <- if (facts$two_arms) {
    "which is a margin: not against no difference."
  } else {
    "not against 0."
  }
  paste(
    "Here z rises with the", paste0(facts$parameter, ","), "so it is negative for one below the",
    "null. Other programs, such as gsDesign, make it positive for a benefit.",
    if (facts$link(null) != 0) {
      paste0("And z must be against the null, ", format_each(null, 7), ", ", contrast)
    }
  )
}

# A `z` that is used must fit the `estimate` beside it, whose z at the planned spread is `planned`.
check_z_fits <- function(z, estimate, planned, origin, test) {
  null <- first_null(test$theta)
  is_opposite <- z * planned < 0 & abs(estimate - null) > rounding_of(estimate)
  is_far <- abs(z - planned) > 1 & pmax(abs(z), abs(planned)) > 3 * pmin(abs(z), abs(planned))
  words <- "{.field {origin$names[['z']]}} is {value}, but
            {.field {role_name('estimate', origin)}} is {signif(estimate[at], 7)}, "
  check_cells(!is_opposite %in% TRUE, origin, z,
              paste0(words, "which is {if (planned[at] < 0) 'below' else 'above'} the null: z has
                             the wrong sign."), z_hints(test))
  check_cells(!is_far %in% TRUE, origin, z,
              paste0(words, "whose z at the planned spread is {signif(planned[at], 3)}."),
              paste(z_hints(test), "If the spread is really that far from the plan's, give
                                    {.field se}."))
  # The z of the estimate against no difference, at the same spread.
  link <- facts_of(test)$link
  unshifted <- planned * link(estimate) / (link(estimate) - link(null))
  doubt_cells(abs(z - unshifted) < 0.1 * abs(z - planned) & abs(z - planned) > 1, origin, z,
              paste0(words, "whose z against the null is about {signif(planned[at], 3)}."),
              z_hints(test))
}

# Data this many standard errors beyond every hypothesis are more likely a slip than a result.
far_beyond <- 10

doubt_if_far <- function(seen, origin, test) {
  ends <- c(range(inner_ends(test$theta)), unlist(test$theta))
  ends <- range(ends[!ends %in% facts_of(test)$endless])
  distance <- function(end) {
    z <- rescale(seen$total, seen$n, test, "z", end)
    if (!facts_of(test)$whole_totals) {
      return(z)
    }
    # The spread of a count grows with its mean, so the larger of the two is taken.
    expected <- rescale(rep(end, length(z)), seen$n, test, "estimate", back = TRUE)
    sign(z) * pmin(abs(z), abs(rescale(expected, seen$n, test, "z", seen$estimate)))
  }
  beyond <- pmax(-distance(ends[1]), distance(ends[2]))
  doubt_cells(
    beyond > far_beyond, origin, seen$given,
    "{.field {seen$given_name}} is {signif(value, 7)}, which puts the data {signif(beyond[at], 2)}
     standard errors beyond every hypothesis.",
    "Check the cell, its units and its decimal mark."
  )
}

# A reader that takes the mark in 1.250 for decimals leaves sizes a thousand times too small.
doubt_if_thousands <- function(n, origin, test) {
  facts <- facts_of(test)
  is_unlikely <- n != round(n) & !facts$exposures | facts$is_rule_on_z
  doubt_cells(is_unlikely & 1000 * n <= 2 * test$max_n, origin, n,
              "the sample size is only {value}, in a plan for {format_count(test$max_n)}.",
              "If it was written with a mark between thousands, write it without one.")
}

# Arms whose sizes are this unlikely under the plan's split are the commonest sign of a broken
# study.
unlikely_split <- 0.001

warn_of_split <- function(controls, n, test) {
  planned <- if (is.null(test$lattice$controls)) {
    1 / (1 + test$model$ratio)
  } else {
    controls_at(test$max_n, test) / test$max_n
  }
  tails <- stats::pbinom(c(controls, n - controls), n, c(planned, 1 - planned))
  if (2 * min(tails) < unlikely_split) {
    warn_about("data", "suspect", c(
      "In {.arg data}, the control arm has {format_count(controls)} of {format_count(n)}, where the
       plan has {signif(100 * planned, 3)}%. That split is too far off to be chance (p below
       {unlikely_split}).",
      i = "Check the assignment and the logging for a fault, which could bias the verdict.",
      i = if (counts_events(facts_of(test))) {
        "The figures assume the plan's {.arg ratio} of exposures."
      } else {
        "The figures use the real split, for the looks to come too."
      }
    ))
  }
}

# A spread that is far from the plan's is mostly in other units, or an sd in place of an se.
doubt_spread <- function(x, origin, test) {
  ratio <- x$se / planned_se(x$n, test)
  doubt_cells(
    (ratio > 5 | ratio < 1 / 5) & x$df >= 10, origin, x$se,
    "the standard error is {signif(value, 3)}, where the plan expects
     {signif(value / ratio[at], 3)}.",
    "Check the units, and that {.field se} is a standard error and {.field sd} the standard
     deviation of one observation."
  )
}

spread_words <- c("se", "sem", "sd", "std", "stdev", "stderr", "error", "deviation", "sigma", "var",
                  "variance", "df", "info", "information")
size_words <- c("n", "size", "trials", "patients", "subjects", "exposure", "(person|patient).years")
statistic_words <- c("z", "t", "statistic", "stat", "chisq", "wald", "logrank")
# These hold a spread too, which matters only if no other is given.
interval_words <- c("p", "pval", "pvalue", "conf", "ci", "lower", "upper", "lcl", "ucl")

# Warns of the columns of a `table` that was not read, if they look as if they should have been.
warn_of_unused <- function(table, used, summary, test) {
  is_assumed <- !facts_of(test)$whole_totals && isTRUE(summary$assumes_spread)
  names <- names(table)
  is_odd <- has_word(names, c(spread_words, size_words, statistic_words,
                              if (is_assumed) interval_words))
  is_odd[is_odd] <- !vapply(unclass(table)[is_odd], is_blank_column, NA, table)
  if (any(is_odd)) {
    warn_about("data", "ignored", c(
      "In {.arg data}, the column{?s} {.field {names[is_odd]}} {?is/are} not used.",
      i = paste0("The verdict rests on {.field {used}}", if (is_assumed) ", at the planned spread",
                 ". See {.code ?monitor_test} for the columns that can be read.")
    ))
  }
}
