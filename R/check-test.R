# The two forms of a test. The engine checks their cells as it reads them.

check_any_test <- function(test, call = caller_env()) {
  check_given(test, "test", call)
  if (inherits(test, "sequential_test")) {
    return(check_test(test, "test", call))
  }
  check_list_matrix(test, "test", call = call)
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
  soundness <- field_soundness(unclass(test))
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

passes <- function(check) {
  tryCatch(!is.null(check), multihypothesis_error = function(error) FALSE)
}

# A check for each field, which may rely on the fields before it.
field_soundness <- function(test) {
  k <- length(test[["theta"]])
  is_each <- function(x, most = 1) is_numbers(x, k, 0, most) && is.null(dim(x))
  optional <- function(check) function(x) is.null(x) || check(x)
  list(
    format_version = function(x) is_numbers(x, 1, 1),
    theta = function(x) passes(check_hypotheses(x)) && identical(x, check_hypotheses(x)),
    horizon = function(x) is_sizes(x, 1, rs_limits()$horizon),
    looks = optional(function(x) is_looks(x, test[["horizon"]])),
    accept_at = optional(function(x) is_accept_at(x, k, test[["looks"]])),
    n_looks = optional(function(x) is_sizes(x, k, most_chosen_looks)),
    max_n = function(x) is_sizes(x, 1, test[["horizon"]]),
    errors = function(x) identical(dim(x), c(k, k)) && is_numbers(x, k^2, 0, 1),
    error_rate = optional(is_each),
    undecided_target = optional(function(x) is_undecided(x, k)),
    undecided = is_each,
    ess = function(x) is_each(x, .Machine$double.xmax),
    method = function(x) rlang::is_string(x) && x %in% names(method_titles),
    alpha = optional(function(x) is_alpha(x, test[["theta"]])),
    replanned = optional(function(x) is_replanning(x, test[["theta"]])),
    certificate = optional(is_certificate),
    integer_stages = function(x) is_numbers(x, 1, 0, test[["horizon"]]),
    rule = is.raw
  )
}

is_looks <- function(x, horizon) {
  is_sizes(x, min(max(length(x), 1), horizon), horizon) && !is.unsorted(x, strictly = TRUE)
}

is_accept_at <- function(x, k, looks) {
  is_own <- function(own) is.integer(own) && is_looks(own, max(looks)) && all(own %in% looks)
  rlang::is_bare_list(x, k) && !is.null(looks) && all(vapply(x, is_own, NA))
}

is_alpha <- function(x, theta) {
  shape <- dim(x) %||% length(x)
  is.double(x) && !is.object(x) && length(shape) < 3 && all(shape == length(theta)) &&
    passes(check_targets(x))
}

is_undecided <- function(x, k) {
  is.double(x) && is_numbers(x, k, least_target, 1) && is.null(dim(x))
}

is_replanning <- function(x, theta) {
  rlang::is_bare_list(x) && is_numbers(x[["after"]], 1) && is_numbers(x[["factor"]], 1, 1) &&
    is_alpha(x[["alpha"]], theta) && is.character(x[["raised"]]) &&
    (is.null(x[["undecided"]]) || is_undecided(x[["undecided"]], length(theta)))
}

is_certificate <- function(x) {
  # Format 1 has none of the optional fields.
  is_size <- function(field) is_numbers(x[[field]], 1, 0.5)
  optional <- intersect(names(x), c("orderly_bound", "least_horizon", "horizon_limit"))
  is.list(x) && all(vapply(c("objective", "lower_bound", optional), is_size, NA)) &&
    is_numbers(x[["ess_at"]], length(x[["weights"]]), 0, 1) &&
    is_numbers(x[["weights"]], max(length(x[["ess_at"]]), 1), 0, 1)
}
