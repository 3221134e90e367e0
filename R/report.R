#' Write a report to hand on
#'
#' One self-contained file, in the test's own [words][set_words]. It needs pandoc, which comes with
#' RStudio, and the packages rmarkdown and ggplot2.
#'
#' | `x` | The report has |
#' | --- | --- |
#' | A test | A paragraph for the methods section, the rule, its chart and its characteristics |
#' | A test of counts | The same, and a worksheet to fill in by hand |
#' | A run | What its [summary()][summary.sequential_run] prints, its chart, and a line to sign |
#'
#' The rule and the worksheet have up to 1,000 rows each. [boundaries()] gives all of a longer rule.
#'
#' @param x A [sequential_test], or the result of [run_test()] or [monitor_test()].
#' @param file A string: the path of the file, which ends in `.html` or, for Word, `.docx`. A file
#'   that is there is replaced, but only by a finished report.
#' @param title A string. By default, what the test is.
#' @return The path of the file, invisibly.
#' @examplesIf rlang::is_installed(c("rmarkdown", "ggplot2")) && rmarkdown::pandoc_available()
#' plan <- design_optimal(c(poor = 0.2, good = 0.4), c(0.05, 0.1), n_looks = 3)
#' write_report(plan, tempfile(fileext = ".docx"), "Phase II trial: the design")
#' @export
write_report <- function(x, file, title = NULL) {
  call <- current_env()
  check_given(x, "x", call)
  run <- if (inherits(x, "sequential_run")) check_run(x, "x")
  test <- check_test(run$test %||% x, "x")
  format <- check_report_file(file, call)
  if (!is.null(title) && !(rlang::is_string(title) && !text_key(title) %in% c("", NA))) {
    abort_about("title", "{.arg title} must be a string of text, not {in_words(title)}.", call)
  }
  check_report_tools(call)
  sections <- if (is.null(run)) test_report(test, call) else run_report(run, is.null(title), call)
  write_sections(sections, title %||% test_title(test, words_of(test)), file, format, call)
  invisible(file)
}

# The format that a file's extension stands for.
check_report_file <- function(file, call) {
  check_given(file, "file", call)
  formats <- c(html = "html", htm = "html", docx = "docx")
  is_path <- rlang::is_string(file) && is_text(file) && grepl(".", file, fixed = TRUE)
  format <- if (is_path) unname(formats[tolower(sub(".*[.]", "", file))]) else NA
  if (is.na(format)) {
    abort_about("file", "{.arg file} must be a path that ends in {.val .html} or {.val .docx}, not
                         {in_words(file)}.", call)
  }
  if (!dir.exists(dirname(file)) || dir.exists(file)) {
    abort_about("file", "{.arg file} must be a file in a folder that exists, not {in_words(file)}.",
                call)
  }
  format
}

check_report_tools <- function(call) {
  rlang::check_installed(c("rmarkdown", "knitr"), "to write reports.", call = call)
  check_ggplot2(call)
  if (!rmarkdown::pandoc_available("2.0")) {
    abort_about("file", c(
      "{.arg file} cannot be written without pandoc 2 or later.",
      i = "Install it from {.url https://pandoc.org}, or work in RStudio, which has it."
    ), call, "report")
  }
}

# The first section of a summary says what the test is, as does the title unless it was given.
run_report <- function(run, has_usual_title, call) {
  sections <- run_sections(summary(run))
  c(if (has_usual_title) sections[-1] else sections, list(
    section("Chart", plot_chart(run$test, NULL, NULL, run[["scale"]], call, run)),
    section(NULL, software_sentence(), signature_line)
  ))
}

test_report <- function(test, call) {
  words <- words_of(test)
  figures <- summary(test)
  table <- wide_table_if_orderly(test, words$shown_scale, call)
  c(
    list(section("For the methods section", methods_sentences(figures, words))),
    list(report_rule(test, table, words), estimate_rule_section(test, words, most_report_rows)),
    list(
      section("Chart", plot_chart(test, NULL, NULL, NULL, call)),
      section("Operating characteristics", error_table(test, words),
              plot_decisions(test, theta_grid(test, call)))
    ),
    characteristics_sections(figures, words),
    list(if (words$whole_totals && !is.null(table)) worksheet(test, table, words))
  )
}

# `figures` is the summary of the test.
methods_sentences <- function(figures, words) {
  test <- figures$test
  labels <- hypothesis_labels(test$theta)
  listed <- function(x) paste(toString(x[-length(x)]), "and", x[length(x)])
  c(
    paste0("Design: ", test_title(test, words), ", namely ",
           listed(paste0(labels, " (", format_hypotheses(test$theta), ")")), "."),
    schedule_sentence(test, words), condition_sentences(test, words),
    if (is.null(power_sentence(test, words))) {
      paste0("The chance of a wrong decision is ",
             listed(paste(format_each(error_rate(test), 3), "under", labels)), ".")
    },
    if (any(test$undecided > 0)) {
      paste0("It can end undecided, with a chance of ",
             listed(paste(format_each(test$undecided, 3), "under", labels)), ".")
    },
    error_sentences(test, words),
    paste0("The expected ", words$size_noun, " is ",
           listed(paste(format_mean_size(test$ess, test), "under", labels)),
           if (!is.na(figures$fixed_n) && test$method != "fixed") {
             paste(", against", fixed_phrase(figures, words))
           }, "."),
    if (!is.null(test$certificate)) {
      c(paste0("The cut-offs were chosen by the method of Novikov (2023, Sequential Analysis 42,
                303-322), for the least ", objective_phrase(test), ", which is ",
               format_mean_size(test$certificate$objective, test, 1), "."),
        certificate_sentences(test))
    },
    words$basis_sentences(test), words$caution(test), software_sentence()
  )
}

