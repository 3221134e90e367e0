# Designs from the gsDesign and rpact packages, read by their fields.
#
# Each becomes a *peer*: its `timing` and any `sizes`; its z values for `efficacy` and `futility`;
# its `alpha`, `beta` and `sides`; whether futility is `binding`; and the `functions` of its null
# and its alternative. A function that we lack is given by its name, with the class "AsIs".

is_peer_design <- function(x) {
  inherits(x, c("gsDesign", "TrialDesign", "TrialDesignPlan")) && (is.list(x) || is.environment(x))
}

test_from_peer <- function(x, problem, is_binding_given, call) {
  peer <- if (inherits(x, "gsDesign")) read_gsdesign(x, call) else read_rpact(x, call)
  theta <- problem$theta
  if (!is_trial(theta) || length(theta) != peer$sides + 1) {
    abort_about("theta", c(
      "{.arg x} is a {c('one', 'two')[peer$sides]}-sided design, so {.arg theta} must hold the null
       and {c('one alternative', 'an alternative on each side')[peer$sides]}."
    ), call)
  }
  if (any(!is.na(peer$futility))) {
    check_own_arguments(c(binding = is_binding_given && problem$binding != peer$binding), call)
    problem$binding <- peer$binding
  }
  problem$spending <- problem$spending %||% peer_spending(peer, theta, call)
  sizes <- if (!is.null(peer$sizes)) whole_sizes(peer, problem)
  sizes <- sizes %||% scaled_sizes(peer, problem, call)
  table <- list2DF(list(n = sizes, efficacy = peer$efficacy, futility = c(peer$futility, NA)))
  test <- test_from_table(table, problem, call)
  power <- 1 - min(test$error_rate[-test$null])
  if (abs(power - (1 - peer$beta)) > 0.05 && !is.null(peer$sizes)) {
    warn_about("theta", "suspect", c(
      "{.arg x} was made for a power of {signif(1 - peer$beta, 3)}, but at {.arg theta} it has
       {signif(power, 3)}.",
      i = "Check that {.arg theta} and {.arg model} are those that it was made for."
    ))
  }
  test
}

# A field that must hold so many numbers, of which only cut-offs may be missing or infinite.
peer_numbers <- function(x, field, size, call, least = -Inf, most = Inf) {
  values <- if (is.list(x) || is.environment(x)) x[[field]]
  is_open <- is.infinite(least) & is.na(values)
  is_sound <- (is.numeric(values) || is.logical(values)) && length(values) == size &&
    all(is_open | values >= least & values <= most)
  if (!isTRUE(is_sound)) {
    abort_about("x", "{.arg x} is damaged: its field {.field {field}} is not valid.", call)
  }
  as.double(values)
}

# A function by one package's `name` for it, among the `known` patterns of those that we have.
peer_function <- function(name, parameter, known) {
  name <- if (rlang::is_string(name)) name else "unknown"
  own <- names(known)[vapply(known, grepl, NA, name, ignore.case = TRUE)][1]
  found <- if (own %in% names(parameter_ranges) && is.numeric(parameter)) {
    stats::setNames(as.double(parameter[1]), own)
  }
  if (is_spending_function(found %||% own)) found %||% own else I(name)
}

read_gsdesign <- function(x, call) {
  k <- peer_numbers(x, "k", 1, call, 1, most_measured_looks)
  type <- peer_numbers(x, "test.type", 1, call, 1)
  if (!type %in% 1:6) {
    abort_about("x", "{.arg x} has the {.field test.type} {type}, and only 1 to 6 can be read.",
                call)
  }
  sizes <- peer_numbers(x, "n.I", k, call, exposure_range[1], exposure_range[2])
  known <- c(obrien_fleming = "^Lan-DeMets O'Brien", pocock = "^Lan-DeMets Pocock",
             gamma = "^Hwang-Shih-DeCani", rho = "^Kim-DeMets")
  spending <- function(bound) peer_function(x[[bound]][["name"]], x[[bound]][["param"]], known)
  efficacy <- peer_numbers(x[["upper"]], "bound", k, call)
  futility <- if (type > 2) peer_numbers(x[["lower"]], "bound", k, call)[-k] else rep(NA, k - 1)
  warn_of_spending_time(x[["upper"]][["sTime"]], sizes / sizes[k])
  list(
    timing = sizes / sizes[k],
    # Without a fixed size, the sizes are ratios to it.
    sizes = if (!isTRUE(x[["n.fix"]] == 1) || sizes[k] >= 4) sizes,
    efficacy = efficacy, futility = futility,
    beta = peer_numbers(x, "beta", 1, call, least_exact_target, 1 - least_exact_target),
    alpha = peer_numbers(x, "alpha", 1, call, least_exact_target, 0.5),
    sides = 1 + (type == 2), binding = type %in% c(3, 5),
    functions = list(
      null = spending("upper"),
      alternative = if (type > 4) I("spending under the null") else if (type > 2) spending("lower")
    )
  )
}

warn_of_spending_time <- function(times, timing) {
  if (is_numbers(times, length(timing)) && any(abs(pmin(times, 1) - timing) > 0.02)) {
    warn_about("x", "suspect", c(
      "{.arg x} spends its error by other times than its sizes give.",
      i = "To follow them, give {.fn monitor_test} a column {.field spending_time}."
    ))
  }
}

