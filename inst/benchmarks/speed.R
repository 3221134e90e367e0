# The package beside the script, whose path run.R was given. The two take turns, five
# times, and each figure is the median of its turns.
original <- new.env()
sys.source(commandArgs(TRUE)[2], original)

th <- c(0.3, 0.4, 0.5)
lam <- array(c(200, 500, 200), c(3, 3))
three <- c(0.3, 0.5, 0.7)

# The mean time of a call over half a second or more, garbage collection included.
seconds <- function(call, functions) {
  gc()
  started <- Sys.time()
  repeats <- 0
  repeat {
    eval(call, functions)
    repeats <- repeats + 1
    taken <- as.double(Sys.time() - started, units = "secs")
    if (taken > 0.5) {
      return(taken / repeats)
    }
  }
}

race <- function(task, theirs, ours = theirs, cells = NA) {
  turns <- replicate(5, c(seconds(theirs, original), seconds(ours, globalenv())))
  times <- apply(turns, 1, median)
  data.frame(
    task = task, original_s = signif(times[1], 3), package_ms = signif(1e3 * times[2], 3),
    speed_up = signif(times[1] / times[2], 2), cells = cells,
    ns_per_cell = signif(1e9 * times[2] / cells, 2)
  )
}

visited <- function(weights, ess_at) {
  problem <- list(theta = th, lambda = lam * (1 - diag(3)), ess_at = ess_at, weights = weights)
  multihypothesis:::engine(multihypothesis:::rs_visited_cells, problem, 4000)
}

bayes <- quote(OptTest(4000, lam, th, rep(1 / 3, 3), th))
wide <- quote(OptTest(4000, lam, th, 1, 0.5))
original$test <- eval(bayes, original)
test <- eval(bayes)

rbind(
  race("OptTest, equal weights", bayes, cells = visited(rep(1 / 3, 3), th)),
  race("OptTest, all weight on 0.5", wide, cells = visited(1, 0.5)),
  race("DBCTest", quote(DBCTest(4000, lam, th, rep(1 / 3, 3), th))),
  race("MSPRT", quote(MSPRT(4000, c(4.9, 3, 1.69), th))),
  race("PAccept", quote(PAccept(test, 0.4, 2))),
  race("ESS", quote(ESS(test, 0.4))),
  race("monte_carlo_simulation, 2000 runs", quote(monte_carlo_simulation(3, test, 0.4, 2000))),
  race(
    "Kiefer-Weiss from its error rates, against one OptTest(1200)",
    quote(OptTest(1200, array(200, c(3, 3)), three, c(0.5, 0.5), c(0.4026, 0.5974))),
    quote(design_minimax(three, c(0.037, 0.07, 0.037)))
  )
)
