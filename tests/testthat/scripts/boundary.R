# Crosses the boundary between R and Rust in every way, twice, and prints whether the two
# rounds agree. With the argument "torture", R collects at every allocation of the second.
# `make memcheck` runs it under valgrind.
host <- list(threads = 2L, progress = identity)
jumping <- list(threads = 2L, progress = stop)
theta <- c(0.2, 0.7)
problem <- list(theta = theta, lambda = c(0, 30, 30, 0), ess_at = 0.5, weights = 1)
design <- list(theta = theta, alpha = c(0.01, 0.01), horizon = 12, looks = NULL)
slow <- list(theta = c(0.5, 0.52), alpha = c(0.01, 0.01), horizon = NULL, looks = NULL)

# The routines are called directly: under torture, R's checks would take minutes.
work <- quote({
  test <- rs_optimal_matrix(problem, 66L, host)
  edited <- test
  edited[[2, 65]][1] <- 2L
  set.seed(1)
  list(
    unserialize(serialize(test, NULL)), edited, edited[[1, 9]][2:4], sum(test[[2, 9]]),
    rs_simplified_matrix(problem, 5L, host), rs_msprt_matrix(theta, c(1, 1, 1, 1), 5L, host),
    rs_characteristics(edited, theta, 2L, c(1, 0), host), rs_boundaries(test[, 1:5], 1:5, host),
    rs_follow(test, 9, 9, 0, host), rs_tiles(test, 5, 0, FALSE, host),
    rs_from_matrix(test, design, host), rs_design_fixed(design, host),
    rs_simulate(test, 0.5, 3L, 0.5, host), rs_estimate(test, 2L, 0.5, 3L, host),
    rs_ess(test[, -1], 0.5, host), rs_ess(rbind(list(0:1), list(1:2)), 0.5, host),
    rs_design_optimal(design, host),
    tryCatch(list(rs_design_optimal(slow, jumping), rs_resume_jump()), error = conditionMessage)
  )
})

invisible(compiler::enableJIT(0))
once <- function() eval(work, new.env(parent = asNamespace("multihypothesis")))
expected <- once()
invisible(gctorture(identical(commandArgs(TRUE), "torture")))
found <- once()
invisible(gctorture(FALSE))
cat(identical(found, expected), fill = TRUE)
