test_that("tests are set side by side", {
  fixed <- design_fixed(rev(three), c(0.01, 0.05, 0.1))
  minimax <- example_test("minimax")
  found <- compare_tests(KW = minimax, fixed)
  expect_identical(found$test, c("KW", "fixed"))
  expect_identical(found$error_low, c(sum(minimax$errors["low", ]), sum(fixed$errors["low", ])))
  expect_identical(found$ess_mid, c(minimax$ess[["mid"]], fixed$max_n))
  expect_equal(found$max_ess, c(minimax$certificate$objective, fixed$max_n))
  expect_identical(found$max_n, c(minimax$max_n, fixed$max_n))
  expect_identical(compare_tests(list(KW = minimax, fixed = fixed)), found)
})

test_that("runs without a decision are shown", {
  found <- compare_tests(example_test("minimax"), example_test("undecided"))
  expect_identical(found$undecided_mid, c(0, PAccept(example_test("undecided"), 0.5, 0)))
})

test_that("only tests of the same hypotheses are compared", {
  expect_refusal(compare_tests(), "...")
  expect_refusal(compare_tests(a = example_test("minimax"), b = example_test("two")), "b")
  expect_refusal(compare_tests(a = example_test("minimax"), b = 3), "b")
})
