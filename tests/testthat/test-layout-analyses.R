hazards <- arms_example("hazard")
counts <- design_optimal(c(poor = 0.2, good = 0.4), c(0.05, 0.1), looks = c(20, 35, 55))
arms <- arms_example("rates")
measured <- design_optimal(c(null = 10, more = 11), c(0.025, 0.1), looks = c(8, 16),
                           model = model_normal(1.15))

verdict <- function(plan, ...) {
  utils::tail(monitor_test(plan, list2DF(list(...)))$analyses$action, 1)
}

expect_cause <- function(data, words, plan = simon_plan()) {
  testthat::expect_match(refusal_words(monitor_test(plan, data), "data"), words)
}

# A table gives the analyses of the `clean` one, quietly.
expect_analyses <- function(plan, table, clean) {
  found <- testthat::expect_silent(monitor_test(plan, table))$analyses
  testthat::expect_equal(found, monitor_test(plan, clean)$analyses)
}

test_that("bad data name their cause", {
  expect_cause(data.frame(n = c(20, 10), successes = c(5, 2)), "row 2.*not after the row before")
  expect_cause(data.frame(n = c(10, 20), successes = c(5, 2)), "row 2.*falls to 2")
  expect_cause(data.frame(n = 10.5, successes = 2), "whole number")
  expect_cause(data.frame(n = 10, successes = NA), "finite number")
  expect_cause(data.frame(n = 10, z = 2), "sets of columns")
  expect_cause(c(0, 1, 1), "run_test")
  expect_cause(data.frame(), "empty")
  expect_cause(data.frame(n = 8, estimate = 11, se = 0), "se must be positive", measured)
  expect_refusal(monitor_test(example_test("four"), data.frame(n = 9, total = 2)), "theta")
})

test_that("a mark that could be for thousands is read as the plan expects, and named", {
  table <- csv("n;z", "130;-1,268", read = function(text) read.csv(text = text, sep = ";"))
  run <- expect_caution(monitor_test(hazards, table), "data", "suspect", "row 1.*-1,268")
  expect_equal(run$analyses[c("statistic", "action")],
               data.frame(statistic = -1.268, action = "continue"))
  large <- design_fixed(c(1200, 1300), 0.05, model_normal(100))
  run <- expect_caution(monitor_test(large, data.frame(n = 4, mean = "1,250")), "data", "suspect")
  expect_identical(run$observed, 1250)
  # Any other cell of the table settles the mark.
  clean <- data.frame(n = c(130, 250), z = c(-1.268, -1.9))
  expect_analyses(hazards, data.frame(n = c(130, 250), z = c("-1,268", "-1,9")), clean)
  expect_analyses(hazards, data.frame(n = 130, z = "-1,268", share = "0,3"), clean[1, ])
  expect_caution(monitor_test(design_fixed(c(1, 0.9), 0.05, model_hazard_ratio()),
                              data.frame(n = 1.25, z = -1)), "data", "suspect", "thousands")
})

test_that("absurd values are refused or doubted, by their cell", {
  expect_cause(data.frame(n = c(130, 250), z = c(-1412, -987)), "row 1.*z is -1412", hazards)
  expect_cause(data.frame(n = 130, hr = 0.6, se = 1e-7), "row 1.*Check hr", hazards)
  doubted <- list(
    list(hazards, data.frame(n = 130, z = -41)), list(hazards, data.frame(n = 130, hr = 62)),
    list(measured, data.frame(n = 8, mean = 1040)), list(arms, data.frame(n = 60, z = 97)),
    list(model_example("poisson"), data.frame(n = 4, total = 4000))
  )
  for (case in doubted) {
    warnings <- capture_warnings(monitor_test(case[[1]], case[[2]]))
    expect_match(gsub("\\s+", " ", warnings[1]), "row 1.*beyond every hypothesis")
  }
  expect_caution(monitor_test(measured, data.frame(n = 16, mean = 10.5, sd = 115)), "data",
                 "suspect", "units")
})

