# Runs a call in a fresh R that may use 4 GB, again and again until `least` seconds have passed.
# Several calls run in turn, and give a row each. `lib` is the library that holds the package.
in_fresh_r <- function(code, least = 0, lib = dirname(find.package("multihypothesis"))) {
  observe <- function(call, least) {
    started <- Sys.time()
    taken <- repeats <- 0
    while (repeats == 0 || taken < least) {
      result <- tryCatch(eval(call, globalenv()), error = identity)
      repeats <- repeats + 1
      taken <- as.double(Sys.time() - started, units = "secs")
    }
    proof <- if (is.list(result)) result$certificate
    status <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
    outcome <- if (inherits(result, "error")) class(result)[1] else "done"
    data.frame(
      seconds = taken / repeats, peak_mb = as.double(gsub("\\D", "", status)) / 1024,
      objective = c(proof$objective, NA)[1], bound = c(proof$lower_bound, NA)[1],
      printed_bound = c(proof$looks_bound, proof$orderly_bound, NA)[1],
      outcome = sub("multihypothesis_error_", "refused:", outcome)
    )
  }
  script <- tempfile()
  writeLines(c(
    paste0("library(multihypothesis, lib.loc = ", deparse(lib), ")"),
    "options(cli.progress_show_after = Inf)",
    "th <- c(0.3, 0.4, 0.5)",
    "observe <-", deparse(observe),
    paste0("calls <- expression(", toString(code), ")"),
    paste0("write.csv(do.call(rbind, lapply(calls, observe, ", least, ")))")
  ), script)
  rscript <- file.path(R.home("bin"), "Rscript")
  read.csv(text = system(paste("ulimit -v 4000000;", shQuote(rscript), script), intern = TRUE))
}

# The calls take turns, and the figures are medians.
measure <- function(turns, ..., least = 0) {
  calls <- c(...)
  runs <- do.call(rbind, lapply(rep(calls, turns), in_fresh_r, least))
  middle <- function(column) apply(matrix(runs[[column]], length(calls)), 1, median)
  data.frame(
    call = calls, seconds = signif(round(middle("seconds"), 4), 3),
    peak_mb = round(middle("peak_mb")),
    gap_percent = signif(100 * (middle("objective") / middle("bound") - 1), 2),
    outcome = runs$outcome[seq_along(calls)]
  )
}
