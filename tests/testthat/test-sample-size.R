test_that("the distribution is that of the direct implementation", {
  for (name in c("minimax", "batches", "undecided")) {
    test <- example_test(name)
    found <- sample_size_distribution(test, c(0.2, 0.45))
    expect_named(found, c("theta", "n", "probability"))
    stops <- direct_stops(as.matrix(test), 0.45)
    found <- found[found$theta == 0.45, ]
    expect_equal(found$n, unique(stops$n))
    expect_relative(found$probability, as.vector(rowsum(stops$probability, stops$n)))

    levels <- c(0.1, 0.5, 0.99)
    first <- vapply(levels, function(p) found$n[cumsum(found$probability) >= p][1], 0L)
    expect_identical(quantile(test, levels, 0.45), setNames(first, c("10%", "50%", "99%")))
    expect_identical(unname(quantile(test, 0:1, 0.45)), range(found$n))
  }
})

test_that("quantiles have a row for each probability", {
  sizes <- quantile(example_test("batches"), 0.5)
  expect_identical(dimnames(sizes), list(names(three), "50%"))
  expect_identical(quantile(example_test("batches"), 1, theta = 0), c(`100%` = 30L))
  expect_refusal(quantile(example_test("batches"), 50), "probs")
  expect_refusal(quantile(example_test("batches"), tehta = 0.5), "tehta")
})
