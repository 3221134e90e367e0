#' The method, and the proof of how good a test is
#'
#' A test from [design_optimal()] or [design_minimax()] carries a `certificate`, a list:
#'
#' | Field | Holds |
#' | --- | --- |
#' | `objective` | The weighted or maximum expected sample size (ESS), with any `look_cost`. |
#' | `orderly_bound` | No orderly test that the arguments allow meets the targets with less. |
#' | `looks_bound` | Nor does any orderly test with the same looks. |
#' | `lower_bound` | No test at all with the same looks does, even one that tosses coins. |
#' | `bound` | Whichever of `orderly_bound` and `looks_bound` says more. Printing gives it. |
#' | `covers` | The tests that `bound` is for: those with `"all looks"`, or with `"these looks"`. |
#' | `covers_binding` | Whether `bound` holds even if this test's futility stops were to bind. |
#' | `status` | Why the search ended: `"proved"`, `"close"` or `"budget"`. |
#' | `lambda`, `ess_at`, `weights` | The multipliers, points and weights behind `lower_bound`. |
#' | `error_at` | The value of `theta` for each row of `lambda`. A class can have several. |
#' | `lambda_undecided` | With `undecided`, the multiplier of ending so, for each such row. |
#' | `horizon_limit` | With `n_looks`, the `horizon` that limited them, if there was one. |
#' | `least_horizon` | With `horizon = "shortest"`, the least that is not proved too short. |
#'
#' `orderly_bound` is the one that matters in practice. It covers the tests that could go into a
#' protocol (see [targets] for *orderly*), with any choice of looks under `n_looks`, and
#' otherwise with the test's own horizon and looks. When it equals the objective, the test is proved
#' the best possible. For normal data and exposures it covers only the looks that `n_looks` found;
#' see [models]. Where the choice of looks is left open, `bound` is `looks_bound`.
#'
#' The `status` is `"proved"` if `orderly_bound` equals the objective, and `"close"` if the two are
#' within 0.04%, which is not worth a further search. With `"budget"` the search ran out of steps or
#' of things to try, and either a better test or a higher bound may exist.
#'
#' `lower_bound` is weaker for given looks, but anyone can recompute it, as the example does. With
#' targets for pairs it can be much weaker, because it also covers tests that save observations by
#' accepting a distant hypothesis against the data.
#'
#' Some designs change what the bounds cover:
#'
#' * With [protocol_terms], they cover the tests that obey `min_n` and `interim_p`. `lower_bound`
#'   does so even with binding stops, and to recompute it, backward induction must obey those terms
#'   too.
#' * For [two proportions][two_arms], every bound is that of the normal approximation, or the
#'   objective if that is less. A test of the real counts can beat it, so it is only a guide.
#' * For a test made from `lambda`, the targets are its own errors, and the bounds equal the
#'   objective.
#' * After [replan()], they cover only the tests that start with the kept rule.
#'
#' A test that an earlier release saved lacks the newer fields.
#'
#' @section Why lower_bound holds:
#' The Lagrangian of a test is its weighted ESS plus each error probability times its
#' multiplier. Backward induction finds the test with the least Lagrangian, \eqn{L}
#' (Novikov 2023, section 3.1). Any test that meets the targets has a Lagrangian of at
#' least \eqn{L}, to which its errors contribute at most \eqn{\sum \lambda \alpha}. So
#' its weighted ESS is at least \eqn{L - \sum \lambda \alpha}, and its maximum ESS is no
#' less. The sum has a term for each target: with a target for each hypothesis, the
#' multipliers in a row are equal and count once. If the null's target is `halved`, those of each of
#' its sides are. For [classes], each row has the targets of its
#' class. With `undecided`, the last look has one more decision, and the sum a term for each of
#' `lambda_undecided`. Under a hypothesis whose target is a power, that term takes only what
#' `lambda_undecided` has beyond the row's `lambda`.
#'
#' @section How the test is found:
#' Each step allows a decision only at the totals where it does not go against the data. If that
#' leaves no test, the steps are repeated without the condition, and `orderly_bound` then covers
#' every table of cut-offs.
#'
#' 1. The bound is concave in the multipliers and weights. Each test that is tried shows where
#'    it can still rise, and the search moves there (the cutting-plane method). For a minimax
#'    test it also moves one point between each pair of neighbouring hypotheses. A large
#'    problem is first solved for normal data with few looks, and then needs only a few steps of
#'    Newton's method. It may give up about 0.1% of the objective to save time. The bound still
#'    holds.
#' 2. Errors jump as the multipliers move, so the test that attains the bound misses some
#'    targets and wastes others. A local search moves the edges of its regions, a cell at
#'    a time, until every target is met at the least cost that it can find, or within a few
#'    hundredths of a per cent of the bound. It keeps the test orderly.
#' 3. Branch and bound goes through the looks in turn and tries all their orderly cut-offs,
#'    and under `n_looks` all their sample sizes. It drops a choice as soon as the Lagrangian
#'    shows that no way to finish it can win. If it runs out of its budget, the least bound
#'    among the choices still open is `orderly_bound`. The budget is counted in steps, not
#'    time, so results repeat.
#' 4. An exact forward pass rechecks the errors. The maximum ESS comes from a grid that is
#'    finer than any peak of the curve, refined by Brent's method.
#'
#' For normal data the errors move smoothly, so Newton's method takes the place of steps 2 and 3.
#'
#' For two or three hypotheses and a hundred or so observations, branch and bound nearly
#' always finishes with up to five given looks or two chosen ones, and often with three. With more
#' looks the bound is mostly close anyway. It can stay several per cent off where a handful of
#' observations or events settle the test, and with targets for pairs among four or more hypotheses
#' or for normal data. Under `n_looks` the search first tries the looks near some well-placed ones,
#' and tries every choice only where a proof is in reach. Elsewhere `orderly_bound` can stay far
#' below a test that is the best or nearly so.
#'
#' @name certificate
#' @inherit multihypothesis-package references
#' @examples
#' theta <- c(0.3, 0.5, 0.7)
#' alpha <- c(0.037, 0.07, 0.037)
#' test <- design_minimax(theta, alpha)
#' proof <- test$certificate
#'
#' best <- OptTest(test$horizon, proof$lambda, theta, proof$weights, proof$ess_at)
#' errors <- sapply(1:3, function(j) PAccept(best, theta, j))
#' least <- sum(proof$weights * ESS(best, proof$ess_at)) + sum(proof$lambda * errors)
#' least - sum(apply(proof$lambda, 1, max) * alpha)
#' proof$lower_bound
NULL

