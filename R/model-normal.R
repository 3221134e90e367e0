# Normal measurements with a known standard deviation.

#' @rdname models
#' @order 6
#' @export
model_normal <- function(sd) {
  new_model("normal", sd = check_positive(sd, "sd", c(1e-100, 1e100)))
}

normal_facts <- function(model) {
  sd <- model$sd
  amended(
    default_facts,
    subject = paste0("a normal mean (sd ", format_each(sd, 7), ")"),
    values = "finite means within 1e12 standard deviations of zero",
    units = c("measurement", "measurements"),
    size_label = "measurement",
    size_axis = "Measurements",
    total_axis = "Sum",
    rule_phrase = "this mean of the measurements",
    total_phrase = function(total, plain) paste("a mean of", format_each(plain, 7)),
    success_words = NULL,
    shown_scale = "estimate",
    summaries = function() {
      list(spread_summary, sd_summary, z_summary, total_summary, estimate_summary)
    },
    check_se = doubt_spread,
    range = c(-1e12, 1e12) * sd,
    endless = c(-Inf, Inf),
    check_spread = function(values, arg, call) check_means_near(values, sd, arg, call),
    check_search = check_measured_search,
    whole_looks = FALSE,
    whole_totals = FALSE,
    step = 0,
    resolution = sd / 1000,
    total_range = function(n) list(least = -Inf, most = Inf),
    most_total = Inf,
    rules_out = function(values, n, counts) FALSE,
    most_table_looks = most_measured_looks,
    table_cuts = distinct_cuts,
    is_quick = function(n, upper) TRUE,
    scale_readings = measurement_readings,
    total_breaks = pretty,
    chart_floor = -Inf,
    quantile = function(p, n, theta) stats::qnorm(p, n * theta, sd * sqrt(n))
  )
}

check_means_near <- function(values, sd, arg, call) {
  if (diff(range(values)) > 1e5 * sd) {
    abort_about(arg, c(
      "{.arg {arg}} has values more than 100,000 standard deviations apart, which is the limit.",
      i = "Is {.arg sd} in the units of {.arg theta}?"
    ), call, "limit")
  }
}

# The time of a search grows with about the fourth power of the hypotheses.
check_measured_search <- function(problem, call) {
  is_one_look <- length(problem$looks) == 1 || identical(max(problem$n_looks, 0), 1)
  if (!is_one_look) {
    check_limit(length(problem$theta), most_measured_hypotheses, "hypotheses on measurements",
                "theta", call)
  }
}

distinct_cuts <- function(entries) {
  cuts <- complex(real = entries$n, imaginary = c(entries$from, entries$end))
  cuts <- unique(cuts[is.finite(cuts)])
  if (length(cuts) > 0) list(cut_sizes = Re(cuts), cut_totals = Im(cuts))
}

measurement_readings <- function(plan, problem, reading) {
  n <- plan$n
  scaled <- function(by) recut(plan, function(x) x * by)
  # Against a null of zero, a cut-off that is far too small errs just under half the time.
  above <- if (plan$is_own_layout) 0.45 else 0.3
  shifted <- function(null, by) recut(plan, function(x) n * null + x * by)
  nulls <- unique(stats::quantile(inner_ends(problem$theta), 0:2 / 2, names = FALSE, type = 1))
  c(
    list(
      reading("its cut-offs were means", above, scaled(n)), thousands_reading(scaled(1000), reading)
    ),
    lapply(nulls, function(null) {
      reading("its cut-offs were z values", above, shifted(null, problem$model$sd * sqrt(n)))
    }),
    lapply(nulls[nulls != 0], function(null) {
      reading("its cut-offs were on the differences from a hypothesis", 1, shifted(null, 1))
    })
  )
}
