# A plan's rule at other looks, by error spending.

# All the looks of a study, up to the first that must be its last.
check_spending_looks <- function(test, looks, after, call) {
  if (is.list(looks)) {
    abort_about("looks", "For spending, {.arg looks} must be a vector. The plan says which
                          decisions can come early.", call)
  }
  planned <- scheduled_looks(test)
  looks <- c(planned[planned <= after], new_schedule(test, looks, after, call)$looks)
  kept <- until_last_look(looks, test)
  if (length(kept) < length(looks)) {
    warn_about("looks", "ignored", "In {.arg looks}, those after {max(kept)} are ignored: a look at
                                    or beyond the planned {test$max_n} is the last.")
  }
  kept
}

reaches_last_look <- function(n, test) {
  !is_before(n, test$max_n)
}

until_last_look <- function(looks, test) {
  looks[seq_len(match(TRUE, reaches_last_look(looks, test), length(looks)))]
}

# The number of first looks that come as planned, and have the same place in both.
looks_as_planned <- function(looks, planned) {
  places <- seq_len(min(length(looks), length(planned)))
  is_same <- are_close(looks[places], planned[places]) &
    (places == length(looks)) == (places == length(planned))
  sum(cumprod(is_same))
}

is_planned <- function(looks, planned) {
  !is.na(match_sizes(looks, planned))
}

# `arg` names the argument that gave the looks. The first may have had other `controls` than
# planned. Each look spends as if it had its size in `spent_as`.
by_spending <- function(test, looks, protect, arg, call, controls = NULL, spent_as = looks) {
  labels <- hypothesis_labels(test$theta)
  protect <- protect %||% check_null(test$theta, "method = \"spending\"", call)
  protected <- check_protect(protect, labels, call)
  planned <- looks_in_reach(test)
  kept <- looks_as_planned(looks, planned)
  kept <- min(kept, which(!are_close(spent_as, looks)[-length(looks)]) - 1)
  if (!is.null(controls)) {
    kept <- min(kept, which(controls != controls_at(looks[seq_along(controls)], test)) - 1)
  }
  if (kept == length(looks)) {
    return(test)
  }
  spent <- looks[seq_along(looks) > kept]
  check_limit(sum(!is_planned(spent, planned)), most_spent_looks, "looks that were not planned",
              arg, call)
  check_limit(length(spent), most_respent_looks, "looks after it left the plan", arg, call)
  looks[seq_len(kept)] <- planned[seq_len(kept)]
  after <- c(0, looks)[kept + 1]
  comes_early <- vapply(planned_looks(test), function(own) own[1] < test$max_n, NA) |
    spends_early(test)
  whole <- as_schedule(lapply(comes_early, function(early) if (early) looks else max(looks)))
  whole <- with_lattice(c(list(model = model_of(test), looks = looks), whole["accept_at"]))
  problem <- c(
    plan_to_spend(test, spent_as[looks > after]),
    list(after = after, looks = looks[looks > after], protected = as.integer(protected)),
    kept_terms(test, looks, arg, call)
  )
  problem$lattice <- c(whole$lattice, kept_lattice(test, after, looks, controls))
  if (facts_of(test)$is_two_rates) {
    problem$lattice[c("is_exact", "is_corrected")] <- list(test$exact, !test$exact)
  }
  found <- rlang::try_fetch(
    engine(rs_spend, problem, blame = c(order = "test", work = arg, schedule = arg),
           facts = list(words = facts_of(test)), call = call),
    multihypothesis_error_unmet = function(error) {
      abort_about("protect", c(
        "The targets of all in {.arg protect} cannot be kept at these looks.",
        i = "Protect fewer hypotheses, or let the last look come later."
      ), call, "unmet", proved = FALSE, horizon = NA)
    }
  )
  problem[c("looks", "accept_at")] <- list(whole$looks, whole$accept_at)
  spent <- new_sequential_test("spending", problem, found)
  stretch <- real_stretch(spent)
  if (!is.null(stretch)) {
    spent$lattice$stretch <- problem$lattice$stretch <- stretch
    spent <- new_sequential_test("spending", problem, engine(rs_assess, spent, call = call))
  }
  with_targets_met(spent, test)
}

# What the engine must know of a plan to spend its errors by some sizes.
plan_to_spend <- function(test, spent_as) {
  list(
    theta = test$theta, model = model_of(test), test = test, planned_looks = looks_in_reach(test),
    alpha = planned_targets(test), halved = test[["halved"]], spending = test[["spending"]],
    functions = functions_of(test), spent_as = as.double(spent_as)
  )
}

# For two means whose arms are not shared as planned: the null, and the factor by which that changes
# the drift of z. The cut-offs are spent without it, so that later arms never move earlier ones.
real_stretch <- function(test) {
  controls <- utils::tail(test$lattice$controls, 1)
  if (length(controls) > 0 && !is.null(facts_of(test)$arms_se)) {
    n <- max(test$lattice$arm_sizes)
    c(first_null(test$theta), planned_se(n, test) / planned_se(n, test, controls))
  }
}

# A spent test, with the plan's targets where it meets them and else its own errors.
with_targets_met <- function(spent, plan) {
  planned <- spent$alpha
  errors <- if (is.matrix(planned)) spent$errors else guarded_errors(spent)
  is_missed <- errors > planned * (1 + 1e-12)
  spent$alpha[which(is_missed)] <- pmin(errors[which(is_missed)], highest_target)
  raised <- rowSums(as.matrix(is_missed), na.rm = TRUE) > 0
  spent$replanned <- list(
    after = 0, alpha = planned, undecided = planned_undecided(plan),
    factor = max(spent$alpha / planned, na.rm = TRUE), raised = names(spent$ess)[raised],
    error_rate = error_rate(plan)
  )
  spent
}
