#' A sequential test
#'
#' The design functions and [as_sequential_test()] return a plain list of class
#' `sequential_test`. It holds no pointers and is small at any horizon, so it can be
#' stored with [saveRDS()] and sent to other R processes. Later versions of the package
#' will open it.
#'
#' In every matrix the row is the true hypothesis and the column the accepted one.
#'
#' | Field | Holds |
#' | --- | --- |
#' | `theta` | The hypotheses. Without names they are labelled `H1`, `H2` and so on. |
#' | `horizon` | The most observations allowed. |
#' | `looks` | The sample sizes at which it may stop, or `NULL` for all. |
#' | `accept_at` | A list of the looks of each hypothesis, or `NULL` if all have the same. |
#' | `n_looks` | The most looks of each hypothesis, if the search chose them; else `NULL`. |
#' | `replanned` | What [replan()] kept and gave up, or `NULL`. |
#' | `alpha` | The targets, as a vector or a matrix, or `NULL`. |
#' | `errors` | The exact probabilities of wrong acceptance, with a zero diagonal. |
#' | `undecided` | The probability of ending without a decision, under each hypothesis. |
#' | `ess` | The expected sample size under each hypothesis. |
#' | `max_n` | The largest sample size that can occur. |
#' | `certificate` | The [certificate] of an optimal or minimax test, or `NULL`. |
#' | `log_threshold` | The matrix of thresholds of an MSPRT, or `NULL`. |
#' | `method` | `"optimal"`, `"minimax"`, `"msprt"`, `"fixed"` or `"converted"`. |
#' | `format_version` | 2. A test saved in format 1 lacks the newer fields, and works as it is. |
#'
#' The fields `rule` and `integer_stages` are internal. Read the rule with [boundaries()] or
#' [as.matrix()][as.matrix.sequential_test()]. Editing a field does not change the test.
#'
#' @name sequential_test
#' @examples
#' test <- design_optimal(c(good = 0.1, bad = 0.3), alpha = 0.05)
#' test$errors
#' test$max_n
NULL

current_format <- 2L

method_titles <- c(
  optimal = "Optimal sequential test",
  minimax = "Minimax (Kiefer-Weiss) sequential test",
  msprt = "Matrix sequential probability ratio test",
  fixed = "Fixed-size test",
  converted = "Sequential test"
)

default_labels <- function(k) {
  paste0("H", seq_len(k))
}

hypothesis_labels <- function(theta) {
  names(theta) %||% default_labels(length(theta))
}

scheduled_looks <- function(test) {
  as.integer(test$looks %||% seq_len(test$horizon))
}

looks_in_reach <- function(test) {
  looks <- scheduled_looks(test)
  c(looks[looks < test$max_n], as.integer(test$max_n))
}

# `found` is the engine's answer to `problem`. In its first `integer_stages`, the test's
# list-matrix holds decisions as integers.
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
  certificate$lambda <- labelled(certificate$lambda)
  if (isTRUE(problem$shortest)) {
    certificate$least_horizon <- found$least_horizon
  }
  if (!is.null(problem$n_looks)) {
    problem[c("looks", "accept_at")] <- as_schedule(labelled(found$accept_at))
    certificate$horizon_limit <- if (problem$shortest) found$fields$horizon else problem$horizon
  }
  structure(
    list(
      theta = problem$theta,
      horizon = found$fields$horizon,
      looks = problem$looks,
      accept_at = problem$accept_at,
      n_looks = problem$n_looks,
      replanned = problem$replanned,
      alpha = labelled(problem$alpha),
      errors = labelled(found$fields$errors),
      undecided = labelled(found$fields$undecided),
      ess = labelled(found$fields$ess),
      max_n = found$fields$max_n,
      certificate = certificate,
      log_threshold = labelled(found$log_threshold),
      method = method,
      rule = found$fields$rule,
      integer_stages = integer_stages,
      format_version = current_format
    ),
    class = "sequential_test"
  )
}
