three <- c(low = 0.3, mid = 0.5, high = 0.7)
kw_alpha <- c(0.037, 0.07, 0.037)

# Designs that many tests share, each made once.
example_test <- local({
  made <- new.env()
  function(name) {
    made[[name]] <- made[[name]] %||% switch(name,
      two = design_optimal(c(good = 0.1, bad = 0.35), 0.1, horizon = 40),
      minimax = design_minimax(three, kw_alpha),
      batches = design_optimal(three, 0.05, looks = seq(30, 150, 30)),
      four = design_msprt(c(0.6, 0.1, 0.35, 0.9), 0.15, horizon = 50),
      pairs = design_optimal(three, rbind(c(NA, 0.05, 0.001), c(0.05, NA, 0.05), c(NA, 0.05, NA))),
      fixed = design_fixed(three, 0.05),
      undecided = as_sequential_test(MSPRT(40, rep(2.5, 3), three), three)
    )
    made[[name]]
  }
})

# Hypotheses in any order, multipliers with zeros, ESS points anywhere.
random_lagrangian <- function(k = sample(2:6, 1)) {
  points <- sample(4, 1)
  list(
    lambda = matrix(exp(runif(k^2, 0, 9)) * (runif(k^2) > 0.2), k),
    theta = runif(k, 0.02, 0.98),
    weights = runif(points),
    ess_at = runif(points, 0.02, 0.98)
  )
}

random_hypotheses <- function(k) {
  gaps <- runif(k + 1, 1, 2) * c(0.4, rep(1, k - 1), 0.4)
  sample(cumsum(gaps)[seq_len(k)] / sum(gaps))
}

paper_table <- function(number) {
  file <- paste0("paper-table-", number, ".csv")
  read.csv(system.file("extdata", file, package = "multihypothesis"))
}

# The rows of a table of known answers, each as a list.
fixture_rows <- function(file) {
  table <- read.csv(testthat::test_path("fixtures", file))
  lapply(seq_len(nrow(table)), function(i) as.list(table[i, ]))
}

rates <- c(poor = 0.1, good = 0.3)
simon_table <- data.frame(n = c(10, 29), poor_at_most = c(1, 5), good_at_least = c(NA, 6))

simon_plan <- function() {
  as_sequential_test(simon_table, rates)
}

simon_designs <- function() {
  fixture_rows("simon.csv")
}

simon_errors <- function(plan) {
  going_on <- (plan$r1 + 1):plan$n1
  second_stage <- function(p, ...) {
    sum(dbinom(going_on, plan$n1, p) * pbinom(plan$r - going_on, plan$n - plan$n1, p, ...))
  }
  c(
    second_stage(plan$theta1, lower.tail = FALSE),
    pbinom(plan$r1, plan$n1, plan$theta2) + second_stage(plan$theta2)
  )
}
