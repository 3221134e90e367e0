skip_if_not_installed("ggplot2")

draw <- function(plot) {
  withr::local_pdf(NULL)
  print(plot)
}

test_that("every type of plot draws without complaint", {
  for (name in c("two", "batches", "four", "undecided")) {
    for (type in c("regions", "oc", "ess", "sample_size")) {
      expect_s3_class(expect_silent(draw(plot(example_test(name), type))), "ggplot")
    }
  }
  expect_silent(draw(plot(example_test("fixed"), "sample_size")))
  expect_silent(draw(plot(design_msprt(three, log_threshold = 3, looks = 20:300))))
  expect_silent(draw(plot(run_test(example_test("two")))))
})

test_that("the chart shows exactly the cells that can be reached", {
  test <- example_test("two")
  tiles <- plot(test, max_n = Inf)$data
  shown <- with(tiles, paste(left + 0.5, bottom + 0.5, top - 0.5, tolower(action)))
  listed <- with(boundaries(test), paste(n, from, to, action))
  expect_setequal(shown, listed)
  expect_identical(levels(tiles$action), c("Accept good", "Accept bad", "Continue"))
})

test_that("the chart is cropped, and a narrow band is tilted open", {
  test <- design_msprt(c(0.5, 0.52), log_threshold = 3)
  chart <- plot(test)
  expect_lt(max(chart$data$right), test$max_n / 2)
  expect_lt(max(chart$data$top), 100)
  expect_gt(max(plot(test, tilt = 0)$data$top), 5000)
})

test_that("curves and paths hold the exact values", {
  test <- example_test("minimax")
  expect_identical(plot(test, "ess", theta = 1:9 / 10)$data$value, ESS(test, 1:9 / 10))
  curves <- plot(test, "oc")$data
  curves <- curves[curves$curve == "Accept mid", ]
  expect_identical(curves$value, PAccept(test, curves$theta, 2))

  comparison <- compare_tests(KW = test, Fixed = example_test("fixed"))
  expect_identical(levels(plot(comparison)$data$curve), c("KW", "Fixed"))
  part <- subset(comparison, max_n < 100, c(test, max_n))
  expect_identical(levels(plot(part)$data$curve), "Fixed")

  chart <- plot(run_test(test, c(1, 0, 1)))
  expect_equal(ggplot2::layer_data(chart, 2)$y, c(0, 1, 1, 2))
})

test_that("a bad option is refused", {
  expect_refusal(plot(example_test("two"), "power"), "type")
  expect_refusal(plot(example_test("two"), "oc", tilt = 0), "tilt")
  expect_refusal(plot(example_test("two"), main = "Chart"), "main")
})
