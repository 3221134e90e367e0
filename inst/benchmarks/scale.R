# Time and peak memory of large problems, each in a fresh R that may use 4 GB. The calls
# of a group take turns, and the figures are medians.
in_fresh_r <- function(code) {
  peak <- function() {
    as.double(gsub("\\D", "", grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)))
  }
  script <- tempfile()
  writeLines(c(
    "library(multihypothesis)",
    "options(cli.progress_show_after = Inf)",
    "th <- c(0.3, 0.4, 0.5)",
    "peak <-", deparse(peak),
    paste("time <- system.time(result <- tryCatch(", code, ", error = identity))[['elapsed']]"),
    "proof <- if (inherits(result, 'sequential_test')) result$certificate",
    "outcome <- if (inherits(result, 'error')) class(result)[1] else 'done'",
    "gap <- if (is.null(proof)) NA else 100 * (proof$objective / proof$lower_bound - 1)",
    "cat(time, peak() / 1024, gap, sub('multihypothesis_error_', 'refused:', outcome), '\\n')"
  ), script)
  rscript <- file.path(R.home("bin"), "Rscript")
  read.table(text = system(paste("ulimit -v 4000000;", shQuote(rscript), script), intern = TRUE))
}

measure <- function(turns, ...) {
  calls <- c(...)
  runs <- do.call(rbind, lapply(rep(calls, turns), in_fresh_r))
  middle <- function(column) apply(matrix(runs[[column]], length(calls)), 1, median)
  data.frame(
    call = calls, seconds = signif(middle(1), 3), peak_mb = round(middle(2)),
    gap_percent = signif(as.double(middle(3)), 2), outcome = runs[[4]][seq_along(calls)]
  )
}

rbind(
  measure(
    7,
    "NULL",
    "OptTest(1e5, rep(200, 3), th, rep(1 / 3, 3), th)",
    "design_optimal(th, lambda = 200, horizon = 5e4)",
    "design_optimal(th, lambda = 200, horizon = 5e5)",
    "design_optimal(th, lambda = 200, horizon = 5e6)"
  ),
  measure(
    3,
    "OptTest(1e5, rep(200, 3), th, 1, 0.5)",
    "design_optimal(c(5e-5, 1e-4), c(0.05, 0.1), horizon = 1e6)",
    "design_optimal(th, 1e-12)",
    "design_optimal(1:10 / 11, 0.05)",
    "design_minimax(1:10 / 11, 0.05)",
    "design_optimal(1:5 / 6, matrix(0.02, 5, 5))",
    "design_optimal(th, 0.05, horizon = 1e12)",
    "design_optimal(1:5000 / 5001, 0.05)",
    "design_optimal(c(0.5, 0.5000001), 0.05)",
    "design_optimal(th, 0.05, ess_at = 0.5, horizon = 5e6)"
  ),
  measure(1, "design_optimal(1:10 / 11, matrix(0.02, 10, 10))")
)
