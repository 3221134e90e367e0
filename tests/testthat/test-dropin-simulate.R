test_that("each observation is one draw of rbinom(), under any generator", {
  withr::defer(RNGkind("default"))
  test <- MSPRT(25, c(2, 2), c(0.4, 0.6))
  one_run <- function(hyp) {
    s <- 0
    for (n in 1:25) {
      s <- s + rbinom(1, 1, hyp)
      if (!test[[1, n]][s + 1]) break
    }
    c(n, test[[2, n]][s + 1])
  }
  for (kind in c("Mersenne-Twister", "L'Ecuyer-CMRG")) {
    for (hyp in c(0, 0.45, 0.7)) {
      seeded <- function(code) withr::with_seed(5, list(code, runif(1)), .rng_kind = kind)
      expected <- seeded(replicate(100, one_run(hyp)))
      n <- expected[[1]][1, ]
      oc <- tabulate(expected[[1]][2, ], 2) / 100
      expected[[1]] <- list(
        OC = oc, SEOC = sqrt(oc * (1 - oc) / 100),
        ESS = mean(n), SEESS = sqrt(mean((n - mean(n))^2) / 100)
      )
      expect_equal(seeded(monte_carlo_simulation(2, test, hyp, 100)), expected, tolerance = 1e-12)
    }
  }
})
