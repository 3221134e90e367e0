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

test_that("with many looks, the chart fills every cell with its action", {
  test <- design_optimal(c(good = 0.3, bad = 0.6), 0.1, horizon = 30)
  chart <- plot(test, max_n = Inf)
  tiles <- chart$data
  expect_equal(with(tiles, sum((right - left) * (top - bottom))), sum(1:test$max_n + 1))
  rows <- boundaries(test)
  covers <- function(n, from, to, action) {
    any(tiles$n == n & tiles$bottom < from & tiles$top > to & tolower(tiles$action) == action)
  }
  expect_true(all(mapply(covers, rows$n, rows$from, rows$to, rows$action)))
  expect_identical(levels(tiles$action), c("Accept good", "Accept bad", "Continue"))
  expect_match(chart$labels$caption, "^Cropped in height")
  expect_null(plot(design_optimal(c(0.3, 0.7), 0.1, horizon = 12))$labels$caption)
})

test_that("with few looks, each is a bar with its cut-offs", {
  chart <- plot(simon_plan())
  expect_identical(sort(unique(chart$data$n)), c(10, 29))
  expect_setequal(ggplot2::layer_data(chart, 2)$label, c("''<= 1", "''<= 5", "''>= 6"))
  narrow <- data.frame(n = c(20, 60), low_at_most = c(2, 20), mid_at_least = c(9, 21),
                       mid_at_most = c(11, 39), high_at_least = c(18, 40))
  labels <- ggplot2::layer_data(plot(as_sequential_test(narrow, three)), 2)$label
  expect_true(all(c("'9-11'", "''>= 21") %in% labels))
})

test_that("the chart leaves room for a long label at the last look", {
  right_end <- function(mean) {
    test <- design_optimal(mean + 0:1, 0.05, looks = c(6, 12), model = model_normal(1))
    plot(test)$coordinates$limits$x[2]
  }
  expect_gt(right_end(5000), right_end(0))
})

test_that("the chart is cropped, and a narrow band is tilted open", {
  test <- design_msprt(c(0.5, 0.52), log_threshold = 3)
  chart <- plot(test)
  expect_lt(max(chart$data$right), test$max_n / 2)
  expect_lt(max(chart$data$top), 200)
  expect_match(chart$labels$caption, "Cropped at [0-9,]+ observations")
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

test_that("a chart shows the chosen scale", {
  test <- model_example("normal")
  for (scale in c("estimate", "z", "total")) {
    chart <- plot(test, scale = scale, tilt = if (scale == "total") 0)
    expect_equal(chart$data$top[chart$data$action == "Accept a"],
                 boundaries(test, "wide", scale)$a_at_most)
  }
  expect_identical(plot(test)$scales$get_scales("y")$name, "Observed mean")
  labels <- ggplot2::layer_data(plot(simon_plan(), scale = "estimate"), 2)$label
  expect_setequal(labels, c("''<= '0.10'", "''<= '0.18'", "''>= '0.20'"))
  expect_refusal(plot(test, scale = "z", tilt = 0), "tilt")
  expect_refusal(plot(test, "oc", scale = "z"), "scale")
})

test_that("futility that does not bind is dashed, and each analysis stands at its look", {
  plan <- as_sequential_test(simon_table, rates, binding = FALSE)
  chart <- plot(monitor_test(plan, data.frame(n = c(12, 31), successes = c(1, 7))))
  bars <- ggplot2::layer_data(chart, 1)
  dashed <- bars[bars$linetype != "solid", ]
  expect_equal(c((dashed$xmin + dashed$xmax) / 2, dashed$ymax), c(12, 1.5))
  points <- ggplot2::layer_data(chart, 2)
  expect_equal(c(points$x, points$y), c(sort(unique(bars$xmax)), 1, 7))
  expect_identical(trimws(ggplot2::layer_data(chart, 4)$label), c("1", "7"))
  expect_true(all(ggplot2::layer_data(plot(simon_plan()), 1)$linetype == "solid"))
})
