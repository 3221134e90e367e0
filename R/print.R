#' @rdname summary.sequential_test
#' @export
print.sequential_test <- function(x, ...) {
  check_test(x, "x")
  words <- words_of(x)
  rule <- rule_section(x, words)
  lines <- section_lines(list(
    section(NULL, test_title(x, words), if (is.null(rule)) schedule_sentence(x, words)),
    rule,
    section(NULL, error_table(x, words)),
    section(NULL, c(
      if (is.list(x$theta)) "Each figure is the worst over its class.",
      power_sentence(x, words), binding_sentence(x, words, is_brief = TRUE),
      if (words$is_approximate(x)) "The figures are approximate.",
      if (isTRUE(x$exact)) "The figures are exact.",
      words$caution(x), against_data_sentence(x), replanning_sentences(x)
    )),
    section(NULL, objective_line(x), gap_sentence(x, is_brief = TRUE))
  ))
  dense <- lines[lines != ""]
  writeLines(if (length(lines) > screen_lines && length(dense) <= screen_lines) dense else lines)
  invisible(x)
}

screen_lines <- 24

test_title <- function(test, words) {
  paste(method_titles[[test$method]], "of", length(test$theta),
        if (is.list(test$theta)) "classes of" else "hypotheses on", words$subject)
}

error_table <- function(test, words) {
  theta <- test$theta
  values <- if (is.list(theta)) format_hypotheses(theta) else format_column(theta, 7)
  c(
    list(`If true` = hypothesis_labels(theta)),
    stats::setNames(list(values), capitalised(words$parameter)),
    error_columns(test),
    outcome_columns(test, words)
  )
}

# With targets for pairs, each row shows the error that comes nearest to its target.
error_columns <- function(test) {
  alpha <- test$alpha
  if (test$method == "spending" && !is.null(test$replanned)) {
    return(lapply(list(`Error rate` = error_rate(test), Planned = test$replanned$error_rate),
                  format_column))
  }
  if (!is.matrix(alpha)) {
    errors <- list(`Error rate` = format_column(error_rate(test)))
    return(c(errors, if (!is.null(alpha)) list(Target = format_column(alpha))))
  }
  share <- ifelse(is.na(alpha), test$errors - 2, test$errors / alpha)
  diag(share) <- -Inf
  pairs <- cbind(seq_len(nrow(alpha)), apply(share, 1, which.max))
  list(
    `Taken for` = hypothesis_labels(test$theta)[pairs[, 2]],
    `Error rate` = format_column(test$errors[pairs]),
    Target = ifelse(is.na(alpha[pairs]), "none", format_column(alpha[pairs]))
  )
}

outcome_columns <- function(test, words) {
  target <- test$undecided_target
  # With a limit too, the table needs a shorter heading to fit.
  noun <- if (is.null(target)) words$size_noun else sub("sample |number of ", "", words$size_noun)
  c(
    if (any(c(test$undecided, target) > 0)) list(Undecided = format_column(test$undecided)),
    if (!is.null(target)) list(Limit = format_column(target)),
    stats::setNames(list(format_mean_size(test$ess, test)), paste("Expected", noun))
  )
}
