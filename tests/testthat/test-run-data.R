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
