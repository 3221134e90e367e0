test_that("simulation agrees with the exact characteristics", {
  for (name in c("minimax", "batches", "undecided")) {
    test <- example_test(name)
    runs <- simulate(test, 1e5, seed = 1, theta = 0.42)
    exact <- operating_characteristics(test, 0.42)
    expect_named(runs, c("n", "successes", "decision", "total"))
    expect_within(mean(runs$n), exact$ess, 4 * exact$sd / sqrt(1e5))
    shares <- c(mean(is.na(runs$decision)), tabulate(runs$decision, 3) / 1e5)
    expect_within(shares, unlist(exact[4:7]), 4 * 0.5 / sqrt(1e5))
    # Wald's identity
    expect_within(mean(runs$successes - 0.42 * runs$n), 0, 4 * 0.5 * sqrt(exact$ess / 1e5))
  }
})

test_that("seeds follow the conventions of stats::simulate()", {
  test <- example_test("two")
  withr::local_seed(9)
  state <- .Random.seed
  seeded <- simulate(test, 20, seed = 3)
  expect_identical(.Random.seed, state)
  expect_identical(simulate(test, 20, seed = 3), seeded)
  expect_identical(attr(seeded, "seed"), structure(3, kind = as.list(RNGkind())))
  expect_identical(seeded$theta, rep(c(0.1, 0.35), each = 20))

  first <- simulate(test, 20)
  expect_identical(attr(first, "seed"), state)
  expect_false(identical(simulate(test, 20)$n, first$n))
  expect_identical(withr::with_seed(3, simulate(test, 20))$n, seeded$n)
})
