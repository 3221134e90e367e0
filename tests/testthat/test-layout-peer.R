peers <- readRDS(test_path("fixtures", "peer-designs.rds"))
hazards <- c(null = 1, works = 0.7)
as_survival <- function(name, ...) {
  as_sequential_test(peers[[name]], hazards, model_hazard_ratio(), ...)
}

test_that("a design keeps its cut-offs, its functions and whether futility binds", {
  cases <- list(
    gs_survival = list(FALSE, null = c(gamma = -4), works = c(gamma = -2)),
    gs_binding = list(TRUE, null = "obrien_fleming", works = c(rho = 2)),
    rp_survival = list(FALSE, null = "obrien_fleming", works = c(gamma = -2)),
    rp_design = list(TRUE, null = c(rho = 2), works = "pocock")
  )
  for (name in names(cases)) {
    test <- expect_silent(as_survival(name))
    peer <- peers[[name]]$.design %||% peers[[name]]
    expect_identical(c(test$binding, test$spending), cases[[name]])
    expect_equal(-boundaries(test, "wide")$works_at_most, peer$upper$bound %||% peer$criticalValues)
    expect_relative(guarded_errors(test)[[1]], peer$alpha, 2e-4)
    # gsSurv() has another variance under the alternative.
    expect_relative(test$error_rate[[2]], peer$beta, if (name == "gs_survival") 0.01 else 2e-4)
  }
  expect_equal(as_survival("gs_survival")$looks, peers$gs_survival$n.I)
  expect_refusal(as_survival("gs_survival", binding = TRUE), "binding")
})

test_that("rpact's objects are environments, and are read alike", {
  plan <- peers$rp_survival
  plan$.design <- structure(list2env(plan$.design), class = class(plan$.design))
  plan <- structure(list2env(plan), class = class(plan))
  expect_identical(as_sequential_test(plan, hazards, model_hazard_ratio()),
                   as_survival("rp_survival"))
})

test_that("patients are rounded up, with a message", {
  expect_message(test <- as_sequential_test(peers$rp_means, c(-0.5, 0, 0.5), model_two_means(1)),
                 "rounded up")
  expect_identical(test$looks, ceiling(c(peers$rp_means$numberOfSubjects)))
  expect_relative(test$error_rate[[2]], 0.05, 1e-3)
  expect_refusal(as_sequential_test(peers$rp_means, c(0, 0.5), model_two_means(1)), "theta")
})

test_that("a design without sizes gets its own power, for any model", {
  cases <- list(list(c(0.2, 0.3), model_bernoulli()), list(c(2, 1.5), model_poisson()),
                list(c(0, -0.1), model_two_proportions(0.3)), list(c(0, 1), model_two_means(4, 2)))
  for (case in cases) {
    test <- suppressMessages(as_sequential_test(peers$gs_binding, case[[1]], case[[2]]))
    expect_true(test$error_rate[[2]] <= 0.1 && test$error_rate[[2]] > 0.08)
  }
  sides <- as_sequential_test(peers$gs_sides, c(-0.3, 0, 0.4), model_normal(1))
  expect_relative(unname(sides$error_rate[1:2]), c(0.1, 0.05), 1e-4)
})

test_that("what cannot be followed gets a warning or a refusal", {
  test <- expect_caution(as_survival("gs_exponential"), "x", "ignored",
                         "Exponential.*straight lines")
  expect_identical(test$spending, list(works = c(gamma = -2)))
  expect_null(expect_caution(as_survival("rp_classical"), "x", "ignored")$spending)
  expect_caution(as_sequential_test(peers$gs_survival, c(1, 0.8), model_hazard_ratio()), "theta",
                 "suspect", "power of 0.9")
  expect_match(refusal_words(as_survival("rp_adaptive"), "x"), "adaptive")
  expect_match(refusal_words(as_survival("rp_several"), "x"), "2 alternatives")
  for (name in c("gs_survival", "rp_design")) {
    for (field in names(peers[[name]])) {
      outcome <- tryCatch(
        suppressWarnings(as_sequential_test(replace(peers[[name]], field, "a"), hazards,
                                            model_hazard_ratio()), "multihypothesis_warning"),
        multihypothesis_error_argument = function(error) NULL
      )
      expect_true(is.null(outcome) || inherits(outcome, "sequential_test"))
    }
  }
})
