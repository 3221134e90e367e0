# The package beside clinfun, gsDesign and rpact. They take three turns, and each figure is the
# median.
race <- function(task, peer, theirs, ours) {
  seconds <- function(work) system.time(work())[["elapsed"]]
  times <- apply(replicate(3, c(seconds(theirs), seconds(ours))), 1, median)
  data.frame(
    task = task, peer = paste(peer, packageVersion(peer)), peer_s = signif(times[1], 3),
    seconds = signif(times[2], 3), speed_up = signif(times[1] / times[2], 2)
  )
}

# The problems of Simon (1989).
nulls <- c(0.05, 1:8 / 10)
simon <- merge(
  data.frame(p0 = c(nulls[-9], nulls), p1 = c(nulls[-9] + 0.2, nulls + 0.15)),
  data.frame(alpha = c(0.1, 0.05, 0.05), beta = c(0.1, 0.2, 0.1))
)
for_simon <- function(design) function() do.call(Map, c(design, simon))
for_looks <- function(design, times = 1) function() lapply(rep(c(2, 3, 5, 10), times), design)

rbind(
  race(
    "Simon's 51 optimal designs, up to 150 patients", "clinfun",
    for_simon(function(p0, p1, alpha, beta) clinfun::ph2simon(p0, p1, alpha, beta, nmax = 150)),
    for_simon(function(p0, p1, alpha, beta) {
      design_optimal(c(p0, p1), c(alpha, beta), ess_at = p0, n_looks = c(2, 1), horizon = 150)
    })
  ),
  race(
    "Non-binding normal designs with 2, 3, 5 and 10 looks, five times over", "gsDesign",
    for_looks(function(k) gsDesign::gsDesign(k, test.type = 4, alpha = 0.025, beta = 0.1), 5),
    for_looks(times = 5, function(k) {
      design_optimal(c(0, 0.31), c(0.025, 0.1), looks = 1:k * 120 / k, binding = FALSE,
                     model = model_normal(1))
    })
  ),
  race(
    "The same, by `design_spending()` with gsDesign's own functions", "gsDesign",
    for_looks(function(k) gsDesign::gsDesign(k, test.type = 4, alpha = 0.025, beta = 0.1), 5),
    for_looks(times = 5, function(k) {
      design_spending(c(null = 0, a = 0.31), c(0.025, 0.1), k,
                      list(null = c(gamma = -4), a = c(gamma = -2)), model_normal(1), FALSE)
    })
  ),
  race(
    "Normal designs with 2, 3, 5 and 10 looks", "rpact",
    for_looks(function(k) {
      rpact::getDesignCharacteristics(rpact::getDesignGroupSequential(
        kMax = k, alpha = 0.025, beta = 0.1, typeOfDesign = "asOF", typeBetaSpending = "bsOF",
        bindingFutility = TRUE
      ))
    }),
    for_looks(function(k) {
      design_optimal(c(0, 0.31), c(0.025, 0.1), looks = 1:k * 120 / k, model = model_normal(1))
    })
  )
)
