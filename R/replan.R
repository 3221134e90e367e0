#' A rule for looks that come at other sample sizes than planned
#'
#' Enrolment rarely stops exactly on plan. `replan()` gives a rule for the looks that really come,
#' in one of two ways. Both keep the test's [protocol_terms], and in both a hypothesis that could be
#' accepted only at the last look stays so.
#'
#' * `"spending"` keeps the plan's shape, by a rule that a protocol can state beforehand.
#'   [monitor_test()] applies it to data.
#' * `"optimal"` keeps the plan as far as it has been followed, and then starts afresh: it gives the
#'   best rule for the looks to come.
#'
#' The error rates hold only if the new sample sizes have nothing to do with the results. Call
#' `replan()` before the outcomes at the new look are known, and do not try several sizes.
#'
#' @section Error spending:
#' Each cut-off guards against one wrong decision under one neighbouring hypothesis. It stops as
#' often as the plan's [spending_functions] allow, or without those its own errors, so it depends on
#' no later look. Where futility does not bind, the null's errors are those with it overruled.
#'
#' At a look that comes very late, the cut-offs for futility and efficacy can meet, and the test
#' then ends there. Futility that does not bind gives way instead, so that the study can go on.
#'
#' The last of `looks` is the last look, as is any at or beyond the plan's `max_n`. It spends what
#' is left of the null's target, or of those in `protect`, and the other errors are what follows.
#' A target on two sides is shared between them as in the plan. At the planned looks, the rule is
#' the plan.
#'
#' @section Starting afresh:
#' The new rule has the test's own targets and objective. For a test without targets, such as a
#' plan typed as a table, those are its errors, its chances of ending undecided, and its mean
#' expected sample size under the hypotheses. Each new look allows the decisions that the nearest
#' planned look did.
#'
#' @param test A [sequential_test].
#' @param looks An increasing numeric vector of the new sample sizes. It may start with the
#'   planned looks up to `after`. With `"optimal"`, it may be a list with one such vector for each
#'   hypothesis, as in [design_optimal()].
#' @param after A number: the sample size up to which the planned rule was followed. The default
#'   is for a study that has had no look yet, and lets every cut-off change. Without `after`,
#'   there is a warning if `looks` starts with planned looks and their cut-offs change. Spending
#'   needs no `after` if `looks` has every look.
#' @param protect A character vector of labels, or a numeric one of positions: the hypotheses
#'   whose targets must hold even if not all can. The other targets are then raised by the least
#'   common factor. To keep the type I error, name the null hypothesis. Without `protect`,
#'   targets that cannot all be met are an error of class `multihypothesis_error_unmet`.
#'   Spending protects the [null][null_hypothesis] by default.
#' @param method A string: `"optimal"` or `"spending"`.
#' @return A [sequential_test], whose `alpha` holds the targets that it meets. Its field
#'   `replanned` is a list of `after`, the planned `alpha` and `undecided`, the labels of the
#'   hypotheses whose targets were `raised`, and the `factor`, which is 1 if none were.
#'   Spending adds the plan's `error_rate`.
#' @examples
#' rates <- c(poor = 0.1, good = 0.3)
#' plan <- design_optimal(rates, c(0.05, 0.2), ess_at = 0.1, n_looks = c(2, 1))
#'
#' # The first look came as planned, but the trial ran over to 33 patients
#' replan(plan, 33, after = 10)
#'
#' # Both looks came early
#' replan(plan, c(9, 24), protect = "poor")
#'
#' # The same by the rule of a protocol
#' replan(plan, c(9, 24), method = "spending")
#' @export
replan <- function(test, looks, after = 0, protect = NULL, method = c("optimal", "spending")) {
  call <- current_env()
  check_test(test)
  check_given(looks, "looks", call)
  is_after_given <- !missing(after)
  after <- check_after(after, test, call)
  if (check_choice(method, c("optimal", "spending"), "method") == "spending") {
    looks <- check_spending_looks(test, looks, after, call)
    return(by_spending(test, looks, protect, "looks", call))
  }
  problem <- c(
    list(theta = test$theta, model = model_of(test), test = test, after = after),
    list(alpha = planned_targets(test), undecided_target = planned_undecided(test)),
    list(power_for = test$power_for, halved = test[["halved"]]),
    if (is.null(test$alpha)) mean_goal(test$theta) else goal_of(test),
    new_schedule(test, looks, after, call)
  )
  past <- function(looks) looks[looks <= after]
  whole <- as_schedule(Map(
    c, lapply(planned_looks(test), past), problem$accept_at %||% list(problem$looks)
  ))
  whole <- with_lattice(c(problem["model"], whole))
  problem$lattice <- c(whole$lattice, kept_lattice(test, after, whole$looks))
  problem <- c(problem, kept_terms(test, whole$looks, "looks", call))
  protected <- check_protect(protect, hypothesis_labels(test$theta), call)
  problem$protected <- as.integer(protected)
  advice <- if (is.null(protect)) {
    "To keep some targets and give up a little of the others, name those hypotheses in
     {.arg protect}."
  }
  result <- search_for_targets(rs_replan, problem, list(advice = advice))
  result$found$is_uneven <- result$is_uneven

  problem$replanned <- list(
    after = after, alpha = problem$alpha, undecided = problem$undecided_target,
    factor = result$factor, raised = names(protected)[!protected & result$factor > 1]
  )
  for (field in c("alpha", if (!is.null(problem$undecided_target)) "undecided_target")) {
    problem[[field]] <- pmin(problem[[field]] * ifelse(protected, 1, result$factor), highest_target)
  }
  problem[c("looks", "accept_at")] <- list(whole$looks, whole$accept_at)
  method <- if (is.null(problem$ess_at)) "minimax" else "optimal"
  replanned <- new_sequential_test(method, problem, result$found)
  if (!is_after_given) {
    warn_if_looks_moved(test, replanned)
  }
  replanned
}

