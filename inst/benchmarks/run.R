# Usage: Rscript run.R <results directory> [original multihypothesis.R] [earlier library] [parts]
# Measures the package at scale, and times it beside the original script, an earlier release in
# another library, and other packages. What is not there is left out, and so are the parts
# that are not named, if any are. Linux only.
library(multihypothesis)
options(cli.progress_show_after = Inf, width = 130)

arguments <- c(commandArgs(TRUE), "", "", "")
if (!dir.exists(arguments[1])) {
  stop("Give a directory for the results.", call. = FALSE)
}
given <- arguments[2:3]
if (any(nzchar(given) & !file.exists(given))) {
  stop("The original script, or the earlier library, is not at the path given.", call. = FALSE)
}

beside <- function(file) system.file("benchmarks", file, package = "multihypothesis")

report <- function(name, table) {
  print(table, row.names = FALSE)
  write.csv(table, file.path(arguments[1], paste0(name, ".csv")), row.names = FALSE)
}

report("machine", data.frame(
  processor = sub(".*: ", "", grep("^model name", readLines("/proc/cpuinfo"), value = TRUE)[1]),
  cores = parallel::detectCores(), system = osVersion, r = format(getRversion())
))
is_there <- c(
  designs = nzchar(arguments[3]), sweep = nzchar(arguments[3]), speed = nzchar(arguments[2]),
  peers = all(c("clinfun", "gsDesign", "rpact") %in% .packages(all.available = TRUE)),
  methods = TRUE, growth = TRUE, scale = TRUE, interrupts = TRUE
)
named <- commandArgs(TRUE)[-(1:3)]
for (part in names(which(is_there & (length(named) == 0 | names(is_there) %in% named)))) {
  report(part, source(beside(paste0(part, ".R")))$value)
}
