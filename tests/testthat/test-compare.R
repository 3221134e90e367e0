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

test_that("every test is scored as the first was designed", {
  fixed <- design_fixed(rates, 0.1)
  score <- function(first, test) compare_tests(first, test)[c("objective", "relative")]
  weighted <- design_optimal(rates, 0.1, ess_at = c(0.1, 0.2), weights = c(3, 1), looks = 1:4 * 8,
                             look_cost = 2)
  expect_relative(score(weighted, fixed)$objective,
                  c(weighted$certificate$objective, fixed$max_n + 2))
  expect_relative(score(fixed, weighted)$relative, c(1, mean(weighted$ess) / fixed$max_n))
  both <- compare_tests(design_minimax(rates, 0.1), weighted)
  expect_relative(both$objective, both$max_ess)
})

test_that("a comparison has characteristics and curves for each test", {
  both <- compare_tests(a = design_optimal(rates, 0.1), b = design_fixed(rev(rates), 0.1))
  rows <- operating_characteristics(both, 1:3 / 10)
  expect_identical(rows$test, rep(c("a", "b"), each = 3))
  expect_identical(rows$accept_good[4:6],
                   operating_characteristics(attr(both, "tests")$b, 1:3 / 10)$accept_good)
  skip_if_not_installed("ggplot2")
  lines <- function(type) drawn(plot(both, type, 1:3 / 10))$layers$GeomLine
  expect_identical(lines("oc")$y, rows$accept_good)
  expect_identical(lines("relative")$y, rows$ess / rows$ess[1:3])
  expect_length(unique(lines("ess")$linetype), 2)
})
