cases <- readRDS(test_path("fixtures", "original-results.rds"))

# A tie hangs on the rounding of the running R's dbinom(), which may not be the recorded one.
has_recorded_ties <- function(case) {
  args <- unname(case$args)
  direct <- switch(case$fun,
    OptTest = do.call(direct_optimal, args)$test,
    DBCTest = do.call(direct_simplified, args),
    MSPRT = do.call(direct_msprt, args)
  )
  if (!is.null(case$test)) {
    testthat::expect_equal(do.call(case$fun, case$args), direct)
  }
  isTRUE(all.equal(direct_ess(direct, case$at), case$ESS, tolerance = 1e-12)) &&
    (is.null(case$test) || isTRUE(all.equal(direct, case$test)))
}

test_that("there are thirty recorded cases", {
  expect_length(cases, 30)
})

for (case in cases) {
  test_that(paste0(case$fun, " agrees with the script: ", case$name), {
    skip_if(isTRUE(case$ties) && !has_recorded_ties(case), "this R rounds the ties otherwise")
    test <- do.call(case$fun, case$args)
    th <- case$args$th

    accepted <- vapply(0:length(th), function(i) PAccept(test, case$at, i), case$at)
    expect_relative(accepted, case$PAccept)
    expect_relative(ESS(test, case$at), case$ESS)
    later <- vapply(case$stages, function(k) prob_to_stop_after(test, th[1], k), 0)
    expect_relative(later, case$prob_to_stop_after)
    expect_identical(maxNumber(test), case$maxNumber)

    withr::local_seed(1)
    runs <- monte_carlo_simulation(length(th), test, th[1], 200)
    expect_named(runs, names(case$monte_carlo))
    expect_relative(unlist(runs), unlist(case$monte_carlo))
    expect_identical(runif(1), case$next_runif)

    if (!is.null(case$test)) {
      expect_true(identical(test, case$test))
    }
  })
}
