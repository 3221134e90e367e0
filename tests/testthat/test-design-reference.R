# Problems with a known bound, and the objective that an independent search reached.
known <- function(design, theta, alpha, schedule, bound, reached, most_gap = 0.02, ...) {
  args <- list(theta = theta, alpha = alpha, ...)
  args[[if (length(schedule) > 1) "looks" else "horizon"]] <- schedule
  test_that(paste(design, "is near its bound:", toString(c(theta, alpha, max(schedule)))), {
    test <- do.call(design, args)
    expect_targets_met(test)
    expect_curtailed(test)
    expect_lte(gap(test), most_gap)
    expect_gte(test$certificate$lower_bound, bound * (1 - 1e-4))
    expect_lte(test$certificate$lower_bound, reached)
  })
}

known("design_optimal", c(0.3, 0.4, 0.5), 0.1, 1500, 121.738, 121.82, 0.002)
known("design_optimal", c(0.3, 0.4, 0.5), 0.05, 1500, 168.705, 168.79, 0.002)
known("design_optimal", c(0.3, 0.4, 0.5), 0.01, 1500, 264.392, 264.43, 0.002)
known("design_optimal", c(0.3, 0.4, 0.5), 0.0005, 2500, 421.680, 421.72, 0.002)
known("design_optimal", three, 0.05, 400, 42.473, 42.85)
known("design_optimal", c(0.4, 0.6), 0.05, 400, 32.879, 33.19)
known("design_optimal", three, 0.05, seq(30, 150, 30), 51.046, 51.36)
known("design_optimal", c(0.1, 0.35), c(0.08, 0.2), 10:25, 10.341, 10.47)
known("design_optimal", c(0.1, 0.3), c(0.05, 0.2), 29, 11.952, 12.05, ess_at = 0.1)
known("design_optimal", c(0.2, 0.4), c(0.05, 0.1), 54, 22.623, 22.81, ess_at = 0.2)
known("design_minimax", three, kw_alpha, 300, 56.062, 56.10, 0.002)
known("design_minimax", c(0.05, 0.15), 0.1, 300, 38.663, 38.76)
known("design_minimax", c(0.2, 0.3), 0.05, 700, 142.502, 142.59)
known("design_minimax", c(0.1, 0.3, 0.6), 0.05, 400, 31.096, 31.27)
known("design_minimax", c(0.2, 0.4, 0.65), c(0.01, 0.1, 0.05), 400, 48.168, 48.24)
known("design_minimax", c(0.2, 0.4, 0.6, 0.8), 0.05, 400, 57.468, 57.69)
known("design_minimax", three, 0.05, seq(10, 160, 10), 58.471, 58.75)
