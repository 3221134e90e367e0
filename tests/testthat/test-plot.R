skip_if_not_installed("ggplot2")

test_that("a chart has the colour of each action where the table has that action", {
  for (name in c("batches", "four", "undecided")) {
    chart <- drawn(plot(example_test(name), max_n = Inf))
    expect_rule_drawn(chart, example_test(name))
    expect_identical(chart$text[c("x", "y")], list(x = "Observations", y = "Successes"))
  }
  expect_identical(chart$text$key, c(paste("Accept", rev(names(three))), "Undecided", "Continue"))
})

test_that("ticks mark many looks that have gaps", {
  test <- design_msprt(three, log_threshold = 2, looks = seq(10, 90, 2))
  chart <- drawn(plot(test, max_n = Inf))
  expect_rule_drawn(chart, test)
  expect_equal(chart$layers$GeomRug$x, test$looks)
  expect_identical(chart$text$caption, "Ticks above the axis mark the looks.")
})

test_that("with many looks, the chart fills every cell with its action", {
  test <- design_optimal(c(good = 0.3, bad = 0.6), 0.1, horizon = 30)
  chart <- plot(test, max_n = Inf)
  tiles <- chart$layers[[1]]$data
  expect_equal(with(tiles, sum((right - left) * (top - bottom))), sum(1:test$max_n + 1))
  rows <- boundaries(test)
  covers <- function(n, from, to, action) {
    any(tiles$n == n & tiles$bottom < from & tiles$top > to & tiles$action == action)
  }
  expect_true(all(mapply(covers, rows$n, rows$from, rows$to, action_words(rows$action, test))))
  expect_match(chart$labels$caption, "^Cropped in height")
  expect_null(plot(design_optimal(c(0.3, 0.7), 0.1, horizon = 12))$labels$caption)
})

test_that("with few looks, the cut-offs are points joined by lines", {
  chart <- drawn(plot(simon_plan()))
  expect_rule_drawn(chart, simon_plan())
  expect_identical(chart$text$below, c("0", "10", "29"))
  expect_equal(as.list(chart$layers$GeomLine[c("x", "y")]), list(x = c(10, 29), y = c(1, 5)))
  labels <- chart$layers$GeomText
  expect_setequal(paste(labels$label, labels$x, labels$y), c("1 10 1", "5 29 5", "6 29 6"))
})

test_that("no texts overlap at 7 by 4 inches, from 2 to 20 looks", {
  for (looks in c(2, 7, 12, 20)) {
    plan <- design_spending(c(worse = -0.05, null = 0, better = 0.05), c(0.1, 0.05, 0.1), looks,
                            list(worse = "pocock", null = "obrien_fleming", better = "pocock"),
                            model_two_means(1), binding = FALSE)
    n <- plan$looks[seq_len(looks - 1)] + 14
    chart <- plot(monitor_test(plan, data.frame(n, z = 1.9 * sin(seq_along(n)))))
    boxes <- text_boxes(chart)
    expect_gt(nrow(boxes), 6)
    meets <- function(from, size) outer(from, from + size, "<") & outer(from + size, from, ">")
    expect_identical(sum(meets(boxes$left, boxes$width) & meets(boxes$bottom, boxes$height)),
                     nrow(boxes))
    expect_equal(drawn_data(chart)$layers$GeomPoint$x, n)
  }
})

test_that("a decision keeps its colour, and the colours differ in grey", {
  for (test in list(simon_plan(), example_test("undecided"), example_test("four"))) {
    colours <- lapply(c("regions", "oc"), function(type) drawn_data(plot(test, type))$legend)
    shared <- intersect(colours[[1]], colours[[2]])
    expect_gte(length(shared), length(test$theta))
    expect_identical(colours[[1]][match(shared, colours[[1]])],
                     colours[[2]][match(shared, colours[[2]])])
    lightness <- convertColor(t(col2rgb(names(colours[[1]]))) / 255, "sRGB", "Lab")[, 1]
    expect_gt(min(diff(sort(lightness))), 8)
  }
})

test_that("a lot's chart has a fine grid over its colours", {
  chart <- plot(design_optimal(c(0.02, 0.1), c(0.05, 0.1), model = model_lot(500)), max_n = 120)
  expect_true(chart$theme$panel.ontop)
  panel <- ggplot2::ggplot_build(chart)$layout$panel_params[[1]]
  expect_true(all(c(92, 94) %in% panel$x$get_breaks_minor(), 0:5 %in% panel$y$get_breaks_minor()))
})

