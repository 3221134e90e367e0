# Usage: Rscript run.R <path of the original multihypothesis.R> [directory for the results]
# Times the package beside the original script, then measures it at scale. Linux only.
library(multihypothesis)
options(cli.progress_show_after = Inf, width = 130)

arguments <- commandArgs(TRUE)
if (!file.exists(arguments[1])) {
  stop("Give the path of the original multihypothesis.R.", call. = FALSE)
}

report <- function(name, table) {
  print(table, row.names = FALSE)
  if (length(arguments) > 1) {
    write.csv(table, file.path(arguments[2], paste0(name, ".csv")), row.names = FALSE)
  }
}

report("machine", data.frame(
  processor = sub(".*: ", "", grep("^model name", readLines("/proc/cpuinfo"), value = TRUE)[1]),
  cores = parallel::detectCores(), system = osVersion, r = format(getRversion())
))
for (part in c("speed", "scale", "interrupts")) {
  script <- system.file("benchmarks", paste0(part, ".R"), package = "multihypothesis")
  report(part, source(script)$value)
}
