# The two forms of a test. The engine checks their cells as it reads them.

check_any_test <- function(test, call = caller_env()) {
  check_given(test, "test", call)
  if (inherits(test, "sequential_test")) {
    return(check_bernoulli(check_test(test, "test", call), "test", call))
  }
  check_list_matrix(test, "test", call = call)
}

check_bernoulli <- function(test, arg, call = caller_env()) {
  if (!identical(model_of(test), model_bernoulli())) {
    abort_about(arg, c(
      "{.arg {arg}} must be a test for Bernoulli data, as the paper's script has no other kind.",
      x = "It is a test of {facts_of(test)$subject}.",
      i = "Use {.fn operating_characteristics}, {.fn boundaries} or {.fn simulate}."
    ), call)
  }
  test
}

check_list_matrix <- function(x, arg, hint = NULL, call = caller_env()) {
  if (typeof(x) != "list" || !is.matrix(x) || nrow(x) != 2 || ncol(x) == 0) {
    abort_about(arg, c(
      "{.arg {arg}} must be a test, not {in_words(x)}.",
      i = "Use {.fn OptTest}, {.fn design_optimal} or the like, or {.code rbind(cont, accept)}
           on two lists.",
      i = hint
    ), call)
  }
  check_limit(ncol(x), most_columns, "stages", arg, call)
  x
}

check_test <- function(test, arg = "test", call = caller_env()) {
  check_given(test, arg, call)
  if (!inherits(test, "sequential_test") || typeof(test) != "list") {
    abort_about(arg, c(
      "{.arg {arg}} must be a {.cls sequential_test}, not {in_words(test)}.",
      i = "Design one with {.fn design_optimal}, or convert one with {.fn as_sequential_test}."
    ), call)
  }
  version <- test[["format_version"]]
  if (is_numbers(version, 1) && version > current_format) {
    abort_about(arg, c(
      "{.arg {arg}} has format {version}, and this version of multihypothesis reads up to
       format {current_format}.",
      i = "Update the package."
    ), call, "format")
  }
  fields <- unclass(test)
  soundness <- c(problem_soundness(fields), terms_soundness(fields), result_soundness(fields))
  for (field in names(soundness)) {
    if (!isTRUE(soundness[[field]](test[[field]]))) {
      abort_about(arg, "{.arg {arg}} is damaged: its field {.field {field}} is not valid.", call)
    }
  }
  test
}

# Whether `x` is a plain vector of `size` numbers within a range.
is_numbers <- function(x, size, least = 0, most = .Machine$double.xmax) {
  is.numeric(x) && !is.object(x) && length(x) == size && isTRUE(all(x >= least & x <= most))
}

is_sizes <- function(x, size, most) {
  is_numbers(x, size, 1, most) && is.null(dim(x)) && all(x == trunc(x))
}

# The same for the sample sizes that a test can have: those that it lists, if it does.
is_own_sizes <- function(x, size, most, test) {
  listed <- test[["lattice"]][["sizes"]]
  if (is.null(listed)) {
    return(is_sizes(x, size, min(most, rs_limits()$horizon, facts_of(test)$population)))
  }
  is_numbers(x, size, 0, most) && is.null(dim(x)) && all(x %in% listed)
}

passes <- function(check) {
  tryCatch(!is.null(check), multihypothesis_error = function(error) FALSE)
}

optional <- function(check) {
  function(x) is.null(x) || check(x)
}

# A check for each field, which may rely on the fields before it.
problem_soundness <- function(test) {
  k <- length(test[["theta"]])
  list(
    format_version = function(x) is_numbers(x, 1, 1),
    model = optional(is_model),
    theta = function(x) is_theta(x, model_of(test)),
    lattice = optional(function(x) is_lattice(x, facts_of(test)) && is_arms_lattice(x, test)),
    horizon = function(x) is_own_sizes(x, 1, Inf, test),
    looks = function(x) is.null(x %||% test[["lattice"]][["sizes"]]) || is_looks(x, test),
    accept_at = optional(function(x) is_accept_at(x, k, test)),
    n_looks = optional(function(x) is_sizes(x, k, most_chosen_looks)),
    alpha = optional(function(x) is_alpha(x, test)),
    undecided_target = optional(function(x) is_undecided(x, k)),
    power_for = optional(function(x) is_sizes(x, k - 1, k) && length(test[["alpha"]]) == k),
    look_cost = optional(function(x) is_numbers(x, 1, 0, most_look_cost)),
    words = optional(function(x) is_own_words(x, test)),
    timing = optional(function(x) is_numbers(x, min(length(x), most_timed_looks), 0, 1)),
    replanned = optional(function(x) is_replanning(x, test))
  )
}

terms_soundness <- function(test) {
  k <- length(test[["theta"]])
  has_null <- is_sizes(test[["null"]], 1, k)
  list(
    null = function(x) {
      has_null || !facts_of(test)$two_arms && identical(x %||% NA_integer_, NA_integer_)
    },
    halved = optional(function(x) isTRUE(x) && can_be_halved(test)),
    spending = optional(function(x) all(has_null, is_spending(x, test))),
    binding = optional(function(x) isTRUE(x) || isFALSE(x) && has_null),
    min_n = optional(function(x) {
      is_numbers(x, k) && is.null(dim(x)) && !any(is_before(test[["horizon"]], x))
    }),
    interim_p = optional(function(x) {
      has_null && length(x) %in% c(1, length(test[["looks"]]) - 1) &&
        is_numbers(x, max(length(x), 1), least_target, 1)
    }),
    non_binding_error = function(x) {
      is_numbers(x, 1, 0, 1) || is_binding(test) && (is.null(x) || identical(x, NA_real_))
    }
  )
}

