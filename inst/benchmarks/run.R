# Usage: Rscript run.R <path of the original multihypothesis.R> [directory for the results]
# Times the package beside the original script, then measures it at scale. Linux only.
library(multihypothesis)
options(cli.progress_show_after = Inf, width = 130)

arguments <- commandArgs(TRUE)
if (!file.exists(arguments[1])) {
  stop("Give the path of the original multihypothesis.R.", call. = FALSE)
}

here <- system.file("benchmarks", package = "multihypothesis")
results <- list(
  speed = source(file.path(here, "speed.R"))$value,
  scale = source(file.path(here, "scale.R"))$value,
  interrupts = source(file.path(here, "interrupts.R"))$value,
  machine = data.frame(
    processor = sub(".*: ", "", grep("^model name", readLines("/proc/cpuinfo"), value = TRUE)[1]),
    cores = parallel::detectCores(), system = osVersion, r = format(getRversion())
  )
)
print(results, row.names = FALSE)
if (length(arguments) > 1) {
  for (name in names(results)) {
    write.csv(results[[name]], file.path(arguments[2], paste0(name, ".csv")), row.names = FALSE)
  }
}