read_rpact <- function(x, call) {
  is_plan <- inherits(x, "TrialDesignPlan")
  design <- if (is_plan) x[[".design"]] else x
  check_group_sequential(design, call)
  k <- peer_numbers(design, "kMax", 1, call, 1, most_measured_looks)
  known <- c(obrien_fleming = "^.sOF$", pocock = "^.sP$", gamma = "^.sHSD$", rho = "^.sKD$")
  spending <- function(type, parameter) {
    is_none <- k == 1 || isTRUE(design[[type]] %in% c("none", "noEarlyEfficacy"))
    if (!is_none) peer_function(design[[type]], design[[parameter]], known)
  }
  futility <- if (k > 1) peer_numbers(design, "futilityBounds", k - 1, call)
  sides <- round(peer_numbers(design, "sided", 1, call, 1, 2))
  list(
    timing = peer_numbers(design, "informationRates", k, call, 0, 1),
    sizes = if (is_plan) rpact_sizes(x, k, call),
    efficacy = peer_numbers(design, "criticalValues", k, call),
    futility = replace(futility, which(futility <= c(-6, 0)[sides]), NA),
    beta = peer_numbers(design, "beta", 1, call, least_exact_target, 1 - least_exact_target),
    alpha = peer_numbers(design, "alpha", 1, call, least_exact_target, 0.5),
    sides = sides, binding = isTRUE(design[["bindingFutility"]]),
    functions = list(null = spending("typeOfDesign", "gammaA"),
                     alternative = spending("typeBetaSpending", "gammaB"))
  )
}

check_group_sequential <- function(design, call) {
  if (!is_peer_design(design) || !inherits(design, "TrialDesignGroupSequential")) {
    abort_about("x", c(
      "{.arg x} is an adaptive design, which combines the p-values of its stages.",
      i = "A test here rests on all the data so far. Use rpact's {.fn getDesignGroupSequential}."
    ), call)
  }
  if (is.numeric(design[["decisionCriticalValues"]]) &&
        !anyNA(design[["decisionCriticalValues"]])) {
    abort_about("x", "{.arg x} waits for delayed responses before it decides, which no test here
                      does.", call)
  }
}

rpact_sizes <- function(x, k, call) {
  if (inherits(x, "TrialDesignPlanCountData")) {
    abort_about("x", "{.arg x} is a plan for overdispersed counts in two arms, which no model here
                      is for.", call)
  }
  fields <- if (inherits(x, "TrialDesignPlanSurvival")) {
    c("cumulativeEventsPerStage", "eventsPerStage", "eventsFixed")
  } else {
    c("numberOfSubjects", "nFixed")
  }
  field <- Find(function(field) is.numeric(x[[field]]) && !anyNA(x[[field]]), fields) %||% fields[1]
  if (length(x[[field]]) > k) {
    abort_about("x", c(
      "{.arg x} has sizes for {length(x[[field]]) %/% k} alternatives.",
      i = "Give rpact one alternative, or give the design itself to have it scaled to {.arg theta}."
    ), call)
  }
  peer_numbers(x, field, k, call, exposure_range[1], exposure_range[2])
}

peer_spending <- function(peer, theta, call) {
  is_lacking <- vapply(peer$functions, inherits, NA, "AsIs")
  if (any(is_lacking)) {
    warn_about("x", "ignored", c(
      "{.arg x} follows {.val {unlist(peer$functions[is_lacking], use.names = FALSE)}}, which
       {?is/are} not among the {.code ?spending_functions}.",
      i = "Its cut-offs are kept. At other looks, that error is spent along straight lines."
    ))
  }
  own <- peer$functions
  own[is_lacking] <- list(NULL)
  own <- own[ifelse(seq_along(theta) == null_of(theta), "null", "alternative")]
  own <- Filter(length, stats::setNames(own, hypothesis_labels(theta)))
  if (length(own) > 0) own
}

# Events, exposures and amounts of information need not be whole.
has_whole_sizes <- function(problem) {
  facts_of(problem)$whole_looks || facts_of(problem)$counts_patients
}

whole_sizes <- function(peer, problem) {
  sizes <- if (has_whole_sizes(problem)) ceiling(round_if_near(peer$sizes)) else peer$sizes
  if (any(sizes > peer$sizes + 1e-6)) {
    cli::cli_inform(
      "The {facts_of(problem)$units[2]} of {.arg x} are rounded up, to {format_count(sizes)}.",
      class = "multihypothesis_message"
    )
  }
  sizes
}

scaled_sizes <- function(peer, problem, call) {
  problem$timing <- check_peer_timing(peer$timing, call)
  problem$alpha <- replace(rep(peer$beta, length(problem$theta)), problem$null, peer$alpha)
  futility <- c(peer$futility, NA)
  sizes <- engine(
    rs_sizes_for_power, problem, replace(peer$efficacy, is.na(peer$efficacy), Inf),
    replace(futility, is.na(futility), -Inf), has_whole_sizes(problem), blame = c(work = "theta"),
    facts = list(words = facts_of(problem)), call = call
  )
  if (has_whole_sizes(problem)) {
    cli::cli_inform(
      "{.arg x} has no sizes. For its power at {.arg theta}, they are rounded to
       {format_count(sizes)} {facts_of(problem)$units[2]}.",
      class = "multihypothesis_message"
    )
  }
  sizes
}

check_peer_timing <- function(timing, call) {
  if (!passes(check_timing(timing, call))) {
    abort_about("x", "{.arg x} must have at most {most_timed_looks} looks, which rise to its last.",
                call)
  }
  timing
}
