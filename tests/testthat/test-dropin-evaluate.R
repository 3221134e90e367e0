test_that("the evaluators agree with the direct implementation on random problems", {
  withr::local_seed(3)
  for (problem in replicate(25, random_lagrangian(), simplify = FALSE)) {
    test <- do.call(OptTest, c(sample(20:120, 1), unname(problem)))
    at <- c(0, 1, runif(2))
    decisions <- 0:length(problem$theta)
    accepted <- vapply(decisions, function(i) PAccept(test, at, i), at)
    expect_relative(accepted, direct_acceptance(test, at, decisions))
    expect_relative(ESS(test, at), direct_ess(test, at))
    stops <- direct_stops(test, at[3])
    expect_relative(prob_to_stop_after(test, at[3], 7), sum(stops$probability[stops$n > 7]))
  }
})

test_that("arbitrary home-made tests agree with enumeration of all paths", {
  withr::local_seed(4)
  for (horizon in 1:8) {
    cont <- lapply(seq_len(horizon), function(n) runif(n + 1) < 0.7)
    accept <- lapply(seq_len(horizon), function(n) sample(0:3, n + 1, replace = TRUE) + 0)
    test <- rbind(cont, accept)
    paths <- all_paths(horizon)
    ends <- unname(apply(paths, 1, follow_path, test = test))
    chance <- 0.37^rowSums(paths) * 0.63^rowSums(1 - paths)
    expect_relative(ESS(test, 0.37), sum(chance * ends[1, ]))
    for (i in 0:3) {
      expect_relative(PAccept(test, 0.37, i), sum(chance[ends[2, ] == i]))
      expect_relative(prob_to_stop_after(test, 0.37, i), sum(chance[ends[1, ] > i]))
    }
  }
})

test_that("the ends of the ranges have their plain answers", {
  test <- MSPRT(50, c(3, 3), c(0.4, 0.6))
  expect_identical(prob_to_stop_after(test, c(a = 0.4, b = 0.5), -3), c(1, 1))
  expect_identical(prob_to_stop_after(test, 0.5, 50), 0)
  expect_identical(prob_to_stop_after(test, 0.5, Inf), 0)
  expect_identical(PAccept(test, 0.5, 7), 0)
  expect_identical(ESS(test, numeric()), numeric())
  expect_identical(maxNumber(test), 50)
})

test_that("NA in a cell that is never reached does no harm", {
  test <- edited <- MSPRT(50, c(3, 3), c(0.4, 0.6))
  edited[[1, 40]][1:3] <- NA
  edited[[2, 40]][1:3] <- NA
  expect_identical(ESS(edited, 0.5), ESS(test, 0.5))
  expect_identical(maxNumber(edited), 50)
})

test_that("the evaluators take a sequential_test", {
  test <- example_test("batches")
  results <- function(test) {
    withr::local_seed(1)
    list(
      PAccept(test, three, 2), ESS(test, three), prob_to_stop_after(test, three, 60),
      maxNumber(test), monte_carlo_simulation(3, test, 0.4, 50)
    )
  }
  expect_identical(results(test), results(as.matrix(test)))
})