test_that("columns that say the same thing must agree", {
  expect_cause(data.frame(n = 23, successes = 3, total = 23), "total and successes", counts)
  expect_cause(data.frame(n = 23, trials = 32, total = 7), "n and trials", counts)
  expect_cause(csv("n,successes,successes", "23,7,9"), "two columns", counts)
  expect_cause(data.frame(n = 23, total = 7, proportion = 0.9), "proportion.*total and n", counts)
  expect_cause(data.frame(n = 8, total = 84, mean = 12), "mean.*total and n", measured)
  expect_cause(data.frame(n = 300, events = 130, hr = 0.8), "n and events", hazards)
  both <- data.frame(n_control = 9, n_treated = 12, events_control = 1, events_treated = 2)
  expect_cause(cbind(both, n = 20), "n is 20, but n_control and n_treated add up to 21", arms)
  expect_analyses(arms, cbind(both, n = 21), both)
  expect_analyses(counts, data.frame(n = 23, successes = 7, total = "7", rate = 30.4, z = 1.25),
                  data.frame(n = 23, total = 7))
})

test_that("an exact name beats another letter case", {
  expect_identical(expect_silent(verdict(counts, N = 55, n = 23, successes = 12)), "accept good")
  found <- expect_caution(verdict(counts, N = 90, n = 23, successes = 12), "data", "suspect", "N")
  expect_identical(found, "accept good")
})

test_that("usual names are read", {
  clean <- data.frame(n = 130, estimate = 0.62, se = 0.21)
  expect_identical(verdict(hazards, n = 130, estimate = 0.62, std.error = 0.21), "continue")
  for (header in c("events,hr,se", "Events,Hazard ratio,SE", "nevent,exp(coef),se(coef)")) {
    expect_analyses(hazards, csv(header, "130,0.62,0.21"), clean)
  }
  split <- monitor_test(hazards, cbind(clean[-1], events_control = 80, events_treated = 50))
  expect_identical(split$n, 130)
  expect_analyses(counts, csv("successes,trials", "7,23"), csv("n,total", "23,7"))
  expect_analyses(arms, csv("Control n,n_treatment,events_placebo,events_treatment", "9,12,1,2"),
                  csv("n_control,n_treated,events_control,events_treated", "9,12,1,2"))
  expect_analyses(measured, csv("n,sum,sd", "8,84,1.3"), csv("n,mean,sd", "8,10.5,1.3"))
})

test_that("the package's own tables can be given again", {
  cases <- list(
    list(counts, csv("n,total", "23,12")), list(measured, csv("n,mean", "8,10.4")),
    list(measured, csv("n,mean,sd", "8,12,1.3")), list(hazards, csv("n,hr,se", "130,0.5,0.2")),
    list(arms, csv("n_control,n_treated,events_control,events_treated", "20,21,3,14"))
  )
  for (case in cases) {
    run <- monitor_test(case[[1]], case[[2]])
    # One row of measurements has its spread in its interval alone, which is not read.
    has_spread <- !identical(case[[1]], measured)
    for (table in list(run$analyses, as.data.frame(run))[c(TRUE, has_spread)]) {
      again <- expect_silent(monitor_test(case[[1]], table))
      expect_equal(again$analyses[1:3], run$analyses[1:3])
      expect_identical(again$decision, run$decision)
    }
  }
  row <- as.data.frame(monitor_test(measured, cases[[3]][[2]]))
  expect_identical(expect_caution(monitor_test(measured, row), "data", "ignored")$observed, 12)
})

test_that("z must fit the estimate beside it", {
  expect_cause(data.frame(n = 130, estimate = 0.65, z = 2.46), "wrong sign.*gsDesign", hazards)
  margin <- design_optimal(c(null = 1.3, same = 1), c(0.025, 0.1), n_looks = 3,
                           model = model_hazard_ratio())
  expect_cause(data.frame(n = 250, estimate = 1, z = 0), "against the null, 1.3.*margin", margin)
  expect_caution(verdict(margin, n = 300, hr = 0.8, z = -1.93), "data", "suspect", "margin")
  expect_cause(data.frame(n = 130, estimate = 0.95, z = -2.5), "planned spread is -0.292", hazards)
  expect_cause(data.frame(n = 130, estimate = 0.5, se = 0.2, z = 2.5), "logarithm", hazards)
  run <- expect_silent(monitor_test(hazards, data.frame(n = 130, estimate = 0.6, z = -2.5)))
  expect_relative(c(run$observed, run$analyses$statistic), c(0.6, -2.5))
  expect_relative(run$conf_int, 0.6^(1 + c(1, -1) * qnorm(0.975) / 2.5), 1e-6)
  found <- expect_caution(verdict(hazards, n = 130, hr = 0.62, se = 0.21, z = -2.9), "data",
                          "suspect", "z is -2.9, but n, hr, and se give -2.28")
  expect_identical(found, "continue")
  expect_silent(verdict(measured, n = 8, mean = 12, se = 0.4, df = 7, statistic = 5))
})

