test_that("a list-matrix comes back as it was", {
  with_gaps <- MSPRT(50, rep(2, 3), three)
  with_gaps[[2, 50]][1] <- NA
  tests <- list(
    OptTest(80, rep(100, 3), three, 1, 0.4), DBCTest(80, c(10, 900, 10), three, 1, 0.4), with_gaps
  )
  for (old in tests) {
    test <- as_sequential_test(old, three)
    expect_identical(as.matrix(test), old)
    expect_relative(unname(test$errors), direct_errors(old, three))
    expect_null(test$looks)
  }
})

test_that("looks are recognised", {
  test <- as_sequential_test(as.matrix(example_test("batches")), three)
  fields <- c("theta", "horizon", "looks", "errors", "max_n")
  expect_identical(test[fields], example_test("batches")[fields])
})

test_that("the hypotheses must be those of the test", {
  expect_refusal(as_sequential_test(MSPRT(50, rep(2, 3), three), three[1:2]), "theta")
  expect_refusal(as_sequential_test(MSPRT(50, rep(2, 3), three)), "theta")
  expect_refusal(as_sequential_test(example_test("two"), c(0.2, 0.3)), "theta")
  expect_refusal(as_sequential_test(example_test("two"), c(a = 0.1, b = 0.35)), "theta")
  expect_identical(as_sequential_test(example_test("two")), example_test("two"))
})
