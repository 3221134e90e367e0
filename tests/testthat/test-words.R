lot_words <- c(good = "Accept the lot", bad = "Reject the lot")
plain_lot <- design_optimal(c(good = 0.02, bad = 0.1), 0.1, looks = c(30, 60, 90), binding = FALSE,
                            model = model_lot(500))
lot <- set_words(plain_lot, "item", "defective", lot_words)

test_that("printing uses the words, and tables do not", {
  expect_match(printed(lot), "this many defectives so far: Items Accept the lot Reject the lot")
  expect_match(printed(run_test(lot, successes = 5, trials = 30)),
               "^Stop: Reject the lot, with 5 defectives in 30 items")
  for (format in c("long", "wide", "protocol")) {
    expect_identical(boundaries(lot, format), boundaries(plain_lot, format))
  }
  data <- data.frame(n = 33, total = 5)
  expect_identical(monitor_test(lot, data)$analyses, monitor_test(plain_lot, data)$analyses)
})

test_that("runs and replans keep the words, and a later call adds to them", {
  expect_identical(replan(lot, c(35, 95))$words, lot$words)
  expect_identical(replan(lot, c(35, 95), method = "spending")$words, lot$words)
  expect_match(printed(monitor_test(lot, data.frame(n = 33, total = 1))), "1 defective in 33 items")
  expect_identical(set_words(set_words(plain_lot, "item", "defective"), decisions = lot_words), lot)
  expect_identical(set_words(plain_lot), plain_lot)
})

test_that("a lot, or a test with its own decisions, has no futility and no type I error", {
  arms <- data.frame(n_control = c(20, 30), n_treated = c(20, 30), events_control = c(9, 12),
                     events_treated = c(4, 9))
  page <- set_words(arms_example("rates"), "visitor", "order", c("Keep A", "Ship B"))
  spent <- design_spending(rates, 0.1, 3, list(poor = "pocock", good = "pocock"), binding = FALSE)
  counts <- data.frame(n = c(30, 45), total = 0)
  own <- lapply(list(spent, simon_plan()), set_words, decisions = c(good = "Go"))
  runs <- list(monitor_test(page, arms), monitor_test(plain_lot, counts))
  for (x in c(list(plain_lot, lot, page), own, runs)) {
    expect_no_match(c(printed(x), summarised(x)), "futility|type I|patient")
  }
  expect_match(printed(lot), 'Stops with "Accept the lot" do not bind')
})

test_that("every kind of data takes a unit, and those that count take a success", {
  arms <- lapply(c("hazard", "means", "rates"), arms_example)
  for (test in c(lapply(model_names, model_example), arms)) {
    expect_match(printed(set_words(test, "batch")), "Batches.*number of batches")
    if (test$model$name %in% c("normal", "two_means")) {
      expect_caution(set_words(test, success = "toxicity"), "success", "ignored")
    } else {
      expect_match(printed(set_words(test, success = "toxicity")), "[Tt]oxicities")
    }
  }
  expect_match(printed(set_words(simon_plan(), c("mouse", "mice"))), "Mice")
})

test_that("an undecided end can have its words", {
  test <- set_words(example_test("undecided"), decisions = c(undecided = "Come back"))
  expect_match(printed(run_test(test, rep(c(0, 1, 0, 1, 0), 8))), "^Stop: Come back, with 16")
  expect_match(summarised(test), "Accept high Come back")
  expect_identical(decision_words(set_words(test, decisions = c(mid = "Continue")), c(2, NA)),
                   c("Continue", "Keep sampling"))
})

test_that("the words stay text", {
  odd <- set_words(simon_plan(), "{1 + 1} %s", "\\1", c("<b>{stop()}", "a\nb"))
  expect_match(printed(odd), "this many \\1s so far: {1 + 1} %ses <b>{stop()} a b", fixed = TRUE)
  expect_refusal(run_test(odd, 2), "x")
})

test_that("charts use the words", {
  skip_if_not_installed("ggplot2")
  expect_identical(drawn(plot(lot))$text[c("x", "y", "key")],
                   list(x = "Items", y = "Defectives", key = rev(unname(lot_words))))
  expect_identical(drawn(plot(lot, "oc"))$text[c("x", "key")],
                   list(x = "True share of defectives", key = unname(lot_words)))
})

test_that("bad words are refused", {
  for (unit in list(1, NA_character_, "", " ", letters[1:3], "\xff", strrep("a", 201))) {
    expect_refusal(set_words(lot, unit), "unit")
  }
  for (decisions in list("One", c(fine = "A", bad = "B"), c("A", "A"), c(good = "A", good = "B"))) {
    expect_refusal(set_words(lot, decisions = decisions), "decisions")
  }
})
