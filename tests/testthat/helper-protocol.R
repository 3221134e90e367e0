# A test's cut-offs as a plan of their own, in which its futility stops are not taken.
without_futility <- function(test) {
  table <- boundaries(test, "wide", scale = "estimate")
  own <- startsWith(names(table), paste0(names(test$ess)[test$null], "_at_"))
  table[-nrow(table), own] <- NA
  suppressWarnings(as_sequential_test(table, test$theta, test$model, scale = "estimate"),
                   classes = "multihypothesis_warning_suspect")
}

# The chance under the null, by the direct implementations, of each decision at each look.
direct_null_stops <- function(test) {
  null <- test$theta[[test$null]]
  stops <- if (test$model$name == "bernoulli") {
    stats::setNames(direct_stops(as.matrix(test), null), c("n", "total", "decision", "probability"))
  } else {
    direct_outcomes(test, null)
  }
  stops[!stops$decision %in% c(0, test$null), ]
}

direct_non_binding_error <- function(test) {
  sum(direct_null_stops(without_futility(test))$probability)
}

# A problem with a labelled null for each kind of data, and looks that suit it.
protocol_problem <- function(name, k = 2) {
  problem <- if (name == "bernoulli") {
    list(theta = cumsum(runif(k, 0.18, 0.28)), model = model_bernoulli())
  } else {
    random_model_problem(name, k)
  }
  names(problem$theta) <- replace(letters[1:k], if (k == 3) 2 else sample(2, 1), "null")
  problem$alpha <- sample(c(0.025, 0.05, 0.1), k, replace = TRUE)
  size <- do.call(design_fixed, problem)$max_n
  looks <- pmin(ceiling(size * c(0.4, 0.8, 1.25)), if (name == "lot") 55 else Inf)
  c(problem, list(looks = unique(looks)))
}

numbers_in <- function(text) {
  scan(text = text, quiet = TRUE)
}

through_csv <- function(table) {
  read.csv(text = capture.output(write.csv(table, row.names = FALSE)))
}

printed <- function(x) {
  gsub(" +", " ", paste(capture.output(print(x)), collapse = " "))
}

summarised <- function(x) {
  printed(summary(x))
}

# Each of a test's tables gives the same rule again, on each scale and through a file.
expect_tables_return <- function(test, scales = c("total", "estimate", "z")) {
  figures <- function(test) c(test$errors, test$ess, test$non_binding_error)
  for (scale in scales) {
    for (format in c("long", "wide", "protocol")) {
      table <- through_csv(boundaries(test, format, scale))
      again <- as_sequential_test(table, test$theta, test$model, scale, test$binding)
      testthat::expect_equal(boundaries(again), boundaries(test), tolerance = 1e-10)
      expect_relative(figures(again), figures(test), 1e-8)
    }
  }
}