software_sentence <- function() {
  paste0("The figures were computed with the R package multihypothesis ",
         getNamespaceVersion("multihypothesis"), ".")
}

most_report_rows <- 1000

# `table` is the wide one. A test that has none shows its long one.
report_rule <- function(test, table, words) {
  rows <- table %||% boundaries(test, scale = words$shown_scale)
  first <- utils::head(rows, most_report_rows)
  shown <- if (is.null(table)) {
    number_table(c(
      stats::setNames(list(format_planned(first$n, test)), words$size_axis),
      lapply(list(From = first$from, To = first$to), format_cutoffs, test, words$shown_scale),
      list(Action = action_words(first$action, test))
    ))
  } else {
    rule_table(first, test, words, words$shown_scale, with_arms = TRUE)
  }
  section("The rule", paste("Stop with", words$rule_phrase, "so far. Until then, go on."), shown,
          if (nrow(rows) > nrow(first)) cut_short_sentence)
}

cut_short_sentence <- "The rule goes on beyond this table: boundaries() gives all of it."

worksheet <- function(test, table, words) {
  # A row of the table can stand for very many looks.
  table <- utils::head(table, most_report_rows)
  before <- cumsum(c(0, table$until - table$n + 1))[seq_len(nrow(table))]
  table$until <- pmin(table$until, table$n + most_report_rows - before - 1)
  rows <- one_look_a_row(table[table$until >= table$n, ])
  blank <- list(rep("________", nrow(rows)))
  columns <- rule_table(rows, test, words, "total",
                        blanks = stats::setNames(blank, paste(words$total_axis, "so far")))
  section(
    "Worksheet", paste("Lot or study:", strrep("_", 40)),
    "At each row, write down the total so far. If it is within a range in that row, stop, and take
     the decision at the top of that column. If not, go on to the next row.",
    if (!is.null(table[["otherwise"]])) "At the last row, any other total ends the test undecided.",
    number_table(c(columns, stats::setNames(blank, "Initials"))),
    if (max(rows$n) < test$max_n) cut_short_sentence,
    paste("Decision:", strrep("_", 40)), signature_line
  )
}

signature_line <- paste("Signed:", strrep("_", 30), "Date:", strrep("_", 15))
