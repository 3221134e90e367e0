# Lints all R code: the package, its tests, vignettes, benchmarks and tools.
library(testthat)
# The tests' helpers call one another.
for (helper in Sys.glob("tests/testthat/helper-*.R")) source(helper)

lints <- c(lintr::lint_package(), lintr::lint_dir("tools"))
for (lint in lints) print(lint)
quit(status = length(lints) > 0)
