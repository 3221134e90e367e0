# Designs beside the release whose library run.R was given. The two take turns, each in a fresh R.
fresh <- new.env()
sys.source(beside("fresh.R"), fresh)

earlier <- commandArgs(TRUE)[3]

race <- function(code, task = code, turns = 3) {
  runs <- do.call(rbind, replicate(turns, simplify = FALSE, rbind(
    fresh$in_fresh_r(code, 0.3, earlier), fresh$in_fresh_r(code, 0.3)
  )))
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

rbind(
  race("design_optimal(c(0.1, 0.3), c(0.05, 0.2), looks = c(15, 45))"),
  race("design_optimal(c(0.3, 0.45), c(0.05, 0.1), looks = 1:5 * 22)"),
  race("design_optimal(c(0.3, 0.5, 0.7), 0.05, looks = 1:5 * 30)"),
  race("design_minimax(c(0.3, 0.5, 0.7), 0.05, looks = 1:4 * 30)"),
  race("design_optimal(c(0.1, 0.3), c(0.05, 0.2), ess_at = 0.1, horizon = 29)"),
  race(table_2, "table_2"),
  race("design_minimax(c(0.5, 0.5072), 0.05)"),
  race("design_optimal(c(5e-5, 1e-4), c(0.05, 0.1), horizon = 1e6)"),
  race("design_minimax(1:10 / 11, 0.05)"),
  race("design_optimal(1:10 / 11, matrix(0.02, 10, 10))", turns = 1)
)