certificate_sentences <- function(test) {
  if (!is.null(test$certificate)) {
    test$certificate <- current_certificate(test)
    c(gap_sentence(test), search_sentence(test), shortest_sentence(test))
  }
}

# How near the best a test is. Unless it `is_brief`, it names the rivals and their bound.
gap_sentence <- function(test, is_brief = FALSE) {
  if (is.null(test$certificate)) {
    return(NULL)
  }
  test$certificate <- proof <- current_certificate(test)
  scope <- scope_phrase(test)
  is_best <- is.null(test$alpha) || proof$objective <= proof$bound
  percent <- ceiling(1e4 * (proof$objective / proof$bound - 1)) / 100
  gap <- paste0("within ", format_size(percent, 2), "% of the optimum")
  if (facts_of(test)$is_two_rates) {
    return(guide_sentence(if (is_best) "no more than the optimum" else gap, scope, is_brief))
  }
  paste0(
    "That is ", if (is_best) "the best possible" else gap,
    if (!is_brief) {
      paste(": no", rivals_phrase(test),
            if (is_best) "does better" else paste("gets below", format_bound(proof$bound, test)))
    },
    " ", scope, if (!is_best && proof$covers_binding) ", even with binding stops", "."
  )
}

guide_sentence <- function(gap, scope, is_brief) {
  rest <- paste0(" ", scope, ". This is a guide, and no bound on tests of the real counts.")
  paste0("That is ", gap, " for a normal statistic", if (is_brief) ", which is a guide." else rest)
}

rivals_phrase <- function(test) {
  if (is.null(test$alpha)) {
    return("test with errors as small")
  }
  paste0(if (isTRUE(test$against_data)) "table of cut-offs" else "orderly test",
         " that meets the targets", if (has_conditions(test)) " and terms")
}

# It is rounded down, and a gap up, so that the claim stays true.
format_bound <- function(bound, test) {
  decimals <- if (is_extreme(bound)) 3 - floor(log10(bound)) else size_decimals(test) + 1
  format_mean_size(floor(10^decimals * bound) / 10^decimals, test, 1)
}

# Whether a search chose the looks, and could not rule out all others.
has_unproved_looks <- function(test) {
  !is.null(test$n_looks) && test$certificate$covers == "these looks"
}

# The tests that the printed bound covers.
scope_phrase <- function(test) {
  if (is.null(test$n_looks) || has_unproved_looks(test)) {
    horizon <- paste("with a horizon of", format_count(test$horizon))
    horizon <- if (test$max_n < test$horizon) paste("even", horizon) else horizon
    after <- test$replanned$after
    kept <- if (isTRUE(after > 0)) paste(" and the planned rule up to", format_count(after))
    return(if (is.null(test$looks)) horizon else paste0("with these looks", kept))
  }
  looks <- count_of(max(test$n_looks), "look")
  limit <- test$certificate$horizon_limit
  is_fewer <- test$n_looks < max(test$n_looks)
  fewer <- paste(test$n_looks, "for", hypothesis_labels(test$theta))[is_fewer]
  paste0(
    "with up to ", looks, if (any(is_fewer)) paste0(" (", toString(fewer), ")"),
    if (!is.null(limit)) paste(" within", size_phrase(limit, words_of(test)))
  )
}

search_sentence <- function(test) {
  if (has_unproved_looks(test)) {
    "A search chose the looks, and has not proved that no others do better."
  } else if (!is.null(test[["timing"]])) {
    "A search chose the last look, and has not proved that no other does better."
  }
}

shortest_sentence <- function(test) {
  least <- test$certificate$least_horizon
  if (is.null(least)) {
    NULL
  } else if (least >= ceiling(test$horizon)) {
    unit <- if (facts_of(test)$exposures) " in whole units"
    paste0("No such test has a shorter horizon", unit, ".")
  } else {
    paste0("No such test was found with a shorter horizon, and none has one below ", least, ".")
  }
}
