# The longest wait, over five moments in each computation, from SIGINT to R's handler.
long <- design_msprt(c(0.5, 0.505), log_threshold = 5)

wait_after <- function(delay, code) {
  job <- parallel::mcparallel(
    tryCatch(repeat eval(str2lang(code)), interrupt = function(condition) Sys.time())
  )
  Sys.sleep(delay)
  sent <- Sys.time()
  tools::pskill(job$pid, tools::SIGINT)
  as.double(parallel::mccollect(job)[[1]] - sent, units = "secs")
}

calls <- c(
  "OptTest(1e5, rep(200, 3), c(0.3, 0.4, 0.5), 1, 0.5)",
  "design_optimal(c(5e-5, 1e-4), c(0.05, 0.1), horizon = 1e6)",
  "design_minimax(c(0.5, 0.502), 0.05)",
  "design_minimax(1:10 / 11, matrix(0.02, 10, 10))",
  "design_msprt(c(0.5, 0.502, 0.504), 0.05)",
  "design_optimal(c(0.5, 0.52), 0.05, n_looks = 10)",
  "design_optimal(list(c(0, 0.3), c(0.32, 0.5), c(0.52, 1)), 0.05)",
  "design_minimax(c(0.1, 0.11), 0.05, model = model_lot(1e5))",
  "design_minimax(c(1, 1.05), 0.05, model = model_poisson())",
  "design_optimal(c(1, 1.5), 0.05, n_looks = 5, model = model_negbin(0.05))",
  "design_optimal(c(0, 0.1), 0.05, model = model_normal(1))",
  "design_optimal(c(0, 0.02), 0.05, model = model_normal(1))",
  "design_optimal(c(10000, 10020), 0.05, model = model_poisson())",
  "design_optimal(c(0, 0.03), 0.05, n_looks = 4, model = model_two_proportions(0.1))",
  "ESS(long, 1:1e5 / 1e5)",
  "simulate(long, 1e5, theta = 0.5025)",
  "monte_carlo_simulation(2, long, 0.5025, 1e5)"
)
data.frame(
  call = calls,
  longest_wait_s = vapply(calls, function(code) {
    signif(max(vapply(c(0.1, 0.3, 0.7, 1.1, 1.7), wait_after, 0, code)), 2)
  }, 0, USE.NAMES = FALSE)
)
