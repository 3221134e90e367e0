test_that("errors say what is wrong and what to do", {
  batches <- example_test("batches")
  old <- MSPRT(5, c(1, 1), c(0.3, 0.7))
  old[[1, 1]][2] <- NA
  expect_snapshot(error = TRUE, {
    OptTest(1e6, 1:2, c(0.3, 0.7), 1, 0.5)
    OptTest(10, c(1, -2), c(0.3, 0.7), 1, 0.5)
    MSPRT(10, c(-1, -1), c(0.3, 0.7))
    ESS(old, 0.5)
    ESS(old[, -1], 0.5)
    design_optimal(c(0.5, 0.55), 0.05, horizon = 400)
    design_optimal(c(0.1, 0.5), 0.4, looks = 1)
    design_minimax(c(0.5, 0.5000001), 0.05)
    design_minimax(three, c(0.05, 0.1))
    boundaries(old)
    run_test(batches, c("yes", "maybe", "no", "no"), success = "yes")
    run_test(batches, successes = 25, trials = 60)
    run_test(example_test("undecided"), successes = 2, trials = 40)
  })
})

test_that("the horizon that a refusal quotes is rounded, and works as it is printed", {
  cases <- list(
    list(c(1, 0.7), c(50, 100, 124), model_hazard_ratio(), "^[0-9]{3}$"),
    list(c(0, 0.3), c(10, 20, 31), model_two_proportions(0.2), "^[0-9]{2,3}$"),
    list(c(0, 1), c(0.3, 0.5, 1.1), model_normal(1), "^[0-9]{2}(\\.[0-9])?$"),
    list(c(1, 2), c(2, 4, 7), model_poisson(), "^[0-9]{2}(\\.[0-9]{1,4})?$")
  )
  for (case in cases) {
    design <- function(looks) {
      design_optimal(case[[1]], c(0.025, 0.1), looks = looks, model = case[[3]])
    }
    error <- expect_refusal(design(case[[2]]), "looks", "unmet")
    quoted <- sub(".*A horizon of (\\S+) .*", "\\1", conditionMessage(error))
    expect_match(quoted, case[[4]])
    expect_identical(grepl("likely", conditionMessage(error)), case[[3]]$name == "two_proportions")
    expect_equal(error$horizon, as.double(quoted))
    expect_lte(max(design(c(case[[2]], as.double(quoted)))$error_rate / c(0.025, 0.1)), 1)
  }
})

test_that("a horizon is rounded up, and one that is round already stays", {
  rounded <- function(sizes, model) sapply(sizes, rounded_horizon, model_facts(model))
  expect_identical(rounded(c(0.1 * 3, 1.2301, 330.1, 945669, NA), model_normal(1)),
                   c(0.3, 1.24, 331, 945669, NA))
  expect_identical(rounded(c(13.6, 40 / 3, 1e10 + 0.5), model_poisson()),
                   c(13.6, 13.3334, 1e10 + 1))
  expect_identical(rounded(c(20, 20.1), model_two_proportions(0.2)), 20:21)
  expect_identical(rounded(3e9 + 0.5, model_hazard_ratio()), 3e9 + 1)
})