test_that("the chart is cropped, and a narrow band is tilted open", {
  test <- design_msprt(c(0.5, 0.52), log_threshold = 3)
  chart <- plot(test)
  tiles <- ggplot2::layer_data(chart)
  expect_lt(max(tiles$xmax), test$max_n / 2)
  expect_lt(max(tiles$ymax), 200)
  expect_match(chart$labels$caption, "Cropped at [0-9,]+ observations")
  expect_gt(max(ggplot2::layer_data(plot(test, tilt = 0))$ymax), 5000)
})

test_that("a tilted chart moves the rule and the data alike, and its axis says so", {
  test <- example_test("two")
  chart <- drawn(plot(run_test(test, c(1, 0, 0, 1)), tilt = 0.2, max_n = Inf))
  expect_rule_drawn(chart, test, tilt = 0.2)
  expect_equal(chart$layers$GeomPath$y, c(0, 1, 1, 1, 2) - 0.2 * 0:4)
  expect_identical(chart$text$y, "Successes - 0.2 \u00d7 observations")
})

test_that("each decision has its curve, and each hypothesis its line and its name", {
  for (name in c("four", "undecided")) {
    test <- example_test(name)
    chart <- drawn(plot(test, "oc"))
    expect_decisions_drawn(chart, test)
    expect_equal(chart$layers$GeomVline$xintercept, unname(test$theta))
    expect_within(chart$above[order(chart$text$above)],
                  test$theta[order(hypothesis_labels(test$theta))], diff(chart$x) / 500)
  }
  expect_identical(chart$text[c("x", "y")],
                   list(x = "True probability of success", y = "Probability of the decision"))
})

test_that("the expected sample size is drawn from zero, for one test or for several", {
  test <- example_test("minimax")
  chart <- drawn(plot(test, "ess", theta = 1:9 / 10))
  expect_identical(chart$layers$GeomLine$x, 1:9 / 10)
  expect_identical(chart$layers$GeomLine$y, ESS(test, 1:9 / 10))
  expect_lte(chart$y[1], 0)
  expect_identical(chart$text[c("y", "key")], list(y = "Expected sample size", key = NULL))

  comparison <- compare_tests(KW = test, Fixed = example_test("fixed"))
  chart <- drawn(plot(comparison))
  expect_identical(chart$text$key, c("KW", "Fixed"))
  expect_ess_drawn(drawn_curves(chart)$KW, test)
  expect_ess_drawn(drawn_curves(chart)$Fixed, example_test("fixed"))
  part <- subset(comparison, max_n < 100, c(test, max_n))
  expect_identical(levels(plot(part)$data$curve), "Fixed")
})

test_that("the chance of having stopped rises at each look", {
  chart <- drawn(plot(example_test("fixed"), "sample_size"))
  expect_stopping_drawn(chart, example_test("fixed"))
  expect_setequal(chart$text$key, c("True probability", "low (0.3)", "mid (0.5)", "high (0.7)"))
  expect_identical(chart$text$y, "Probability of having stopped")

  chart <- drawn(plot(example_test("two"), "sample_size", theta = c(0.3, 0.2), max_n = 25))
  expect_stopping_drawn(chart, example_test("two"), c(0.3, 0.2))
  expect_identical(unname(chart$legend), c("0.3", "0.2"))
  expect_equal(max(chart$layers$GeomStep$x), 25)
})

test_that("a run is a path that ends in a point, under its verdict", {
  chart <- drawn(plot(run_test(simon_plan(), c(0, 1, rep(0, 12)))))
  expect_equal(as.list(chart$layers$GeomPath[c("x", "y")]), list(x = 0:10, y = rep(0:1, c(2, 9))))
  expect_equal(unlist(chart$layers$GeomPoint[c("x", "y")]), c(x = 10, y = 1))
  expect_identical(chart$text$subtitle,
                   "Stop: poor (0.1) is not rejected, with 1 success in 10 observations.")

  unstarted <- drawn(plot(run_test(simon_plan())))
  expect_null(unstarted$layers$GeomPath)
  expect_equal(unlist(unstarted$layers$GeomPoint[c("x", "y")]), c(x = 0, y = 0))
})

