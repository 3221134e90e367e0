#' A sequential test
#'
#' The design functions and [as_sequential_test()] return a plain list of class
#' `sequential_test`. It holds no pointers and is small at any horizon, so it can be
#' stored with [saveRDS()] and sent to other R processes. Later versions of the package
#' will open it.
#'
#' In every matrix the row is the true hypothesis and the column the accepted one. For [classes],
#' each probability and expected size is the largest over the class.
#'
#' | Field | Holds |
#' | --- | --- |
#' | `theta` | The hypotheses: a vector, or a list of classes. Unnamed ones are `H1`, `H2`, ... |
#' | `null` | The position of the [null hypothesis][null_hypothesis], or `NA` if there is none. |
#' | `model` | The kind of data: one of the [models]. |
#' | `horizon` | The most observations allowed. |
#' | `looks` | The sample sizes at which it may stop, or `NULL` for all. |
#' | `accept_at` | A list of the looks of each hypothesis, or `NULL` if all have the same. |
#' | `n_looks` | The most looks of each hypothesis, if the search chose them; else `NULL`. |
#' | `timing` | The looks' fractions of the last, if they were given so; else `NULL`. |
#' | `spending` | A list of its [spending_functions], or `NULL`. |
#' | `replanned` | What [replan()] kept and gave up, or `NULL`. |
#' | `alpha` | The targets, as a vector or a matrix, or `NULL`. |
#' | `undecided_target` | The argument `undecided`, for each hypothesis, or `NULL`. |
#' | `power_for` | The positions of those whose `alpha` also counts ending undecided, or `NULL`. |
#' | `halved` | `TRUE` if each side of the null has half of its `alpha`; else `NULL`. |
#' | `min_n`, `interim_p`, `binding` | Its [protocol_terms]. The first two may be `NULL`. |
#' | `errors` | The exact probabilities of wrong acceptance, with a zero diagonal. |
#' | `error_rate` | The probability of accepting any other, under each hypothesis. |
#' | `non_binding_error` | The null's error rate if every futility stop is overruled. |
#' | `undecided` | The probability of ending without a decision, under each hypothesis. |
#' | `ess` | The expected sample size under each hypothesis. |
#' | `max_n` | The largest sample size that can occur. |
#' | `exact`, `worst_control` | For [two proportions][two_arms] only; else `NULL`. |
#' | `against_data` | Whether a design from `alpha` was forced to go against the data. |
#' | `certificate` | The [certificate] of an optimal or minimax test, or `NULL`. |
#' | `log_threshold` | The matrix of thresholds of an MSPRT, or `NULL`. |
#' | `lambda`, `ess_at`, `weights` | The multipliers and the objective of a DBC test only. |
#' | `look_cost` | What the design charged for each look. |
#' | `words` | The words from [set_words()], or `NULL`. |
#' | `method` | `"converted"`, or the design's name, such as `"optimal"` or `"spending"`. |
#' | `format_version` | 4. An older test lacks the newer fields, and works as it is. |
#'
#' `non_binding_error` is `NA` without a null, or if a test with binding stops has over 20,000 looks
#' or is too large to be followed past them. The fields `rule`, `lattice` and `integer_stages` are
#' internal. Read the rule with [boundaries()].
#'
#' Do not edit the fields. Other functions rely on them: `theta`, `model` and `null` say how the
#' rule is read and evaluated, `binding` whether its futility stops count, and `alpha` what
#' [monitor_test()] and [replan()] may spend. An edit changes their results, while the stored errors
#' and sizes stay as they were. For other settings, design the test again.
#'
#' @name sequential_test
#' @examples
#' test <- design_optimal(c(good = 0.1, bad = 0.3), alpha = 0.05)
#' test$errors
#' test$max_n
NULL

current_format <- 4L

method_titles <- c(
  optimal = "Optimal sequential test",
  minimax = "Minimax (Kiefer-Weiss) sequential test",
  msprt = "Matrix sequential probability ratio test",
  dbc = "DBC (simplified) sequential test",
  fixed = "Fixed-size test",
  converted = "Sequential test",
  spending = "Error-spending test"
)

# A test in format 1 has no such field, and no classes.
error_rate <- function(test) {
  test$error_rate %||% rowSums(test$errors)
}

