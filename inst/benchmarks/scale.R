# Time and peak memory of large problems.
fresh <- new.env()
sys.source(beside("fresh.R"), fresh)

two_rates <- function(difference, control, looks) {
  paste0("design_optimal(c(0, ", difference, "), c(0.025, 0.1), n_looks = ", looks,
         ", binding = FALSE, model = model_two_proportions(", control, "))")
}

rbind(
  fresh$measure(
    7,
    "NULL",
    "OptTest(1e5, rep(200, 3), th, rep(1 / 3, 3), th)",
    "design_optimal(th, lambda = 200, horizon = 5e4)",
    "design_optimal(th, lambda = 200, horizon = 5e5)",
    "design_optimal(th, lambda = 200, horizon = 5e6)"
  ),
  fresh$measure(
    3,
    "OptTest(1e5, rep(200, 3), th, 1, 0.5)",
    "design_optimal(th, 1e-12)",
    two_rates(0.15, 0.3, 3), two_rates(0.03, 0.1, 4), two_rates(0.001, 0.05, 5),
    "design_optimal(1:10 / 11, 0.05)",
    "design_optimal(1:5 / 6, matrix(0.02, 5, 5))",
    "design_optimal(th, 0.05, horizon = 1e12)",
    "design_optimal(1:5000 / 5001, 0.05)",
    "design_optimal(c(0.5, 0.5000001), 0.05)",
    "design_optimal(th, 0.05, ess_at = 0.5, horizon = 5e6)"
  ),
  fresh$measure(
    1,
    "design_optimal(c(5000, 5018), 0.05, model = model_poisson())",
    sprintf("design_optimal(c(0, %g), 0.05, model = model_normal(1))", c(0.2, 0.063, 0.02))
  )
)