# New looks that start with planned ones suggest that those have been taken. Giving them other
# cut-offs afterwards would make the printed error rates untrue.
warn_if_looks_moved <- function(plan, replanned) {
  planned <- looks_in_reach(plan)
  places <- seq_len(min(length(planned), length(replanned$looks)) - 1)
  is_moved <- !are_close(planned[places], replanned$looks[places])
  leading <- planned[places][cumsum(is_moved) == 0]
  rules <- lapply(list(plan, replanned), function(test) engine(rs_boundaries, test, leading))
  is_same <- identical(rules[[1]]$decision, rules[[2]]$decision) &&
    !any(abs(rules[[1]]$to - rules[[2]]$to) >= facts_of(plan)$resolution, na.rm = TRUE)
  if (!is_same) {
    warn_about("after", "suspect", c(
      "{.arg after} is not given, so the planned cut-offs up to {last} were changed.",
      "!" = "If the study has followed them, the new test's error rates do not hold.",
      i = "If the look at {last} has been taken, add {.code after = {last}}. Otherwise give the last
           look that has, or {.code after = 0} for none."
    ), rlang::env(last = format_exposures(max(leading))))
  }
}

# The cut-offs that a test lists, as far as they are kept, and its arms at all the new `looks`.
# Their first `controls` may be known.
kept_lattice <- function(test, after, looks, controls = NULL) {
  lattice <- test$lattice
  is_kept <- lattice$cut_sizes <= after
  c(
    if (any(is_kept)) lapply(lattice[c("cut_sizes", "cut_totals")], `[`, is_kept),
    if (facts_of(test)$counts_patients) {
      arms_lattice(looks, controls %||% controls_at(looks[looks <= after], test), test)
    }
  )
}

# A target must stay below 1. An error of 1 still meets this one.
highest_target <- 1 - 1e-13

check_after <- function(after, test, call) {
  is_real <- has_free_sizes(test)
  after <- if (is_real) {
    check_non_negative(check_length(check_numeric(after, "after", call), 1, "after", call), "after",
                       call)
  } else {
    check_whole(after, "after", 0, call)
  }
  looks <- test$looks
  if (reaches_last_look(after, test)) {
    abort_about("after", c(
      "{.arg after} must be below {test$max_n}, by which the test has always stopped.",
      i = "If the last look came late, {.arg after} is the look before it."
    ), call)
  }
  if (is_real) c(looks[are_close(looks, after)], after)[1] else as.integer(after)
}

