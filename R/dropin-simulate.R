#' Simulate a test, as in the paper's script
#'
#' Runs are made one after another, and each observation is one draw of
#' `rbinom(1, 1, hyp)`. So after [set.seed()] the results, and the state in which R's
#' generator is left, are those of the script.
#'
#' @param K A whole number: how many hypotheses there are.
#' @inheritParams PAccept
#' @param hyp A number: the true probability of success.
#' @param nMC A whole number of runs.
#' @return A list. `OC` holds the share of runs that accepted each hypothesis; an
#'   undecided run counts for none. `ESS` is the mean sample size. `SEOC` and `SEESS`
#'   are their standard errors.
#' @seealso [simulate.sequential_test()] for the runs themselves.
#' @examples
#' test <- MSPRT(500, rep(log(40), 3), c(0.3, 0.5, 0.7))
#' set.seed(1)
#' monte_carlo_simulation(3, test, 0.5, 10000)
#' @export
monte_carlo_simulation <- function(K, test, hyp, nMC) { # nolint: object_name_linter.
  k <- check_count(K, "K", rs_limits()$hypotheses, "hypotheses")
  test <- check_any_test(test)
  hyp <- check_probability(hyp, "hyp")
  runs <- check_count(nMC, "nMC", most_replications, "replications")
  engine(rs_estimate, test, k, hyp, runs, blame = c(hypotheses = "K", work = "nMC"))
}
