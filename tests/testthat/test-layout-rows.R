ab <- design_optimal(c(null = 0, better = 0.15), c(0.025, 0.2), n_looks = 3, binding = FALSE,
                     model = model_two_proportions(0.2))
single <- design_optimal(c(poor = 0.2, good = 0.4), c(0.05, 0.1), looks = c(20, 35, 55))

visits <- withr::with_seed(91, data.frame(
  day = rep(c(8, 9, 10), c(50, 70, 60)), page = sample(c("A", "B"), 180, TRUE),
  converted = rbinom(180, 1, 0.25), spent = 1e6 + rnorm(180, 0, 3)
))

# The summaries of `visits` at the end of each day, worked out one by one.
by_hand <- function(figures) {
  columns <- list()
  for (figure in names(figures)) {
    for (arm in c("control", "treated")) {
      own <- visits[visits$page == c(control = "A", treated = "B")[[arm]], ]
      columns[[paste0(figure, "_", arm)]] <- vapply(8:10, function(day) {
        as.double(figures[[figure]](own[own$day <= day, ]))
      }, 0)
    }
  }
  list2DF(columns)
}

summaries <- by_hand(list(n = nrow, events = function(rows) sum(rows$converted)))

monitor <- function(data, formula = converted ~ page, by = "day", control = "A", ...) {
  monitor_test(ab, data, formula = formula, by = by, control = control, ...)
}

expect_sums <- function(...) {
  run <- testthat::expect_silent(monitor(...))
  testthat::expect_equal(run$analyses[names(summaries)], summaries)
}

expect_bad_row <- function(data, row, words, ...) {
  error <- expect_refusal(monitor(data, ...), "data")
  testthat::expect_equal(error$row, row)
  testthat::expect_match(gsub("\\s+", " ", conditionMessage(error)), words)
}

test_that("raw rows give the run of their summaries", {
  run <- monitor(visits)
  direct <- monitor_test(ab, summaries)
  expect_identical(as.data.frame(run), as.data.frame(direct))
  expect_identical(run$analyses[names(direct$analyses)], direct$analyses)
  expect_match(printed(run), "difference is for page B against A")
  expect_identical(run$analyses$day, c(8, 9, 10))
  expect_match(printed(run), "day Patients Difference")
  expect_identical(monitor_test(ab, run$analyses), direct)
})

test_that("measurements get each arm's mean and spread", {
  plan <- design_optimal(c(0, 1), c(0.025, 0.2), n_looks = 3, binding = FALSE,
                         model = model_two_means(3))
  figures <- by_hand(list(n = nrow, mean = function(x) mean(x$spent), sd = function(x) sd(x$spent)))
  run <- monitor_test(plan, visits, formula = spent ~ page, by = "day", control = "a")
  expect_equal(run$analyses[names(figures)], figures, tolerance = 1e-12)
  expect_equal(run$analyses$statistic, monitor_test(plan, figures)$analyses$statistic)

  plan <- design_optimal(c(0, 1), 0.05, horizon = 400, model = model_normal(3))
  x <- visits$spent[1:12] - 1e6
  run <- expect_silent(monitor_test(plan, data.frame(x = format(x, digits = 15)), formula = x ~ 1))
  expect_identical(run$analyses$n, as.double(2:12))
  expect_equal(unlist(run$analyses[11, c("mean", "sd")]), c(mean = mean(x), sd = sd(x)))
})

test_that("outcomes may be words, expressions, labels or counts", {
  words <- transform(visits, converted = c("No", "yes ")[converted + 1])
  expect_sums(words, success = "YES")
  expect_sums(words, converted == "Yes" ~ page)
  expect_sums(transform(visits, x = ifelse(converted, "12,5", "")), !is.na(x) & x > 5 ~ page)
  expect_sums(transform(visits, order = ifelse(converted, "x17", "")), !is.na(order) ~ Page)
  least <- 1
  expect_sums(visits, converted >= least ~ page)
  coded <- visits
  coded$converted <- labelled(2 - visits$converted, c(yes = 1, no = 2))
  expect_sums(coded, success = "yes")
  expect_sums(coded, converted == "yes" ~ page)
  daily <- aggregate(cbind(orders = converted, visitors = 1) ~ day + page, visits, sum)
  expect_sums(daily, cbind(orders, visitors - orders) ~ page)
  expect_sums(data.frame(lapply(daily, as.character)), cbind(orders, visitors - orders) ~ page)
})

test_that("the control arm is found by its value, its label or its usual names", {
  is_control <- visits$page == "A"
  arms <- list(
    ifelse(is_control, "Placebo", "drug"), factor(ifelse(is_control, " control", "Active")),
    1 - is_control, !is_control, labelled(1 * is_control, c(drug = 0, placebo = 1))
  )
  for (arm in arms) {
    expect_sums(replace(visits, "page", list(arm)), control = NULL)
  }
  expect_sums(transform(visits, page = ifelse(day == 9, tolower(page), page)), control = " a")
  expect_sums(transform(visits, page = 2 - is_control), control = 1)
  expect_match(refusal_words(monitor(visits, control = NULL), "control"), '"[AB]" and "[AB]"')
  expect_refusal(monitor(visits, control = "C"), "control")
})