test_that("each kind of data is drawn in its own words", {
  words <- list(
    lot = c("Items drawn", "Marked items", "True share of marked items", "Expected sample size"),
    poisson = c("Exposure", "Events", "True rate", "Expected exposure"),
    negbin = c("Observations", "Total count", "True mean", "Expected sample size"),
    normal = c("Measurements", "Observed mean", "True mean", "Expected sample size")
  )
  for (name in model_names) {
    test <- model_example(name)
    scale <- if (name == "normal") "estimate" else "total"
    chart <- drawn(plot(test))
    expect_rule_drawn(chart, test, scale)
    expect_identical(chart$text$below, as.character(c(0, test$looks)))
    curve <- drawn(plot(test, "ess"))
    expect_ess_drawn(curve$layers$GeomLine, test)
    expect_identical(c(chart$text$x, chart$text$y, curve$text$x, curve$text$y), words[[name]])
    expect_decisions_drawn(drawn_data(plot(test, "oc")), test)
    expect_stopping_drawn(drawn_data(plot(test, "sample_size")), test)

    many <- design_msprt(test$theta, log_threshold = 3, model = test$model)
    x <- round(test$theta[[1]])
    run <- run_test(many, rep(x, 30))
    chart <- drawn_data(plot(run))
    expect_rule_drawn(chart, many, scale)
    n <- if (scale == "total") 0:run$n else 1:run$n
    expect_equal(as.list(chart$layers$GeomPath[c("x", "y")]),
                 list(x = n, y = if (scale == "total") x * n else x + 0 * n))
  }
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
    expect_rule_drawn(drawn_data(chart), test, scale)
  }
  labels <- drawn_data(plot(simon_plan(), scale = "estimate"))$layers$GeomText$label
  expect_setequal(labels, c("0.10", "0.18", "0.20"))
  expect_refusal(plot(test, scale = "z", tilt = 0), "tilt")
  expect_refusal(plot(test, "oc", scale = "z"), "scale")
})

test_that("futility that does not bind is hollow, and each analysis stands at its own size", {
  plan <- as_sequential_test(simon_table, rates, binding = FALSE)
  chart <- drawn(plot(monitor_test(plan, data.frame(n = c(12, 31), successes = c(1, 7)))))
  expect_equal(with(chart$layers$cutoffs, c(x[fill == "white"], y[fill == "white"])), c(12, 1))
  expect_equal(as.list(chart$layers$GeomPoint[c("x", "y")]), list(x = c(12, 31), y = c(1, 7)))
  expect_equal(chart$layers$GeomPath$x, c(12, 31))
  expect_false("white" %in% drawn_data(plot(simon_plan()))$layers$cutoffs$fill)
  many <- design_optimal(rates, 0.1, binding = FALSE)
  expect_rule_drawn(drawn_data(plot(many, max_n = Inf)), many)
})

test_that("a chart that ends before the first analysis still draws", {
  run <- monitor_test(simon_plan(), data.frame(n = 12, successes = 3))
  chart <- drawn(plot(run, max_n = 5))
  expect_equal(unlist(chart$layers$GeomPoint[c("x", "y")]), c(x = 12, y = 3))
  expect_match(chart$text$caption, "Cropped at 5 observations")
})

test_that("an observed spread rescales the cut-offs, and never the data", {
  plan <- design_optimal(c(0, 5), c(0.025, 0.1), looks = c(15, 30, 50), model = model_normal(10))
  run <- monitor_test(plan, data.frame(n = c(16, 31), mean = 5, sd = c(14, 16)))
  chart <- drawn(plot(run, scale = "estimate"))
  expect_equal(chart$layers$GeomPoint$y, c(5, 5))
  n <- c(16, 31, 50)
  z <- boundaries(run$test, "wide", "z")$H2_at_least
  expect_equal(with(chart$layers$cutoffs, y[shape == 24]),
               qt(pnorm(z), c(15, 30, 30 * 50 / 31)) * c(14, 16, 16) / sqrt(n))
  expect_match(chart$text$caption, "for the spread that was")
  expect_equal(drawn_data(plot(run, scale = "total"))$layers$GeomPoint$y, 5 * n[1:2])
})

test_that("two proportions are drawn at their difference, on the side of their verdict", {
  for (events in 8:16) {
    run <- monitor_test(arms_example("rates"), data.frame(
      n_control = 20, n_treated = 22, events_control = 3, events_treated = events
    ))
    chart <- drawn_data(plot(run, scale = "estimate"))
    expect_equal(chart$layers$GeomPoint$y, events / 22 - 3 / 20)
    cutoff <- with(chart$layers$cutoffs, y[shape == 24 & x == 42])
    expect_identical(chart$layers$GeomPoint$y >= cutoff, run$decision %in% 2)
  }
})

test_that("at one value of theta, the curves are points", {
  test <- simon_plan()
  exact <- operating_characteristics(test, 0.2)
  points <- drawn_curves(drawn(plot(test, "oc", theta = 0.2)), "GeomPoint")
  expect_identical(vapply(points, `[[`, 0, "y"),
                   c(`Do not reject poor` = exact$accept_poor, `Reject poor` = exact$accept_good))
  expect_identical(drawn_data(plot(test, "ess", theta = 0.2))$layers$GeomPoint$y, exact$ess)
})
