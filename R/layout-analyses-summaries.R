# The summaries that an analysis can have.
#
# A summary has its `columns`, some more that are `optional`, and `read(x, test, origin)`. From a
# list of the numbers in those columns, that gives what was *seen*: the `n` and `total` of each
# analysis, the `scale` to show it on, and the role of the column that was `given` for the total. It
# may add a plain `estimate`, a `spread` that was estimated, and the `controls` among the patients.

# What was seen, whether the numbers `x` come from a table of analyses or were summed from rows.
summarised <- function(x, summary, test, origin) {
  seen <- summary$read(x, test, origin)
  seen$estimate <- seen[["estimate"]] %||% rescale(seen$total, seen$n, test, "estimate")
  seen$given_name <- role_name(seen$given, origin)
  seen$given <- x[[seen$given]] %||% seen$estimate
  doubt_if_far(seen, origin, test)
  seen$controls <- if (facts_of(test)$counts_patients) known_controls(x, origin)
  if (!is.null(seen$controls)) {
    warn_of_split(max(seen$controls), max(seen$n), test)
  }
  seen$spending_time <- if (!is.null(x[["spending_time"]])) check_spending_time(x, origin)
  seen$figures <- x[grep("_(control|treated|time)$", names(x))]
  seen
}

check_spending_time <- function(x, origin) {
  time <- x$spending_time
  check_cells((time >= 0 & time <= 1) %in% TRUE, origin, time,
              "{.field {role_name('spending_time', origin)}} must be from 0 to 1, not {value}.")
  check_cells(diff(c(0, time)) >= 0, origin, time,
              "{.field {role_name('spending_time', origin)}} falls to {value}.")
}

# The column of a role as the user called it.
role_name <- function(role, origin) {
  if (role %in% names(origin[["names"]])) origin$names[[role]] else role
}

check_at_least <- function(x, role, least, origin) {
  check_cells(x[[role]] >= least, origin, x[[role]],
              "{.field {role_name(role, origin)}} must be at least {least}, not {value}.")
}

check_positive_column <- function(x, role, origin) {
  check_cells(x[[role]] >= exposure_range[1], origin, x[[role]],
              "{.field {role_name(role, origin)}} must be positive, not {value}.")
}

running_hint <- "Each row counts everything seen by then. If each holds one period alone, give
                 {.arg formula} and {.arg by}."

check_never_falls <- function(x, role, origin) {
  check_at_least(x, role, 0, origin)
  check_cells(diff(c(0, x[[role]])) >= 0, origin, x[[role]],
              "{.field {role_name(role, origin)}} falls to {value}.", running_hint)
}

check_analysis_sizes <- function(n, test, origin) {
  facts <- facts_of(test)
  check_cells(n >= exposure_range[1] & n <= exposure_range[2], origin, n,
              "{.field {role_name('n', origin)}} must be a sample size, not {value}.")
  check_cells(is_before(c(0, n[-length(n)]), n), origin, n,
              "the sample size is {value}, which is not after the row before.",
              paste("The analyses must be in order.", running_hint))
  if (!facts$exposures) {
    facts$check_horizon(max(n), length(test$theta), origin$arg, origin$call)
  }
  check_arms_schedule(c(test["model"], list(looks = n)), origin$call, origin$arg)
  doubt_if_thousands(n, origin, test)
  signif(n, 12)
}

check_estimates <- function(x, test, origin) {
  facts <- facts_of(test)
  range <- facts$estimate_range %||% facts$range
  check_cells(x >= range[1] & x <= range[2] | is.na(x), origin, x,
              "{value} is no {facts$parameter}.", facts$range_hint(x, "estimates"))
}

# The patients of the control arm and of the treated one, each of which has at least so many.
check_arm_sizes <- function(x, least, origin) {
  lapply(c("n_control", "n_treated"), function(role) {
    check_cells(x[[role]] != 0, origin, NA,
                "{.field {role_name(role, origin)}} is 0: an arm must have somebody in it.")
    check_at_least(x, role, least, origin)
    check_never_falls(x, role, origin)
  })
}