test_that("periods are put in order if they have one, and else taken as they come", {
  shuffled <- withr::with_seed(92, visits[sample(180), ])
  dates <- as.Date("2025-12-22") + shuffled$day
  days <- list(
    shuffled$day, as.character(shuffled$day), dates, as.character(dates), factor(dates),
    as.POSIXct(dates), ordered(shuffled$day, 8:10, c("Thu", "Fri", "Sat"))
  )
  for (day in days) {
    expect_sums(replace(shuffled, "day", list(day)))
  }
  expect_identical(monitor(transform(shuffled, day = dates))$analyses$day, sort(unique(dates)))
  expect_sums(transform(visits, day = c("Thu", "Fri", "Sat")[day - 7]))
  expect_sums(rbind(visits, NA, NA))
  days <- function(...) transform(visits, day = c(...)[day - 7])
  expect_sums(days("30.01", "31.01", "01.02"))
  expect_sums(days("2024/02/01", "2024/02/02", "2024/02/03")[180:1, ])
  expect_caution(monitor(days(30.01, 31.01, 1.02)), "data", "suspect", "row 121")
  expect_caution(monitor(days("15/02/2024", "14/02/2024", "13/02/2024")), "data", "suspect")
})

test_that("a fault in the rows is named with its row", {
  edited <- function(name, value) replace(visits, name, list(replace(visits[[name]], 77, value)))
  expect_bad_row(edited("page", "C"), 77, "third arm")
  expect_bad_row(edited("page", " "), 77, "arm of every row")
  expect_bad_row(edited("converted", NA), 77, "converted is NA")
  expect_bad_row(edited("converted", "n/a"), 77, "no missing values")
  expect_bad_row(edited("converted", NA), 77, "no missing values", converted %in% 1 ~ page)
  expect_bad_row(edited("converted", 3), 77, "cbind")
  expect_bad_row(edited("day", NA), 77, "period of every row")
  expect_bad_row(edited("day", "Total"), 77, "sums the others")
  expect_bad_row(edited("day", "2026-02-30"), 77, "no date")
  expect_bad_row(edited("day", "Friday"), 78, "cannot be put in order")
  expect_bad_row(transform(visits, day = c("10", "9", "last")[day - 7]), 51, "in order")
  expect_bad_row(rbind(NA, edited("page", "C")), 78, "third arm")
  expect_bad_row(visits[visits$page == "A", ], NULL, "only the arm")
})

test_that("analyses come at given sizes, or at the plan's looks", {
  patients <- data.frame(response = rep(c("CR", "SD", "PD", "SD", "PR", "SD", "SD"), 6))
  at <- function(rows, ...) {
    monitor_test(single, patients[rows, , drop = FALSE], formula = response ~ 1,
                 success = c("CR", "PR"), ...)
  }
  run <- at(1:40, by = c(23, 37, 50))
  expect_identical(run$analyses[c("n", "total")], data.frame(n = c(23L, 37L), total = c(7, 11)))
  expect_identical(c(run$unused, run$next_look), c(3L, 55L))
  expect_identical(run$failure, c("SD", "PD"))
  expect_identical(at(1:40)$analyses$n, c(20L, 35L))
  expect_identical(at(1:40, final = TRUE)$analyses$n, c(20L, 35L, 40L))
  expect_identical(at(1:40, by = c(20, 55), final = TRUE)$analyses$n, c(20L, 40L))
  expect_match(refusal_words(at(1:9), "by"), "first analysis of the plan is at 20.*as 9")
  expect_refusal(at(1:40, by = c(30, 20)), "by")
  daily <- data.frame(good = 3:4, bad = 12:13)
  expect_match(refusal_words(monitor_test(single, daily, formula = cbind(good, bad) ~ 1), "by"),
               "inside row 2")
})

test_that("a period that gives no statistic is passed over", {
  early <- rbind(data.frame(day = 7, page = "A", converted = 0, spent = 0), visits)
  run <- expect_caution(monitor(early), "data", "suspect", "row 1.*passed over")
  expect_identical(run$analyses$n_control, summaries$n_control + 1)
})

test_that("late orders may outnumber a day's visitors in two arms only", {
  daily <- data.frame(day = c(1, 1, 2, 2), page = c("A", "B"), visitors = c(40, 40, 2, 1),
                      orders = c(8, 11, 1, 3))
  run <- expect_caution(monitor(daily, cbind(orders, visitors - orders) ~ page), "data", "suspect",
                        "came late")
  expect_identical(run$analyses$events_treated, c(11, 14))
  expect_identical(expect_refusal(
    monitor_test(single, daily, formula = cbind(orders, visitors - orders) ~ 1, by = "day"), "data"
  )$row, 4L)
})

test_that("arguments that do not fit are refused", {
  for (formula in list(converted ~ 1, ~page, converted ~ page + day, conveted ~ page, "converted",
                       cbind(day, day, day) ~ page, sum(converted) ~ page, log(page) ~ page)) {
    expect_refusal(monitor(visits, formula), "formula")
  }
  expect_refusal(monitor(visits, by = "week"), "by")
  expect_refusal(monitor(visits, by = visits$day), "by")
  expect_refusal(monitor(transform(rbind(visits, visits), day = 1:360)), "by", "limit")
  expect_refusal(monitor_test(ab, visits, converted ~ page), "final")
  expect_refusal(monitor_test(ab, summaries, by = "day"), "by")
  expect_refusal(monitor_test(ab, summaries, formla = 1), "formla")
  expect_refusal(monitor_test(single, visits, formula = converted ~ 1, control = "A"), "control")
  expect_refusal(monitor_test(arms_example("hazard"), visits, formula = day ~ page), "formula")
  expect_caution(monitor(transform(visits, n = 5)), "data", "ignored", "one unit")
  expect_caution(monitor(transform(visits, cum_orders = converted), cum_orders ~ page), "formula",
                 "suspect")
})
