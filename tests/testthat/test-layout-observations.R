test <- example_test("minimax")

test_that("a column from read.csv() is read in each of its forms", {
  data <- read.csv(text = c(
    "number,flag,text,coded",
    "1,TRUE,Yes,2", "0,FALSE,no,1", "1,TRUE,yes ,2", "0,FALSE, NO,1", "1,T,YES,2"
  ))
  path <- data.frame(n = 0:5, successes = c(0L, 1L, 1L, 2L, 2L, 3L))
  expect_identical(run_test(test, data$number)$path, path)
  expect_identical(run_test(test, data["flag"])$path, path)
  expect_identical(run_test(test, data$text, success = "yes")$path, path)
  expect_identical(run_test(test, factor(data$text), success = "Yes")$path, path)
  expect_identical(run_test(test, data$coded, success = 2)$path, path)
  expect_identical(run_test(test, !data$flag, success = FALSE)$path, path)
})

test_that("one level alone is a normal answer", {
  expect_identical(run_test(test, c("no", "no"), success = "yes")$successes, 0L)
  expect_identical(run_test(test, factor(c("no", "no")), success = "yes")$failure, "no")
  expect_identical(run_test(test, c("yes", "yes"), success = "yes")$successes, 2L)
})

test_that("a missing or unknown value is refused with its position", {
  expect_position <- function(x, success, position) {
    error <- expect_refusal(run_test(test, x, success = success), "x")
    expect_identical(error$position, position)
    expect_match(conditionMessage(error), paste("Element", position))
  }
  expect_position(c(0, 1, NA), NULL, 3L)
  expect_position(c(0, 2, 1), NULL, 2L)
  expect_position(c(rep(TRUE, 500), NA), NULL, 501L)
  expect_position(c("yes", NA), "yes", 2L)
  expect_position(c("yes", " ", "yes"), "yes", 2L)
  expect_position(c("yes", "N/A"), "yes", 2L)
  expect_position(c("yes", "no", "maybe"), "yes", 3L)
  expect_position(factor(c("noo", "no", "no", "yes")), "yes", 1L)
})

test_that("nothing is guessed", {
  expect_refusal(run_test(test, c("yes", "no")), "success")
  expect_refusal(run_test(test, factor(0:1)), "success")
  expect_refusal(run_test(test, factor("no", c("no", "yes")), success = "y"), "success")
  expect_refusal(run_test(test, c(0, 0), success = "yes"), "success")
  expect_refusal(run_test(test, matrix(0, 2, 2)), "x")
  expect_refusal(run_test(test, 1, successes = 1, trials = 1), "x")
  expect_refusal(run_test(test, successes = 1), "trials")
  expect_refusal(run_test(test, successes = 1:2, trials = 1:3), "trials")
  expect_refusal(run_test(test, successes = 3, trials = 2), "successes")
  expect_refusal(run_test(test, 1, conf_level = 95), "conf_level")
})

test_that("a column that is not there gives a warning, and no data none", {
  data <- data.frame(result = 1)
  expect_identical(expect_caution(run_test(test, data$reslut), "x", "suspect", "NULL")$n, 0L)
  expect_caution(run_test(test, successes = data$s, trials = data$n), "successes", "suspect")
  expect_silent(run_test(test))
  expect_silent(run_test(test, character(), success = "yes"))
  expect_silent(run_test(test, NULL, successes = 1, trials = 2))
})

test_that("a failure that looks like the success gives a warning", {
  near <- list(
    c("Y", "yes"), c("positive", "pos"), c("TRUE", "yes"), c("1.0", "1"), c("respose", "response"),
    c("s\u00ed", "si\u0301"), c("gue\u0301ri", "gu\u00e9ri"), c("si", "s\u00ed")
  )
  for (pair in near) {
    run <- expect_caution(run_test(test, rep(pair[1], 8), success = pair[2]), "success", "suspect")
    expect_identical(run$successes, 0L)
  }
  expect_caution(run_test(test, c("CR", "Part", "SD"), success = c("CR", "partial")),
                 "success", "suspect")
  apart <- list(
    c("no", "yes"), c("PR", "CR"), c("no response", "response"), c("atypical", "typical"),
    c("-", "+"), c("10", "1"), c("ne", "ano"), c("\u043d\u0435", "\u0434\u0430")
  )
  for (pair in apart) {
    expect_silent(run_test(test, rep(pair[1], 8), success = pair[2]))
  }
})

test_that("a result that is not in yet is missing", {
  for (word in c("pending", "NE", "Not evaluable", "not_evaluable", "non-evaluable", "n.a.", ".")) {
    expect_refusal(run_test(test, c("yes", word), success = "yes"), "x")
    expect_refusal(run_test(test, c("CR", "SD", word), success = c("CR", "PR")), "x")
  }
})

test_that("several values can be successes", {
  response <- c("CR", "SD", "pr", "PD", "sd")
  run <- run_test(test, response, success = c("CR", "PR"))
  expect_identical(run$path$successes, c(0L, 1L, 1L, 2L, 2L, 2L))
  expect_identical(run$failure, c("SD", "PD"))
  expect_output(print(run), '"SD", "PD"')
  expect_identical(run_test(test, factor(response[-1]), success = c("CR", "PR"))$successes, 1L)
  expect_identical(run_test(test, c(1, 4, 3, 2), success = 3:4)$successes, 2L)
})

