# Designs beside the release whose library run.R was given. The two take turns, each in a fresh R.
# The quick designs take three.
fresh <- new.env()
sys.source(beside("fresh.R"), fresh)

earlier <- commandArgs(TRUE)[3]

# The code of any `setup` runs first, and is not timed.
race <- function(code, task = code, turns = 1, setup = NULL) {
  timed <- function(...) utils::tail(fresh$in_fresh_r(c(setup, code), 0.3, ...), 1)
  runs <- do.call(rbind, replicate(turns, rbind(timed(earlier), timed()), simplify = FALSE))
  stopifnot(runs$outcome == "done")
  middle <- function(column) apply(matrix(runs[[column]], 2), 1, median)
  seconds <- middle("seconds")
  objective <- middle("objective")
  data.frame(
    call = task, earlier_s = signif(seconds[1], 3), seconds = signif(seconds[2], 3),
    speed_up = signif(seconds[1] / seconds[2], 2),
    earlier_mb = round(middle("peak_mb")[1]), peak_mb = round(middle("peak_mb")[2]),
    change_percent = round(100 * (objective[2] / objective[1] - 1), 3)
  )
}

table_2 <- "{
  ess <- sapply(c(0.1, 0.05, 0.025, 0.01, 0.005, 0.002, 0.001, 0.0005), function(alpha) {
    c(design_optimal(th, alpha, horizon = 4000)$ess, design_msprt(th, alpha, horizon = 4000)$ess)
  })
  list(certificate = list(objective = mean(ess)))
}"

quick <- c(
  "design_optimal(c(0.1, 0.3), c(0.05, 0.2), looks = c(15, 45))",
  "design_optimal(c(0.3, 0.5, 0.7), 0.05, looks = 1:5 * 30)",
  "design_minimax(c(0.3, 0.5, 0.7), 0.05, looks = 1:4 * 30)",
  "design_optimal(c(0.1, 0.3), c(0.05, 0.2), ess_at = 0.1, horizon = 29)",
  "design_minimax(c(0.5, 0.5072), 0.05)",
  "design_optimal(c(5e-5, 1e-4), c(0.05, 0.1), horizon = 1e6)",
  "design_minimax(1:10 / 11, 0.05)"
)
# Two of each kind: large, clumped and rare counts, measurements, and chosen looks for a lot, for
# exposures and for close rates.
slow <- c(
  "design_optimal(1:10 / 11, matrix(0.02, 10, 10))",
  "design_optimal(c(10000, 10020), 0.05, model = model_poisson())",
  "design_minimax(c(2000, 2012), c(0.025, 0.1), model = model_poisson())",
  "design_minimax(c(30, 70, 140), 0.05, model = model_negbin(0.5))",
  "design_optimal(c(40, 65), 0.05, model = model_negbin(0.8))",
  "design_optimal(c(0.01, 0.025, 0.035), 0.1, model = model_poisson())",
  "design_minimax(c(0.02, 0.03), 0.05, model = model_poisson())",
  "design_optimal(c(0, 1), c(0.025, 0.2), model = model_normal(10))",
  "design_minimax(c(0, 0.25, 0.5), 0.05, model = model_normal(1))",
  "design_minimax(c(0.05, 0.08, 0.11), 0.05, n_looks = 4, model = model_lot(500))",
  "design_optimal(c(0.04, 0.08, 0.13), 0.05, n_looks = 4, model = model_lot(800))",
  "design_optimal(c(0.004, 0.006), 0.05, n_looks = 10, model = model_poisson())",
  "design_optimal(c(1, 1.4), c(0.025, 0.1), n_looks = 8, model = model_poisson())",
  "design_optimal(c(0.2, 0.25), 0.05, n_looks = 4)",
  "design_minimax(c(0.4, 0.46), c(0.025, 0.1), n_looks = 5)"
)

# Long tests of measurements, and methods that once took longer than their designs.
long <- c(
  "design_optimal(c(1, 0.9), c(0.025, 0.1), looks = 1:5000, binding = FALSE,
                  model = model_hazard_ratio())",
  "design_minimax(0:4 / 4, matrix(0.025, 5, 5), model = model_normal(1))",
  "design_optimal(c(0, 0.02), 0.05, model = model_normal(1))"
)
large_ab <- "{
  loadNamespace('ggplot2')
  x <- design_optimal(c(0, 0.04), c(1e-4, 0.4), looks = c(4318, 7899, 13407, 17841, 23644),
                      interim_p = 0.005, model = model_two_proportions(0.5, 0.2))
}"
small_ab <- "{
  x <- design_optimal(c(0, 0.05), c(0.025, 0.2), looks = 1:5 * 400, binding = FALSE,
                      model = model_two_proportions(0.1))
  n <- 1:190 * 5
  data <- data.frame(n_control = n, n_treated = n, events_control = round(0.1 * n),
                     events_treated = round(0.125 * n))
}"
three_rates <- "x <- design_optimal(c(null = 0.35, b = 0.5, c = 0.65), looks = c(82, 213, 395),
                                    matrix(c(0.0125, 0.005, 0.005), 3, 3), ess_at = 0.35)"
one_row <- "monitor_test(x, data.frame(n_control = 3700, n_treated = 745, events_control = 1850,
                                       events_treated = 385))"

rbind(
  do.call(rbind, lapply(quick, race, turns = 3)),
  race(table_2, "table_2", turns = 3),
  do.call(rbind, lapply(c(slow, gsub("\\s+", " ", long)), race)),
  race("plot(x, 'oc')", "plot(large_ab, 'oc')", setup = large_ab),
  race(one_row, "monitor_test(large_ab, one_analysis)", setup = large_ab),
  race("monitor_test(x, data)", "monitor_test(small_ab, analyses_190)", setup = small_ab),
  race("replan(x, c(87, 194, 344), after = 82, protect = 'null')",
       "replan(three_rates, c(87, 194, 344), after = 82, protect = 'null')", setup = three_rates)
)