can_be_halved <- function(test) {
  is_two_sided(test[["theta"]], test[["null"]] %||% NA) &&
    length(test[["alpha"]]) == length(test[["theta"]])
}

result_soundness <- function(test) {
  k <- length(test[["theta"]])
  is_each <- function(x, most = 1) is_numbers(x, k, 0, most) && is.null(dim(x))
  list(
    max_n = function(x) is_own_sizes(x, 1, test[["horizon"]], test),
    errors = function(x) identical(dim(x), c(k, k)) && is_numbers(x, k^2, 0, 1),
    error_rate = optional(is_each),
    undecided = is_each,
    ess = function(x) is_each(x, .Machine$double.xmax),
    method = function(x) rlang::is_string(x) && x %in% names(method_titles),
    certificate = optional(function(x) is_certificate(x, facts_of(test))),
    weights = function(x) test[["method"]] != "dbc" || has_weighted_goal(test, facts_of(test)),
    integer_stages = function(x) is_numbers(x, 1, 0, test[["horizon"]]),
    exact = function(x) identical(x, test[["lattice"]][["is_exact"]]),
    worst_control = function(x) !has_real_figures(test) || is_numbers(x, 2, 0, 1),
    rule = is.raw
  )
}

is_theta <- function(x, model) {
  identical(x, tryCatch(check_hypotheses(x, model), multihypothesis_error = function(error) FALSE))
}

is_lattice <- function(x, facts) {
  is_plain <- function(field, size, least) {
    size <- min(max(size, 1), rs_limits()$horizon)
    is.null(x[[field]]) || is_numbers(x[[field]], size, least)
  }
  rlang::is_bare_list(x) && !facts$binary && all(
    is_plain("sizes", length(x[["sizes"]]), exposure_range[1]),
    is_plain("cut_sizes", length(x[["cut_totals"]]), exposure_range[1]),
    is_plain("cut_totals", length(x[["cut_sizes"]]), -.Machine$double.xmax),
    is_plain("stretch", 2, -1e150) && is_numbers(x[["stretch"]][2] %||% 1, 1, 1e-9, 1e9),
    vapply(x[c("is_exact", "is_corrected")], optional(rlang::is_bool), NA)
  ) && !is.unsorted(x[["sizes"]], strictly = TRUE)
}

is_looks <- function(x, test) {
  size <- min(max(length(x), 1), rs_limits()$horizon)
  is_own_sizes(x, size, test[["horizon"]], test) && !is.unsorted(x, strictly = TRUE)
}

is_accept_at <- function(x, k, test) {
  is_own <- function(own) is_looks(own, test) && all(own %in% test[["looks"]])
  rlang::is_bare_list(x, k) && all(vapply(x, is_own, NA))
}

is_alpha <- function(x, test) {
  shape <- dim(x) %||% length(x)
  is.double(x) && !is.object(x) && length(shape) < 3 && all(shape == length(test[["theta"]])) &&
    passes(check_targets(x, facts_of(test)))
}

is_undecided <- function(x, k) {
  is.double(x) && is_numbers(x, k, least_target, 1) && is.null(dim(x))
}

is_replanning <- function(x, test) {
  rlang::is_bare_list(x) && all(
    is_numbers(x[["after"]], 1), is_numbers(x[["factor"]], 1, 1), is_alpha(x[["alpha"]], test),
    is.character(x[["raised"]]),
    !identical(test[["method"]], "spending") ||
      is_numbers(x[["error_rate"]], length(test[["theta"]]), 0, 1),
    is.null(x[["undecided"]]) || is_undecided(x[["undecided"]], length(test[["theta"]]))
  )
}

is_certificate <- function(x, facts) {
  # Format 1 has none of the optional fields.
  is_size <- function(field) is_numbers(x[[field]], 1, exposure_range[1] / 2)
  newer <- intersect(names(x), c("orderly_bound", "looks_bound", "least_horizon", "horizon_limit"))
  is.list(x) && has_sound_scope(x) &&
    all(vapply(c("objective", "lower_bound", newer), is_size, NA)) && has_weighted_goal(x, facts)
}

has_weighted_goal <- function(x, facts) {
  is_numbers(x[["ess_at"]], length(x[["weights"]]), facts$range[1], facts$range[2]) &&
    is_numbers(x[["weights"]], max(length(x[["ess_at"]]), 1), 0, 1)
}

# Formats before 4 have none of these fields.
has_sound_scope <- function(proof) {
  !any(c("bound", "covers", "covers_binding") %in% names(proof)) ||
    is_numbers(proof[["bound"]], 1, exposure_range[1] / 2) &&
      rlang::is_string(proof[["covers"]], c("all looks", "these looks")) &&
      rlang::is_bool(proof[["covers_binding"]])
}
