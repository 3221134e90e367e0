test_that("the characteristics are those of the direct implementation", {
  for (name in c("batches", "undecided", "fixed")) {
    test <- example_test(name)
    found <- operating_characteristics(test, c(0, 0.41, 0.9))
    decisions <- paste0("accept_", names(three))
    expect_named(found, c("theta", "ess", "sd", "undecided", decisions, "looks"))
    expect_relative(as.matrix(found[4:7]), direct_acceptance(as.matrix(test), found$theta, 0:3))
    stops <- direct_stops(as.matrix(test), 0.41)
    mean <- sum(stops$n * stops$probability)
    expect_equal(found$ess[2], mean)
    expect_equal(found$sd[2], sqrt(sum((stops$n - mean)^2 * stops$probability)))
  }
})

test_that("hypotheses without names are numbered", {
  found <- operating_characteristics(example_test("four"))
  expect_identical(found$theta, example_test("four")$theta)
  expect_identical(names(found)[5:8], paste0("accept_H", 1:4))
})
