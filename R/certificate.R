#' The method, and the proof of how good a test is
#'
#' A test from [design_optimal()] or [design_minimax()] carries a `certificate`, a list:
#'
#' | Field | Holds |
#' | --- | --- |
#' | `objective` | The test's weighted or maximum expected sample size (ESS). |
#' | `lower_bound` | A value below which no test that meets the targets can go. |
#' | `lambda`, `ess_at`, `weights` | The multipliers, points and weights that prove it. |
#'
#' The bound covers every test **with the same horizon and looks** that always decides,
#' even a randomised one. For a test made from `lambda`, the targets are its own errors,
#' and the bound equals the objective.
#'
#' @section Why the bound holds:
#' The Lagrangian of a test is its weighted ESS plus each error probability times its
#' multiplier. Backward induction finds the test with the least Lagrangian, \eqn{L}
#' (Novikov 2023, section 3.1). Any test that meets the targets has a Lagrangian of at
#' least \eqn{L}, to which its errors contribute at most \eqn{\sum \lambda \alpha}. So
#' its weighted ESS is at least \eqn{L - \sum \lambda \alpha}, and its maximum ESS is no
#' less. The sum has a term for each target: with a target for each hypothesis, the
#' multipliers in a row are equal and count once. The example recomputes a bound.
#'
#' @section How the test is found:
#' 1. The bound is concave in the multipliers and weights. Cutting planes within a moving
#'    box maximise it, and for a minimax test also move one point between each pair of
#'    neighbouring hypotheses.
#' 2. Errors jump as the multipliers move, so the test that attains the bound misses some
#'    targets and wastes others. A local search moves the edges of its regions, a cell at
#'    a time, until every target is met at the least cost that it can find. It keeps
#'    the test orderly.
#' 3. An exact forward pass rechecks the errors. The maximum ESS comes from a grid that is
#'    finer than any peak of the curve, refined by Brent's method.
#'
#' The gap that remains is small when the test takes many observations. With a handful
#' of them, or very few looks, there are few tests to choose from, and even the best can
#' be well above a bound that randomised tests attain. With targets for pairs, the bound
#' also covers disorderly tests, which save observations by accepting a distant hypothesis
#' against the data.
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