has_arm_sizes <- function(x) {
  arms <- c(x[["n_control"]], x[["n_treated"]])
  length(arms) == 2 * length(x[["n"]]) && !anyNA(arms) && all(arms == round(arms))
}

known_controls <- function(x, origin) {
  if (has_arm_sizes(x)) check_arm_sizes(x, 1, origin)[[1]]
}

total_summary <- list(
  columns = c("n", "total"), assumes_spread = TRUE, read = function(x, test, origin) {
    facts <- facts_of(test)
    n <- check_analysis_sizes(x$n, test, origin)
    if (facts$whole_totals) {
      check_never_falls(x, "total", origin)
      check_cells(diff(c(0, x$total)) <= facts$total_range(diff(c(0, n)))$most, origin, x$total,
                  "{.field {role_name('total', origin)}} is {value}, which is more than the sample
                   can have given.", running_hint)
      check_limit(max(x$total), facts$most_total, "in all", origin$arg, origin$call)
    }
    list(n = n, total = x$total, scale = facts$shown_scale, given = "total")
  }
)

# What was seen where the z against the null is known.
seen_with_z <- function(n, z, given, test, origin) {
  n <- check_analysis_sizes(n, test, origin)
  null <- single_null(test$theta, "data", origin$call)
  total <- rescale(pmin(pmax(z, -1e6), 1e6), n, test, "z", null, back = TRUE, call = origin$call)
  facts <- facts_of(test)
  if (!facts$is_two_rates) {
    estimate <- rescale(total, n, test, "estimate")
    check_cells(estimate >= facts$range[1] & estimate <= facts$range[2], origin, z,
                "z is {signif(value, 7)}, which no {facts$parameter} can give.",
                "Check {.field {role_name(given, origin)}}, its decimal mark and its spread.")
  }
  list(n = n, total = total, scale = "z", given = given)
}

estimate_summary <- list(
  columns = c("n", "estimate"), assumes_spread = TRUE, read = function(x, test, origin) {
    estimate <- check_estimates(x$estimate, test, origin)
    if (has_arm_sizes(x)) {
      x$se <- planned_se(x$n, test, check_arm_sizes(x, 1, origin)[[1]])
      return(spread_summary$read(x, test, origin))
    }
    n <- check_analysis_sizes(x$n, test, origin)
    total <- rescale(estimate, n, test, "estimate", back = TRUE)
    list(n = n, total = total, scale = facts_of(test)$shown_scale, given = "estimate")
  }
)

z_summary <- list(columns = c("n", "z"), read = function(x, test, origin) {
  seen <- seen_with_z(x$n, x$z, "z", test, origin)
  if (is.null(x[["estimate"]])) {
    return(seen)
  }
  planned <- list(estimate = rescale(seen$total, seen$n, test, "estimate"),
                  se = planned_se(seen$n, test), df = rep(Inf, length(seen$n)))
  estimate <- check_estimates(x$estimate, test, origin)
  seen$estimate <- ifelse(is.na(estimate), planned$estimate, estimate)
  z_at <- function(se) t_against(first_null(test$theta), list(estimate = estimate, se = se), test)
  controls <- if (has_arm_sizes(x)) x$n_control
  check_z_fits(x$z, estimate, z_at(planned_se(seen$n, test, controls)), origin, test)
  # Together the two show the spread, unless z is too near 0 or it is the plan's but for rounding.
  se <- z_at(1) / x$z
  shows_spread <- which(abs(x$z) >= 1 & se > 0 & abs(se / planned$se - 1) > 0.02)
  if (length(shows_spread) > 0) {
    seen$spread <- planned
    seen$spread$estimate[shows_spread] <- estimate[shows_spread]
    seen$spread$se[shows_spread] <- se[shows_spread]
  }
  seen
})

spread_summary <- list(
  columns = c("n", "estimate", "se"), optional = "df", read = function(x, test, origin) {
    x$df <- x[["df"]] %||% rep(Inf, length(x$n))
    spread <- list(
      estimate = check_estimates(x$estimate, test, origin),
      se = check_positive_column(x, "se", origin), df = check_positive_column(x, "df", origin)
    )
    z <- z_against(single_null(test$theta, "data", origin$call), spread, test)
    seen <- seen_with_z(x$n, z, "estimate", test, origin)
    facts_of(test)$check_se(x, origin, test)
    c(seen, list(estimate = spread$estimate, spread = spread))
  }
)

sd_summary <- list(columns = c("n", "estimate", "sd"), read = function(x, test, origin) {
  check_cells(x$n >= 2 & x$n == round(x$n), origin, x$n, "{.field {role_name('n', origin)}} must be
              a whole number of at least 2, not {value}.")
  x$se <- check_positive_column(x, "sd", origin) / sqrt(x$n)
  x$df <- x$n - 1
  spread_summary$read(x, test, origin)
})

two_means_summary <- list(
  columns = paste0(rep(c("n_", "mean_", "sd_"), each = 2), c("control", "treated")),
  read = function(x, test, origin) {
    n <- check_arm_sizes(x, 2, origin)
    control <- check_positive_column(x, "sd_control", origin)^2 / n[[1]]
    treated <- check_positive_column(x, "sd_treated", origin)^2 / n[[2]]
    share <- control / (control + treated)
    welch <- list(
      n = n[[1]] + n[[2]], estimate = x$mean_treated - x$mean_control, se = sqrt(control + treated),
      df = 1 / (share^2 / (n[[1]] - 1) + (1 - share)^2 / (n[[2]] - 1))
    )
    replace(spread_summary$read(welch, test, origin), "given", "mean_treated")
  }
)

two_rates_summary <- list(
  columns = paste0(rep(c("n_", "events_"), each = 2), c("control", "treated")),
  read = function(x, test, origin) {
    n <- check_arm_sizes(x, 1, origin)
    events <- Map(function(role, n) {
      check_cells(x[[role]] <= n, origin, x[[role]], "{.field {role_name(role, origin)}} is {value},
                  which is more events than patients.")
      check_never_falls(x, role, origin)
    }, c("events_control", "events_treated"), n)
    rates <- Map(`/`, events, n)
    facts <- facts_of(test)
    estimate <- facts$unlink(facts$link(rates[[2]]) - facts$link(rates[[1]]))
    spread <- list(estimate = replace(estimate, is.nan(estimate), NA), control = rates[[1]],
                   treated = rates[[2]], n_control = n[[1]], n_treated = n[[2]])
    z <- z_against(rep(test$theta[[test$null]], length(n[[1]])), spread, test)
    # A z that is on a cut-off but for rounding is on it.
    seen <- seen_with_z(n[[1]] + n[[2]], round(z, 10), "events_treated", test, origin)
    doubt_if_late(events, n, origin)
    warn_if_control_strays(utils::tail(rates[[1]], 1), max(n[[1]]), test$model$control_range)
    c(seen, list(estimate = spread$estimate, spread = spread))
  }
)

arm_events_summary <- list(
  columns = c("events_control", "events_treated"), read = function(x, test, origin) {
    events <- lapply(arm_events_summary$columns, check_never_falls, x = x, origin = origin)
    n <- check_analysis_sizes(events[[1]] + events[[2]], test, origin)
    list(n = n, total = events[[2]], scale = "total", given = "events_treated")
  }
)

# Events that outrun the new patients belong to earlier ones, whose outcomes came late.
doubt_if_late <- function(events, n, origin) {
  is_late <- Map(function(events, n) diff(c(0, events)) > diff(c(0, n)), events, n)
  doubt_cells(
    is_late[[1]] | is_late[[2]], origin, NA,
    "the events of an arm rise by more than its patients, so some outcomes came late.",
    "The verdict takes each analysis as it stands. Its error rates are then approximate."
  )
}
