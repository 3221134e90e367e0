# The Kiefer-Weiss example of Novikov (2023).
library(multihypothesis)
theta <- c(low = 0.3, mid = 0.5, high = 0.7)

cat("\nWith the paper's multipliers and points:\n")
paper <- OptTest(1200, array(200, c(3, 3)), theta, c(0.5, 0.5), c(0.4026, 0.5974))
errors <- vapply(1:3, function(i) 1 - PAccept(paper, theta[i], i), 0)
cat("  errors", round(errors, 4), "\n")
cat("  expected sample size", round(ESS(paper, 0.4026), 1), "\n")
cat("  largest sample size", maxNumber(paper), "\n")

cat("\nFrom the error rates alone:\n")
print(design_minimax(theta, alpha = c(0.037, 0.07, 0.037)))
