design_with <- function(labels) {
  design_optimal(stats::setNames(c(0.3, 0.5, 0.7), labels), 0.1, looks = c(20, 40, 60))
}
broken_labels <- c("very\n\nlow", "in\tthe \r\nmiddle", "so\033high")
broken <- design_with(broken_labels)
spaced <- design_with(c("very low", "in the middle", "so high"))

# All the text that a chart draws.
drawn_text <- function(plot) {
  withr::local_pdf(NULL)
  collect <- function(grob) {
    c(if (is.character(grob$label)) grob$label, lapply(c(grob$grobs, grob$children), collect))
  }
  unlist(collect(ggplot2::ggplotGrob(plot)), use.names = FALSE)
}

test_that("control characters in labels are printed as spaces, and kept in the test", {
  expect_identical(capture.output(summary(broken)), capture.output(summary(spaced)))
  expect_identical(capture.output(run_test(broken, rep(0, 20))),
                   capture.output(run_test(spaced, rep(0, 20))))
  expect_named(broken$theta, broken_labels)
  expect_identical(format_prose("With ", broken_labels[1], "."), "With very low.")
  expect_refusal(compare_tests(`a\rb` = 1), "a b")
})

test_that("control characters in labels are drawn as spaces", {
  skip_if_not_installed("ggplot2")
  expect_true("Accept in the middle" %in% drawn_text(plot(broken)))
  for (type in c("regions", "oc", "ess", "sample_size")) {
    expect_identical(drawn_text(plot(broken, type)), drawn_text(plot(spaced, type)))
  }
  expect_identical(drawn_text(plot(run_test(broken, rep(0, 20)))),
                   drawn_text(plot(run_test(spaced, rep(0, 20)))))
  expect_identical(drawn_text(plot(compare_tests(`a\nb` = broken, `c\td` = broken))),
                   drawn_text(plot(compare_tests(`a b` = spaced, `c d` = spaced))))
})

test_that("a rule with control characters in its labels comes back from a file", {
  file <- withr::local_tempfile()
  for (format in c("long", "wide")) {
    write.csv(boundaries(broken, format), file, row.names = FALSE)
    expect_equal(as_sequential_test(read.csv(file), broken$theta)$errors, broken$errors)
  }
})
