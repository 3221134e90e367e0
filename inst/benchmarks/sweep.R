# The sweep of everyday problems, beside the release whose library run.R was given. The two take
# turns, each problem in a fresh R, two problems at a time. An objective is that of the certificate,
# and the gap is the one that printing gives.
helpers <- new.env()
sys.source(beside("fresh.R"), helpers)
sys.source(beside("problems.R"), helpers)

earlier <- commandArgs(TRUE)[3]
problems <- helpers$sweep_problems()

cbind(problems, do.call(rbind, parallel::mclapply(problems$call, mc.cores = 2, function(code) {
  before <- helpers$in_fresh_r(code, lib = earlier)
  now <- helpers$in_fresh_r(code)
  gap <- function(run) round(100 * (run$objective / run$printed_bound - 1), 2)
  data.frame(
    earlier_outcome = before$outcome, outcome = now$outcome,
    earlier_s = round(before$seconds, 3), seconds = round(now$seconds, 3),
    change_percent = round(100 * (now$objective / before$objective - 1), 3),
    earlier_gap_percent = gap(before), gap_percent = gap(now)
  )
})))