test_that("a spread, a size or a statistic that is not used is warned of", {
  for (name in c("robustSE", "variance", "conf.low", "n_patients", "logrank_chisq")) {
    table <- stats::setNames(data.frame(130, 0.8, 0.2), c("n", "hr", name))
    expect_caution(monitor_test(hazards, table), "data", "ignored", name)
  }
  expect_caution(verdict(arms_example("means"), n = 30, difference = -1, sd = 5), "data", "ignored")
  expect_silent(verdict(hazards, n = 130, hr = 0.8, se = 0.18, conf.low = 0.56, site = "x"))
  expect_silent(verdict(hazards, n = 130, z = -1, estimate = NA, se = NA))
  expect_cause(data.frame(n = 130, hr = 0.62, se = NA), "se must be a finite number", hazards)
})

test_that("a code for a missing value is refused", {
  for (z in list(labelled(c(-1, -9), na_values = -9), c(-1, tagged_na))) {
    error <- expect_refusal(verdict(hazards, n = c(130, 250), z = z), "data")
    expect_identical(error$row, 2L)
  }
})

test_that("blank rows and looks to come are passed over, but a gap is not", {
  clean <- csv("n,successes", "23,7")
  expect_analyses(counts, csv("n,successes,note", "23,7,", "35,,May", "55,-,", ",,"), clean)
  expect_cause(csv("n,successes", "20,", "35,9"), "row 1.*finite number", counts)
  expect_cause(csv("n,successes", ",", "20,5", ",9"), "row 3.*finite number", counts)
})

test_that("a row for each arm is no analysis", {
  rows <- data.frame(n = c(31, 33), mean = c(10, 11), se = 1.8)
  for (arm in list(list(arm = c("A", "B")), list(who = c("Placebo", "drug")))) {
    expect_cause(cbind(arm, rows), "rows for each arm", arms_example("means"))
  }
})

test_that("a count of another outcome gives way", {
  doubted <- function(...) expect_caution(verdict(...), "data", "suspect", "disagree")
  expect_identical(doubted(counts, n = 23, successes = 12, deaths = 1), "accept good")
  expect_identical(doubted(hazards, n = 130, z = -2, deaths = 60), "continue")
  expect_identical(expect_silent(verdict(measured, n = 8, mean = 13, responses = 7)), "accept more")
  doubted(model_example("poisson"), n = 5, person_years = 0.5, events = 2)
})

test_that("a row that sums the others is refused", {
  expect_cause(csv("date,n,successes", "May,23,7", "June,37,12", "Total,60,19"), "Row 3", counts)
  expect_silent(monitor_test(counts, csv("site,n,successes", "all,20,6", "all,35,10", "all,55,16")))
  rows <- csv("id,x", "1,10.2", "2,9.7", "3,10.4", "Sum,30.3")
  expect_identical(expect_refusal(monitor_test(measured, rows, formula = x ~ 1), "data")$row, 4L)
})

test_that("a file that was read wrongly, or raw rows, get a hint", {
  expect_cause(csv("Study 1,,", "n,successes,note", "23,7,"), "skip` any title")
  expect_cause(csv("n;successes", "23;7"), "read.csv2")
  expect_cause(data.frame(id = 1:2e4, converted = 0), "give `formula`")
  expect_cause(data.frame(time = 1:9, status = 1), "coxph", hazards)
})

test_that("a Wald statistic for two proportions asks for the counts", {
  expect_caution(verdict(arms, n = 69, estimate = 6 / 46, se = 0.0497), "data", "suspect", "counts")
})

test_that("outcomes may come late in two arms, and not in one sample", {
  late <- data.frame(n_control = c(20, 22), n_treated = c(20, 22), events_control = c(3, 4),
                     events_treated = c(7, 17))
  run <- expect_caution(monitor_test(arms, late), "data", "suspect", "row 2.*approximate")
  expect_identical(run$decision, 2L)
  expect_relative(run$analyses$statistic[2], direct_scores(22, 22, 0)[5, 18], 1e-9)
  expect_cause(data.frame(n = c(10, 12), successes = c(2, 6)), "row 2.*more than the sample")
})
