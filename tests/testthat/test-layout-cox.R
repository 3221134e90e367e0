skip_if_not_installed("survival")

plan <- arms_example("hazard")
trial <- withr::with_seed(93, {
  is_treated <- rep(0:1, 200)
  data.frame(is_treated, arm = c("placebo", "drug")[is_treated + 1], age = rnorm(400, 60, 8),
             time = rexp(400, 0.8^is_treated))
})

fit_at <- function(cut, right = "is_treated") {
  survival::coxph(as.formula(paste("survival::Surv(pmin(time, cut), time <= cut) ~", right)), trial)
}

test_that("Cox fits give the run of their events, ratios and standard errors", {
  fits <- lapply(c(0.5, 1.1), fit_at, "is_treated + age")
  rows <- lapply(fits, function(fit) {
    own <- summary(fit)$coefficients
    data.frame(n = fit$nevent, estimate = own[1, "exp(coef)"], se = own[1, "se(coef)"])
  })
  run <- expect_silent(monitor_test(plan, fits))
  expect_match(printed(run), "hazard ratio is for is_treated 1 against 0")
  run$contrast <- NULL
  expect_equal(run, monitor_test(plan, do.call(rbind, rows)))
  expect_equal(monitor_test(plan, fits[[1]])$analyses, monitor_test(plan, rows[[1]])$analyses)
})

test_that("the hazard ratio is the treated arm's over the control's, whichever is the reference", {
  ratio <- exp(coef(fit_at(1))[[1]])
  observed <- function(right, ...) monitor_test(plan, fit_at(1, right), ...)$observed
  expect_relative(expect_caution(observed("arm"), "data", "suspect", "turned over"), ratio, 1e-7)
  standard <- "ifelse(is_treated, 'Experimental', 'Standard care')"
  expect_relative(expect_caution(observed(standard), "data", "suspect"), ratio, 1e-7)
  expect_caution(observed("I(age > 60) + arm"), "data", "suspect", "arm looks like the arm")
  found <- expect_silent(c(
    observed("arm", control = "Placebo"), observed("I(arm == 'drug')"),
    observed("I(is_treated + 1)", control = 1), observed("I(2 - is_treated)", control = 2)
  ))
  expect_relative(found, rep(ratio, 4), 1e-7)
  expect_refusal(observed("arm", control = "A"), "control")
})

test_that("a fit that does not compare two arms is refused", {
  for (right in c("age + arm", "cut(age, 3)", "ordered(arm)", "1", "I(0 * age)")) {
    expect_refusal(monitor_test(plan, fit_at(1, right)), "data")
  }
  mixed <- list(fit_at(0.5), fit_at(1, "arm"))
  expect_identical(expect_refusal(monitor_test(plan, mixed), "data")$position, 2L)
  expect_refusal(monitor_test(plan, list(fit_at(1), fit_at(0.5))), "data")
  expect_refusal(monitor_test(arms_example("means"), fit_at(1)), "data")
})
