design_with <- function(labels) {
  design_optimal(stats::setNames(c(0.3, 0.5, 0.7), labels), 0.1, looks = c(20, 40, 60))
}
broken_labels <- c("very\n\nlow", "in\tthe \r\nmiddle", "so\033high")
broken <- design_with(broken_labels)
spaced <- design_with(c("very low", "in the middle", "so high"))

test_that("control characters in labels are printed as spaces, and kept in the test", {
  expect_identical(capture.output(summary(broken)), capture.output(summary(spaced)))
  expect_identical(capture.output(run_test(broken, rep(0, 20))),
                   capture.output(run_test(spaced, rep(0, 20))))
  expect_named(broken$theta, broken_labels)
  expect_identical(format_prose(c("With", broken_labels[1])), "With very low")
  expect_refusal(compare_tests(`a\rb` = 1), "a b")
})

test_that("control characters in labels are drawn as spaces", {
  skip_if_not_installed("ggplot2")
  labels <- names(spaced$theta)
  text <- drawn(plot(run_test(broken, rep(0, 20))))$text
  expect_identical(text$key, paste("Accept", rev(labels)))
  expect_match(text$subtitle, "accept very low (0.3)", fixed = TRUE)
  text <- drawn(plot(broken, "oc"))$text
  expect_identical(text[c("key", "above")], list(key = paste("Accept", labels), above = labels))
  expect_setequal(drawn(plot(broken, "sample_size"))$text$key,
                  c("True probability", paste0(labels, " (", spaced$theta, ")")))
  text <- drawn(plot(compare_tests(`a\nb` = broken, `c\td` = broken)))$text
  expect_identical(text[c("key", "above")], list(key = c("a b", "c d"), above = labels))
})

test_that("a rule with control characters in its labels comes back from a file", {
  file <- withr::local_tempfile()
  for (format in c("long", "wide")) {
    write.csv(boundaries(broken, format), file, row.names = FALSE)
    expect_equal(as_sequential_test(read.csv(file), broken$theta)$errors, broken$errors)
  }
})