# A certificate from before format 4 does not say what its bounds cover. This is what the searches
# of those releases could prove: only branch and bound, on whole sizes, went through all looks and
# past a stop that does not bind.
current_certificate <- function(test) {
  proof <- test$certificate
  if (!is.null(proof[["covers"]])) {
    return(proof)
  }
  facts <- facts_of(test)
  is_all <- !is.null(test$n_looks) && facts$whole_totals && !facts$exposures &&
    !identical(proof$status, "budget")
  bound <- (if (!is_all) proof$looks_bound) %||% proof$orderly_bound %||% proof$lower_bound
  c(proof, list(
    bound = bound, covers = if (is_all) "all looks" else "these looks",
    covers_binding = !is_binding(test) && (!facts$whole_totals || bound <= proof$lower_bound)
  ))
}

# Whether a test's sizes are exposures, or amounts of information, and so need not be whole.
has_free_sizes <- function(test) {
  facts_of(test)$exposures || !is.null(test$lattice$sizes)
}

scheduled_looks <- function(test) {
  test$looks %||% seq_len(test$horizon)
}

looks_in_reach <- function(test) {
  looks <- scheduled_looks(test)
  c(looks[looks < test$max_n], test$max_n)
}

# Multipliers with a row for each of some `points`.
labelled_multipliers <- function(lambda, points, theta) {
  labels <- hypothesis_labels(theta)
  dimnames(lambda) <- list(true = labels[hypothesis_of(points, theta)], accepted = labels)
  lambda
}

# `found` is the engine's answer to `problem`, which may hold the `test` that it replans. In its
# first `integer_stages`, the test's list-matrix holds decisions as integers.
new_sequential_test <- function(method, problem, found, integer_stages = found$fields$horizon) {
  labels <- hypothesis_labels(problem$theta)
  labelled <- function(x) {
    if (is.matrix(x)) {
      dimnames(x) <- list(true = labels, accepted = labels)
    } else if (!is.null(x)) {
      names(x) <- labels
    }
    x
  }
  certificate <- found$certificate
  if (!is.null(certificate)) {
    certificate <- Filter(Negate(is.null), certificate)
    certificate$lambda <- labelled_multipliers(certificate$lambda, certificate$error_at,
                                               problem$theta)
  }
  if (isTRUE(problem$shortest) && is.null(found$fields$two_rates)) {
    certificate$least_horizon <- found$least_horizon
  }
  if (!is.null(certificate) && !is.null(problem$n_looks %||% problem$timing)) {
    problem[c("looks", "accept_at")] <- as_schedule(labelled(found$accept_at))
    certificate$horizon_limit <- if (problem$shortest) found$fields$horizon else problem$horizon
    problem$interim_p <- utils::tail(problem$interim_p, max(length(problem$looks) - 1, 1))
  }
  lattice <- problem$lattice
  lattice$sizes <- found$fields$sizes
  two_rates <- found$fields$two_rates
  if (!is.null(two_rates)) {
    lattice <- utils::modifyList(as.list(lattice), Filter(length, two_rates$lattice))
  }
  structure(
    list(
      theta = problem$theta,
      model = problem$model,
      horizon = found$fields$horizon,
      looks = problem$looks,
      accept_at = problem$accept_at,
      n_looks = problem$n_looks,
      replanned = problem$replanned,
      alpha = labelled(problem$alpha),
      undecided_target = labelled(problem$undecided_target),
      errors = labelled(found$fields$errors),
      error_rate = labelled(found$fields$error_rate),
      undecided = labelled(found$fields$undecided),
      ess = labelled(found$fields$ess),
      max_n = found$fields$max_n,
      certificate = certificate,
      log_threshold = labelled(found$log_threshold),
      method = method,
      rule = found$fields$rule,
      lattice = lattice,
      integer_stages = integer_stages,
      format_version = current_format,
      null = problem$null,
      power_for = problem$power_for,
      against_data = isTRUE(found$against_data),
      min_n = labelled(problem$min_n),
      interim_p = problem$interim_p,
      binding = is_binding(problem),
      non_binding_error = found$fields$non_binding_error,
      exact = two_rates$lattice$is_exact,
      worst_control = if (!is.null(two_rates)) {
        stats::setNames(two_rates$worst_control, c("error_rate", "non_binding_error"))
      },
      halved = if (is.null(found$is_uneven)) problem$halved,
      timing = problem$timing,
      spending = problem$spending,
      look_cost = problem$look_cost %||% 0,
      words = problem[["test"]][["words"]]
    ),
    class = "sequential_test"
  )
}
