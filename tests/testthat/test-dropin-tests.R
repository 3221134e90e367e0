test_that("the signatures are the script's", {
  signatures <- list(
    OptTest = c("H", "lam", "th", "gam", "thgam"), DBCTest = c("H", "lam", "th", "gam", "thgam"),
    MSPRT = c("H", "lA", "th"), PAccept = c("test", "th", "i"), ESS = c("test", "th"),
    prob_to_stop_after = c("test", "th", "k"), maxNumber = "test", pmf = c("n", "th"),
    monte_carlo_simulation = c("K", "test", "hyp", "nMC"), llRatio = c("n", "th1", "th2")
  )
  expect_identical(lapply(names(signatures), function(f) names(formals(f))), unname(signatures))
  expect_identical(list(ASN, SimplifiedOpt), list(ESS, DBCTest))
})

test_that("the three rules agree with the direct implementation on random problems", {
  withr::local_seed(1)
  for (problem in replicate(60, random_lagrangian(), simplify = FALSE)) {
    args <- c(list(sample(c(1:3, 30:90), 1)), unname(problem))
    test <- do.call(OptTest, args)
    direct <- do.call(direct_optimal, args)
    expect_identical(test[2, ], direct$test[2, ])
    clear <- !unlist(direct$tied)
    expect_identical(unlist(test[1, ])[clear], unlist(direct$test[1, ])[clear])

    expect_equal(do.call(DBCTest, args), do.call(direct_simplified, args))

    args <- list(args[[1]], runif(length(problem$theta), 0, 5), problem$theta)
    expect_identical(do.call(MSPRT, args), do.call(direct_msprt, args))
  }
})

test_that("OptTest attains the least Lagrangian over the whole tree of paths", {
  withr::local_seed(2)
  for (problem in replicate(15, random_lagrangian(), simplify = FALSE)) {
    lambda <- problem$lambda * (1 - diag(length(problem$theta)))
    least <- function(path) {
      chance <- function(theta) theta^sum(path) * (1 - theta)^sum(1 - path)
      stopping <- if (length(path) == 0) Inf else min(chance(problem$theta) %*% lambda)
      if (length(path) == 8) {
        return(stopping)
      }
      sampling <- sum(problem$weights * chance(problem$ess_at))
      min(stopping, sampling + least(c(path, 0)) + least(c(path, 1)))
    }
    test <- do.call(OptTest, c(8, unname(problem)))
    errors <- sapply(seq_along(problem$theta), function(j) PAccept(test, problem$theta, j))
    value <- sum(problem$weights * ESS(test, problem$ess_at)) + sum(lambda * errors)
    expect_relative(value, least(numeric()))
  }
})

test_that("ties follow the rounding of dbinom()", {
  args <- list(200, array(100, c(2, 2)), c(0.45, 0.55), c(0.5, 0.5), c(0.45, 0.55))
  expect_identical(do.call(OptTest, args)[2, ], do.call(direct_optimal, args)$test[2, ])
  expect_equal(do.call(DBCTest, args), do.call(direct_simplified, args))
  args <- list(200, rep(log(9), 2), c(0.25, 0.75))
  expect_identical(do.call(MSPRT, args), do.call(direct_msprt, args))
})

test_that("DBCTest has the script's integers where one decision overwrites a whole stage", {
  test <- DBCTest(30, c(10, 1000), c(0.4, 0.6), 1, 0.5)
  overwritten <- vapply(test[2, ], function(accept) all(accept == 2), NA)
  expect_true(overwritten[1] && !all(overwritten))
  expect_identical(vapply(test[2, ], is.integer, NA), overwritten)
})

test_that("long horizons do not underflow", {
  expect_false(anyNA(unlist(MSPRT(1500, c(4.9, 3, 1.69), c(0.3, 0.4, 0.5))[, 1500])))
  expect_identical(OptTest(2500, rep(200, 3), three, rep(1, 3), three)[[2, 2500]][1], 1L)
  th <- c(0.05, 0.95)
  expect_identical(maxNumber(OptTest(1000, array(100, c(2, 2)), th, c(0.5, 0.5), th)), 999)
})

test_that("the longest horizon works in little memory", {
  used <- function() sum(gc()[, 2])
  before <- used()
  test <- OptTest(1e5, rep(200, 3), three, rep(1 / 3, 3), three)
  shorter <- OptTest(2000, rep(200, 3), three, rep(1 / 3, 3), three)
  expect_relative(ESS(test, three), ESS(shorter, three))
  expect_lt(used() - before, 50)
})

test_that("multipliers and weights of any size give the same test in proportion", {
  lambda <- rbind(c(0, 300, 0), c(100, 0, 250), c(20, 400, 0))
  test <- OptTest(150, lambda, three, 1:2, c(0.4, 0.6))
  for (scale in 2^c(-1000, 1000)) {
    expect_identical(OptTest(150, lambda * scale, three, 1:2 * scale, c(0.4, 0.6)), test)
  }
})