# For each hypothesis, whether its targets must hold.
check_protect <- function(protect, labels, call) {
  every <- seq_along(labels)
  found <- if (is.character(protect)) match_labels(protect, labels) else protect %||% every
  if (!is.numeric(found) || !length(found) %in% every || !all(found %in% every)) {
    abort_about("protect", "{.arg protect} must name some of {.val {labels}}, not
                            {in_words(protect)}.", call)
  }
  stats::setNames(every %in% found, labels)
}

as_target <- function(chances, test) {
  pmin(pmax(chances, facts_of(test)$least_target), highest_target)
}

planned_targets <- function(test) {
  test$replanned$alpha %||% test$alpha %||% as_target(guarded_errors(test), test)
}

# The error rates that a test's targets are for.
guarded_errors <- function(test) {
  errors <- error_rate(test)
  if (is_binding(test)) errors else replace(errors, test$null, test$non_binding_error)
}

planned_undecided <- function(test) {
  own <- if (any(test$undecided > 0)) as_target(test$undecided, test)
  test$replanned$undecided %||% test$undecided_target %||% own
}

# For each hypothesis, the looks at which the plan lets it be accepted.
planned_looks <- function(test) {
  labels <- hypothesis_labels(test$theta)
  looks <- scheduled_looks(test)
  own <- test$accept_at %||% rep(list(looks), length(labels))
  if (is.null(test$accept_at) && test$method == "converted" && length(looks) > 1) {
    # A list-matrix does not state its looks, but shows which hypotheses wait for the last.
    stops <- engine(rs_boundaries, test, looks)
    own[!seq_along(labels) %in% stops$decision[stops$n < test$max_n]] <- list(max(looks))
  }
  stats::setNames(own, labels)
}

# The looks to come, and those of each hypothesis if they differ.
new_schedule <- function(test, looks, after, call) {
  by_hypothesis <- is.list(looks)
  given <- check_schedule(looks %||% numeric(), test$theta, facts_of(test), call)
  planned <- scheduled_looks(test)
  check_each(
    given$looks, given$looks > after | given$looks %in% planned,
    paste("planned looks up to", after, "and new ones after it"), "looks", call
  )
  looks <- given$looks[given$looks > after]
  check_arms_schedule(c(test["model"], given), call)
  if (length(looks) == 0) {
    abort_about("looks", "{.arg looks} must hold a sample size beyond {.arg after}.", call)
  }
  own <- if (by_hypothesis) {
    lapply(given$accept_at %||% rep(list(looks), length(test$theta)), intersect, looks)
  } else {
    lapply(planned_looks(test), nearest_allowed, planned, looks)
  }
  as_schedule(own)
}

# The position of the interim look in the plan that is nearest to each of some new ones.
nearest_interim <- function(looks, planned) {
  interim <- if (length(planned) > 1) planned[-length(planned)] else planned
  findInterval(looks, (interim[-1] + interim[-length(interim)]) / 2) + 1
}

# The new looks whose nearest is among `own`, and the last.
nearest_allowed <- function(own, planned, looks) {
  looks[planned[nearest_interim(looks, planned)] %in% own | looks == max(looks)]
}

afresh_sentence <- function(test) {
  if (!is.null(test$replanned) && test$method != "spending") {
    "The new looks were optimised afresh. To keep the plan's shape, use `method = \"spending\"`."
  }
}

replanning_sentences <- function(test) {
  replanned <- if (test$method != "spending") test$replanned
  c(
    if (isTRUE(replanned$after == 0)) {
      "No look of the plan was kept. If one took place as planned, replan with `after`."
    },
    if (length(replanned$raised) > 0) {
      paste0(
        "At these looks, the error ",
        if (length(replanned$raised) == 1) "target of " else "targets of ",
        toString(replanned$raised), " had to be raised by a factor of ",
        format_each(replanned$factor, 3), "."
      )
    }
  )
}
