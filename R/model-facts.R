# All that R needs to know of a kind of data: its words, its checks, and how to draw it.

# A small design asks for them many times, so the latest are kept.
latest_facts <- new.env()

model_facts <- function(model) {
  if (!identical(model, latest_facts$entry$model)) {
    latest_facts$entry <- list(model = model, facts = model_kinds[[model$name]]$facts(model))
  }
  latest_facts$entry$facts
}

facts_of <- function(test) {
  model_facts(model_of(test))
}

amended <- function(facts, ...) {
  changes <- rlang::list2(...)
  facts[names(changes)] <- changes
  facts
}

# What a kind answers unless it amends it: whole observations, whose total is a count with no end.
# Each kind adds its `subject`, the `quantile(p, n, theta)` of its total, and any words that differ.
default_facts <- list(
  parameter = "mean",
  values = "means from 0 to 1e15",
  theta_axis = "True mean",
  plain_estimate = "mean",
  units = c("observation", "observations"),
  size_noun = "sample size",
  # The word before a sample size, as in "at observation 20".
  size_label = "observation",
  size_axis = "Observations",
  total_axis = "Total count",
  total_name = "total",
  rule_phrase = "this total count",
  total_phrase = function(total, plain) paste("a total of", format_count(total)),
  successes = "events",
  type_one = "type I error",
  for_futility = "for futility",
  # The words that change if the user names what is counted, in the singular and the plural.
  success_words = function(noun) total_words(noun, paste("True mean number of", noun[2])),

  # The scales of a cut-off, the first being that of a table, and the one to print and plot.
  scales = c("total", "estimate", "z"),
  shown_scale = "total",
  # The summaries that `monitor_test()` takes, in the order of preference, and further names for
  # their estimate. Then what to say to someone who brings raw rows instead.
  summaries = function() list(total_summary),
  estimate_names = NULL,
  rows_hint = "For a row for each unit or period, give {.arg formula}, such as
               {.code outcome ~ 1}.",
  # Doubts of the standard errors in the numbers `x` of such summaries.
  check_se = function(x, origin, test) NULL,

  # The values of `theta` that users may give, and the infinite ends that a class may have.
  range = c(0, 1e15),
  endless = Inf,
  range_hint = function(x, what) NULL,
  # The estimates that data can give, if they are not those values.
  estimate_range = NULL,
  # Values within the range: refused or made exact, and rounded to those that are possible.
  check_exact = function(x, arg, call) x,
  nearest = identity,
  # Refusals of values that are too far apart, and of a problem that is too slow to search.
  check_spread = function(values, arg, call) NULL,
  check_search = function(problem, call) NULL,
  least_target = least_walk_target,
  # Doubts of the hypotheses of a new test, and refusals of what a design cannot do.
  check_theta = function(theta, call) NULL,
  check_design = function(problem, call) NULL,

  # Whether there are two arms, whether their rule is on a z statistic at listed looks, whether they
  # are two proportions, and whether a size is their patients.
  two_arms = FALSE,
  is_rule_on_z = FALSE,
  is_two_rates = FALSE,
  counts_patients = FALSE,
  # The planned standard error at any sizes of the arms, where those alone settle it.
  arms_se = NULL,
  # From `theta` to the scale of a standard error, and back.
  link = identity,
  unlink = identity,
  # Whether the figures of a test are approximate. What they rest on, a caution if that is
  # shaky, and what those of a run rest on.
  is_approximate = function(test) FALSE,
  basis_sentences = function(test) NULL,
  caution = function(test) NULL,
  run_sentences = function(run) NULL,

  # Whether sizes are exposures, and whether given looks must be whole.
  exposures = FALSE,
  whole_looks = TRUE,
  # Whether the horizon that a refusal suggests comes from the exact errors.
  proves_horizon = TRUE,
  # The largest sample that a test can take, and its check for `k` hypotheses.
  population = Inf,
  check_horizon = function(horizon, k, arg, call) check_horizon_limit(horizon, k, arg, call),

  # Whether an observation is 0 or 1, so that users speak of successes and trials.
  binary = FALSE,
  # Whether each unit has a yes-or-no outcome, in one sample or in two arms.
  has_outcomes = FALSE,
  # Whether totals are whole, the least difference between two, and that which is worth printing.
  whole_totals = TRUE,
  step = 1,
  resolution = 1,
  # The least and the most total at some sample sizes.
  total_range = function(n) list(least = 0, most = Inf),

  # The limits on all the data of a run.
  most_size = .Machine$integer.max,
  most_total = most_total,
  # Whether none of some values can give, at `n`, a total between the two `counts`.
  rules_out = function(values, n, counts) max(values) == 0 && counts[1] > 0,

  # A table: the limit on its looks, and the cut-offs that its test must store.
  most_table_looks = most_counted_looks,
  table_cuts = function(entries) NULL,
  # Whether a plan with these upper cut-offs is soon evaluated, and what else it may have meant.
  # Counts are followed at each total below the cut-off.
  is_quick = function(n, upper) all(upper[is.finite(upper)] <= 1e5),
  scale_readings = function(plan, problem, reading) count_readings(plan, reading),
  theta_reading = function(plan, reading) {
    reading("{.arg theta} were in percentages", function(x) x / 100)
  },

  # A chart: the breaks on its axes, and the room past its last size.
  size_breaks = function(limits) whole_breaks(limits),
  total_breaks = function(limits) whole_breaks(limits),
  size_margin = 0.5,
  # Its height. A region that starts at or below `chart_floor` is an outer one, whose start need
  # not show. The margin is a share of the rest.
  chart_floor = 0,
  chart_margin = 1 / 4,
  # A model on whose scale to draw curves, if not on the kind's own.
  curve_model = NULL
)

size_phrase <- function(n, facts) {
  count_of(n, facts$units[1], facts$units[2])
}

# The words of a kind whose sample size counts some `noun`.
unit_words <- function(noun) {
  list(units = noun, size_noun = paste("number of", noun[2]), size_label = noun[1],
       size_axis = capitalised(noun[2]))
}

# The words of a kind whose total counts some `noun`.
total_words <- function(noun, theta_axis) {
  list(
    total_axis = capitalised(noun[2]), total_name = noun[2], theta_axis = theta_axis,
    rule_phrase = paste("this many", noun[2]),
    total_phrase = function(total, plain) count_of(total, noun[1], noun[2])
  )
}
