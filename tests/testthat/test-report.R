skip_if_not_installed("ggplot2")
skip_if_not_installed("rmarkdown")
skip_if_not(rmarkdown::pandoc_available("2.0"), "pandoc is missing")

# The text of a report, on one line.
report_text <- function(x, extension = ".html", ...) {
  file <- withr::local_tempfile(fileext = extension)
  testthat::expect_identical(testthat::expect_invisible(write_report(x, file, ...)), file)
  text <- withr::local_tempfile()
  rmarkdown::pandoc_convert(file, "plain", output = text, options = c("-s", "--columns=9999"))
  gsub("\\s+", " ", paste(readLines(text, encoding = "UTF-8"), collapse = " "))
}

test_that("a test's report has its methods, rule, characteristics and worksheet", {
  text <- report_text(set_words(simon_plan(), "patient", "response"), title = "Trial 7")
  expect_match(text, paste(
    "^Trial 7 .*methods section .* type I error is 0.0471.* The rule .* 10 <= 1 - 29 <= 5 >= 6",
    ".*Operating characteristics .* Worksheet .* Responses .* 29 _+ <= 5 >= 6 _+ .*Signed"
  ))
  expect_no_match(report_text(arms_example("hazard"), ".docx"), "Worksheet")
})

test_that("a run's report has all that its summary prints", {
  run <- monitor_test(arms_example("rates"), data.frame(
    n_control = 20, n_treated = 22, events_control = 3, events_treated = 7
  ))
  words <- function(text) unique(sub(":$", "", strsplit(text, " ")[[1]]))
  for (extension in c(".html", ".DOCX")) {
    expect_identical(setdiff(words(summarised(run)), words(report_text(run, extension))),
                     character())
  }
})

test_that("every kind of data, and every kind of rule, has a report", {
  skip_on_cran()
  island <- data.frame(n = 4, from = c(0, 2, 3), to = c(1, 2, 4),
                       action = paste("accept", c("poor", "good", "poor")))
  long <- design_msprt(c(0.5, 0.52), log_threshold = 3)
  # This is far quicker than a second run of pandoc.
  untagged <- function(test) {
    html <- readLines(write_report(test, withr::local_tempfile(fileext = ".html")))
    gsub("(<[^>]*>|\\s)+", " ", paste(html, collapse = " "), perl = TRUE)
  }
  for (test in c(lapply(model_names, model_example), list(arms_example("means")))) {
    expect_match(untagged(test), "Probability of each decision")
  }
  expect_match(untagged(as_sequential_test(island, rates)), "4 2 2 Reject poor")
  expect_match(untagged(long), " 1000 _+ [^_]+ _+ The rule goes on", perl = TRUE)
})

test_that("labels and titles stay text, and the file needs no other", {
  odd <- c("<script>x</script> & *a* `r 1+1`", "$x_1$ \\b [c](d) caf\u00e9 --- @e")
  test <- set_words(design_fixed(setNames(rates, odd), 0.1), decisions = rev(odd))
  title <- paste(odd, collapse = ": ")
  for (extension in c(".html", ".docx")) {
    text <- report_text(test, extension, title = title)
    expect_true(startsWith(text, title))
    expect_match(text, paste0("namely ", odd[1], " (0.1) and ", odd[2]), fixed = TRUE)
  }
  file <- write_report(test, withr::local_tempfile(fileext = ".html"), title)
  expect_no_match(readLines(file), "<script|<link|<a |src=\"(?!data:)", perl = TRUE)
})

test_that("accents survive the C locale", {
  skip_on_os("windows")
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_identical(as_utf8(c("caf\xc3\xa9", "tea")), c("caf\u00e9", "tea"))
})

test_that("it is written from any folder, and leaves nothing else there", {
  withr::local_dir(withr::local_tempdir())
  dir.create("a b's [1] 100%")
  write_report(run_test(simon_plan()), "a b's [1] 100%/my report.html")
  expect_identical(list.files(all.files = TRUE, recursive = TRUE), "a b's [1] 100%/my report.html")
})

test_that("a failure leaves the old file as it was", {
  file <- withr::local_tempfile(fileext = ".html", lines = "old")
  broken <- simon_plan()
  broken$rule <- raw(3)
  expect_error(write_report(broken, file), class = "multihypothesis_error")
  # The drawing of a chart is the last step before pandoc's.
  failing <- ggplot2::ggplot(data.frame(x = 1)) + ggplot2::geom_point(ggplot2::aes(stop("no"), 1))
  expect_error(write_sections(list(section("Chart", failing)), "A", file, "html", NULL))
  expect_identical(readLines(file), "old")
})

test_that("without pandoc, it says what to install", {
  skip_on_os(c("windows", "mac"))
  skip_unless_installed()
  code <- paste("Sys.setenv(PATH = '', RSTUDIO_PANDOC = '', HOME = tempdir());",
                "library(multihypothesis); write_report(design_fixed(1:2 / 3, 0.1), 'a.html')")
  said <- suppressWarnings(system2(file.path(R.home("bin"), "Rscript"), c("-e", shQuote(code)),
                                   stdout = TRUE, stderr = TRUE))
  expect_match(paste(said, collapse = " "), "without pandoc.*Install it")
})

test_that("a bad argument is refused", {
  for (file in list("a.pdf", "html", NA, c("a.html", "b.html"), "no such folder/a.html")) {
    expect_refusal(write_report(simon_plan(), file), "file")
  }
  for (title in list(1, "", NA_character_, "\xff")) {
    expect_refusal(write_report(simon_plan(), "a.html", title), "title")
  }
  expect_refusal(write_report(1, "a.html"), "x")
})
