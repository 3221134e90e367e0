test <- example_test("minimax")
measured <- design_fixed(c(0, 1), 0.05, model = model_normal(3))

as_tibble <- function(column) {
  structure(list(x = column), row.names = seq_along(column),
            class = c("tbl_df", "tbl", "data.frame"))
}

successes_in <- function(x, success = NULL) {
  testthat::expect_silent(run_test(test, x, success = success))$successes
}

test_that("a code for a missing value is refused wherever it comes", {
  columns <- list(
    labelled(c(1, 9), na_values = 9), labelled(c(1, 9), na_range = c(8, Inf)),
    labelled(c(1L, 9L), c(Missing = 9L)), labelled(c(1, 9), c(`Don't know` = 9)),
    labelled(c(1, NA), c(Refused = NA)), structure(c(1, 9), labels = c(`not done` = 9))
  )
  for (column in c(columns, lapply(columns, as_tibble))) {
    expect_identical(expect_refusal(run_test(measured, column), "x")$position, 2L)
    expect_refusal(run_test(test, column), "x")
    expect_refusal(run_test(test, column, success = 1), "x")
    expect_refusal(run_test(test, column, sizes = 10), "x")
    expect_refusal(run_test(test, successes = column, trials = 10), "successes")
    expect_refusal(run_test(test, successes = 0:1, trials = column), "trials")
    expect_refusal(run_test(measured, 0:1, sizes = column), "sizes")
  }
  expect_refusal(run_test(test, labelled(c(1, 0), na_values = 0)), "x")
  expect_refusal(run_test(test, labelled(1:2, na_values = 2), cumulative = TRUE), "x")
  expect_refusal(run_test(test, labelled(c("Y", "X"), na_values = "X"), success = "Y"), "x")
  expect_error(run_test(measured, labelled(-99, c(`{gone}` = -99), na_values = -99)),
               '-99, labelled "{gone}"', fixed = TRUE)
})

test_that("a code that may be for a missing value gives a warning", {
  for (labels in list(c(Refused = 5), c(`5: missing (lab)` = 5), c(ND = 5), c(fehlend = -99))) {
    run <- expect_caution(run_test(measured, labelled(c(1, labels[[1]]), labels)), "x", "suspect")
    expect_identical(run$total, 1 + labels[[1]])
  }
  answers <- labelled(c(1, 3), c(yes = 1, no = 2, refused = 3))
  expect_caution(run_test(test, answers, success = "yes"), "x", "suspect")
  for (success in list("pos", 1)) {
    expect_length(capture_warnings(
      run_test(test, labelled(c(1, 2), c(pos = 1, ND = 2)), success = success)
    ), 1)
  }
  expect_identical(successes_in(labelled(c(1, 2), c(accepted = 1, refused = 2)), 1), 1L)
})

test_that("sound labelled data are read as they are", {
  pain <- labelled(c(0, 4, 10), c(none = 0, worst = 10, missing = -99), na_range = c(-99, -90))
  expect_identical(expect_silent(run_test(measured, pain))$total, 14)
  run <- run_test(test, successes = labelled(2:3, c(missing = 9L)), trials = labelled(5))
  expect_identical(c(run$successes, run$n), c(5L, 10L))
  codings <- list(
    c(no = 0, yes = 1), c(no = 0, yes = 1, unknown = 9), c(ne = 0, ano = 1), c(cured = 1),
    c(ND = 0, detected = 1), c(`not done` = 0, done = 1), c(refused = 0, accepted = 1), NULL
  )
  for (labels in codings) {
    expect_identical(successes_in(labelled(c(1, 0, 1), labels)), 2L)
  }
  expect_identical(successes_in(labelled(c(1, 1), c(Yes = 1, No = 2))), 2L)
})

test_that("a success is named by its label or its code", {
  answers <- labelled(c(1, 2, 1), c(No = 1, Yes = 2, Unknown = 9))
  for (success in list("yes", factor("Yes"), 2, labelled(2, c(Yes = 2)))) {
    expect_identical(successes_in(answers, success), 1L)
    expect_identical(successes_in(as_tibble(answers), success), 1L)
  }
  expect_identical(run_test(test, answers, success = "yes")$failure, "No")
  expect_identical(successes_in(labelled(c(1, 1), c(no = 1, yes = 2)), "yes"), 0L)
  expect_refusal(run_test(test, answers, success = "y"), "success")
  expect_identical(successes_in(labelled(1:3, c(CR = 1L, PR = 2L, SD = 3L)), c("CR", "PR")), 2L)
  for (success in list("A", "cured", c("cured", "Z"))) {
    expect_identical(successes_in(labelled(c("A", "B", "B"), c(cured = "A", ill = "B")), success),
                     1L)
  }
  lost <- labelled(c(1, 9), c(seen = 1, missing = 9), na_values = 9)
  expect_identical(c(successes_in(lost, 9), successes_in(lost, "missing")), c(1L, 1L))
})

test_that("1 is not taken for a success against its label", {
  for (success in list(NULL, TRUE)) {
    expect_refusal(run_test(test, labelled(c(1, 1), c(no = 1, yes = 2)), success = success),
                   "success")
  }
  expect_caution(run_test(test, labelled(c(1, 1), c(ill = 1, cured = 5))), "success", "suspect")
  expect_caution(run_test(test, labelled(c(0, 1), c(yes = 0, no = 1))), "success", "suspect")
  expect_error(run_test(test, labelled(c(1, 2), c(yes = 1, no = 2))), "label or the code")
  expect_identical(successes_in(labelled(c(1, 1), c(no = 1, yes = 2)), 1), 2L)
})