test_that("a table is refused, and 64-bit integers are read", {
  expect_refusal(run_test(test, table(c("no", "yes"))), "x")
  # Small whole numbers have the bits of multiples of the least double, and NA those of -0.
  integer64 <- function(x) structure(x * 2^-1074, class = "integer64")
  expect_identical(run_test(test, integer64(c(1, 0, 1)))$successes, 2L)
  expect_identical(run_test(test, integer64(c(2, 1, 2)), success = integer64(2))$successes, 2L)
  run <- run_test(test, successes = integer64(c(2, 3)), trials = integer64(5))
  expect_identical(c(run$successes, run$n), c(5L, 10L))
  expect_refusal(run_test(test, integer64(c(1, -1 / Inf))), "x")
  expect_identical(design_msprt(three, log_threshold = 3, horizon = integer64(7e4))$horizon, 70000L)
})

test_that("a success given by position is pointed to its name", {
  expect_error(run_test(test, c("yes", "no"), "yes"), 'success = "yes"')
})

test_that("counts in a matrix are refused, unless it has one row or column", {
  expect_refusal(run_test(test, successes = cbind(1:2, 4:3), trials = 5), "successes")
  expect_refusal(run_test(test, successes = table(1:2, 1:2), trials = 5), "successes")
  expect_refusal(run_test(test, successes = rep(1, 4), trials = matrix(2, 2, 2)), "trials")
  expect_refusal(run_test(test, rep(1, 4), sizes = array(2, c(2, 1, 2))), "sizes")
  path <- data.frame(n = c(0L, 4L, 9L), successes = c(0L, 2L, 5L))
  for (shape in list(cbind, rbind, array, data.frame)) {
    expect_identical(run_test(test, successes = shape(2:3), trials = shape(4:5))$path, path)
    expect_identical(run_test(test, shape(2:3), sizes = shape(4:5))$path, path)
  }
})

test_that("a test that was not done, or a spreadsheet's error, is no failure", {
  words <- c(
    "not done", "Not_Done", "not tested", "#VALUE!", "#DIV/0!", "#REF!", "#NAME?", "#N/A", "#NUM!",
    "#SPILL!", "#WERT!", "#NV", "#VALEUR!", "#\u00a1VALOR!", "#\u00bfNOMBRE?", "#N/D", "#N/B",
    "#\u0417\u041d\u0410\u0427!", "#\u041d/\u0414", "#####", "Err:502", "Err :511", "Fehler:502"
  )
  for (word in words) {
    expect_identical(expect_refusal(run_test(test, c("yes", word), success = "yes"), "x")$position,
                     2L)
    expect_refusal(run_test(test, factor(c("CR", "SD", word)), success = c("CR", "PR")), "x")
    expect_identical(expect_silent(run_test(test, c("ok", word), success = word))$successes, 1L)
  }
  for (pair in list(c("done", "not done"), c("#1", "#2"), c("#00FF00", "#FF0000"))) {
    expect_identical(expect_silent(run_test(test, pair, success = pair[1]))$failure, pair[2])
  }
})

test_that("ND gives a warning, unless the success says what it means", {
  for (word in c("ND", "n.d.", "N/D")) {
    run <- expect_caution(run_test(test, c("pos", word), success = "pos"), "x", "suspect",
                          "not detected")
    expect_identical(run$failure, word)
  }
  expect_caution(run_test(test, c("CR", "SD", "ND"), success = c("CR", "PR")), "x", "suspect")
  expect_silent(run_test(test, c("Detected", "ND"), success = "detected"))
  expect_silent(run_test(test, c("pos", "not detected"), success = "pos"))
  expect_silent(run_test(test, c("pos", "ND"), success = "ND"))
})

test_that("the letters that read.csv() turns into logicals can be named", {
  column <- function(...) read.csv(text = c("result", ...))$result
  for (success in list("F", "f ", "FALSE", factor("F"))) {
    expect_identical(run_test(test, column("F", "T", "F"), success = success)$successes, 2L)
  }
  expect_identical(run_test(test, column("F", "T", "F"), success = "T")$successes, 1L)
  expect_identical(expect_silent(run_test(test, column("F", "F"), success = "T"))$successes, 0L)
  expect_identical(expect_silent(run_test(test, column("F", "F"), success = "P"))$successes, 0L)
  expect_refusal(run_test(test, column("F", "NA"), success = "F"), "x")
  expect_refusal(run_test(test, c(TRUE, FALSE), success = "P"), "success")
  expect_refusal(run_test(test, c(FALSE, FALSE), success = "N"), "success")
  expect_refusal(run_test(test, c(FALSE, FALSE), success = "no"), "success")
})

test_that("measurements and counts may be text, and a bad cell is named", {
  measured <- design_fixed(0:1, 0.05, model = model_normal(3))
  error <- expect_refusal(run_test(measured, c("0.4", "1.2", "<0.1")), "x")
  expect_match(conditionMessage(error), "element 3.*<0.1")
  expect_identical(error$position, 3L)
  expect_identical(expect_refusal(run_test(measured, c("0.4", "n/a")), "x")$position, 2L)
  expect_identical(run_test(measured, factor(c("0,5", " -1,25")))$total, -0.75)
  expect_identical(run_test(test, successes = "2", trials = "5")$successes, 2L)
  expect_identical(expect_refusal(run_test(test, c("0", "1", "n/a")), "x")$position, 3L)
})
