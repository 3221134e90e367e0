lot_plan <- function(items = 200) {
  as_sequential_test(data.frame(n = c(20, 40), good_at_most = c(0, 3), bad_at_least = c(3, 4)),
                     c(good = 0.02, bad = 0.15), model_lot(items))
}

test_that("the acceptance table has a row for each look, and reads back", {
  expect_identical(boundaries(lot_plan(), "acceptance"),
                   data.frame(n = c(20L, 40L), Ac = c(0L, 3L), Re = c(3L, 4L)))
  test <- design_optimal(c(bad = 0.15, good = 0.02), 0.1, model = model_lot(200))
  table <- boundaries(test, "acceptance")
  expect_identical(table$n, seq_len(test$max_n))
  expect_identical(boundaries(as_sequential_test(table, test$theta, test$model)), boundaries(test))
  open <- design_optimal(test$theta, 0.05, looks = c(10, 20), undecided = 0.4, model = test$model)
  again <- as_sequential_test(boundaries(open, "acceptance"), test$theta, test$model)
  expect_gt(min(again$undecided), 0)
  expect_refusal(boundaries(example_test("batches"), "acceptance"), "format")
  expect_refusal(boundaries(arms_example("hazard"), "acceptance"), "format")
  expect_refusal(boundaries(test, "acceptance", "z"), "scale")
})

test_that("the outgoing quality and the total inspection are those of the hypergeometric sums", {
  for (marked in c(0, 4, 13, 30, 200)) {
    first <- dhyper(0:2, marked, 200 - marked, 20)
    second <- function(s, more) {
      left <- min(max(marked - s, 0), 180)
      first[s + 1] * dhyper(more, left, 180 - left, 20)
    }
    chances <- c(first[1], second(1, 0:2), second(2, 0:1))
    found <- operating_characteristics(lot_plan(), marked / 200)
    expect_equal(found$aoq, sum(chances * (marked - c(0, 1:3, 2:3))) / 200)
    expect_equal(found$ati, sum(chances * c(20, rep(40, 5))) + 200 * (1 - sum(chances)))
  }
  expect_null(operating_characteristics(simon_plan())$aoq)
})

test_that("a run has them from where it stands", {
  at <- function(successes) {
    operating_characteristics(run_test(lot_plan(), successes = successes, trials = 20), 0.05)
  }
  chances <- dhyper(0:1, 8, 172, 20)
  expect_equal(c(at(2)$aoq, at(2)$ati), c(sum(chances * 8:7) / 200, 200 - 160 * sum(chances)))
  expect_equal(c(at(0)$aoq, at(0)$ati, at(3)$aoq, at(3)$ati), c(0.05, 20, 0, 200))
})

test_that("a curve takes any shares, and shows the nearest whole numbers of items", {
  shares <- seq(0, 0.2, length.out = 30)
  nearest <- round(shares * 200) / 200
  expect_identical(operating_characteristics(lot_plan(), shares),
                   operating_characteristics(lot_plan(), nearest))
  expect_identical(unique(sample_size_distribution(lot_plan(), 0.013)$theta), 0.015)
  expect_refusal(operating_characteristics(lot_plan(), 1.2), "theta")
  skip_if_not_installed("ggplot2")
  expect_identical(plot(lot_plan(), "ess", theta = shares)$data$theta, nearest)
})
