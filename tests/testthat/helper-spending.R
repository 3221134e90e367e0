numbers_in <- function(text) as.numeric(strsplit(as.character(text), " ")[[1]])

# The rows of a fixture, each as a list.
fixture_rows <- function(name) {
  table <- read.csv(testthat::test_path("fixtures", name))
  lapply(split(table, seq_len(nrow(table))), as.list)
}

function_in <- function(row) {
  if (is.na(row$parameter)) row$spending else setNames(row$parameter, row$spending)
}

direct_spent <- function(spending, alpha, t) {
  switch(names(spending) %||% spending,
    obrien_fleming = 2 * pnorm(qnorm(alpha / 2) / sqrt(t)),
    pocock = alpha * log(1 + (exp(1) - 1) * t),
    gamma = alpha * (1 - exp(-spending[[1]] * t)) / (1 - exp(-spending[[1]])),
    rho = alpha * t^spending[[1]]
  )
}

# The error-spending plan for yes-or-no data and a higher alternative, written out slowly. It gives
# the cut-offs and the chance of missing the alternative.
direct_spending <- function(theta, alpha, n, null, futility = NULL, binding = TRUE) {
  mass <- list(1, 1)
  spent <- c(0, 0)
  low <- high <- NULL
  for (i in seq_along(n)) {
    more <- n[i] - c(0, n)[i]
    mass <- Map(function(mass, p) {
      drop(outer(0:n[i], seq_along(mass) - 1, function(x, y) dbinom(x - y, more, p)) %*% mass)
    }, mass, theta)
    t <- n[i] / max(n)
    high[i] <- sum(rev(cumsum(rev(mass[[1]]))) > direct_spent(null, alpha[1], t) - spent[1])
    allowed <- if (is.null(futility)) -1 else direct_spent(futility, alpha[2], t) - spent[2]
    low[i] <- min(if (t == 1) Inf else sum(cumsum(mass[[2]]) <= allowed),
                  high[i] - (t < 1 & !binding)) - 1
    spent <- spent + c(sum(mass[[1]][0:n[i] >= high[i]]), sum(mass[[2]][0:n[i] <= low[i]]))
    mass <- Map(function(mass, stops) mass * (0:n[i] < high[i] & (0:n[i] > low[i] | !stops)),
                mass, c(binding, TRUE))
  }
  list(low = low, high = high, beta = spent[2])
}

survival_plan <- function(...) {
  design_spending(c(null = 1, works = 0.7), c(0.025, 0.1), ..., model = model_hazard_ratio())
}

obrien_fleming_table <- function(...) {
  table <- data.frame(n = c(40, 80, 120), efficacy = c(3.7103, 2.5114, 1.993))
  as_sequential_test(table, c(null = 1, works = 0.55), model_hazard_ratio(), ...)
}
