#' @rdname summary.sequential_test
#' @export
print.sequential_test <- function(x, ...) {
  check_test(x, "x")
  writeLines(test_lines(x))
  invisible(x)
}

test_lines <- function(test) {
  c(
    paste(method_titles[[test$method]], "of", length(test$theta), "hypotheses on a probability"),
    format_prose(schedule_sentence(test)),
    "",
    format_table(c(
      list(`If true` = hypothesis_labels(test$theta), Probability = format_each(test$theta, 7)),
      error_columns(test),
      if (any(test$undecided > 0)) list(Undecided = format_each(test$undecided)),
      list(`Expected sample size` = format_size(test$ess))
    )),
    if (!is.null(test$certificate)) c("", certificate_lines(test))
  )
}

schedule_sentence <- function(test) {
  looks <- test$looks
  if (length(looks) == 1) {
    return(paste0("It takes exactly ", count_of(looks, "observation"), "."))
  }
  if (is.null(looks)) {
    return(paste0("It takes observations one at a time, ", format_count(test$max_n), " at most."))
  }
  if (is.null(test$accept_at)) {
    return(paste0(
      "It can stop after ", format_looks(looks), " observations, and takes at most ",
      format_count(test$max_n), "."
    ))
  }
  own <- paste(hypothesis_labels(test$theta), "after", vapply(test$accept_at, format_looks, ""))
  paste0(
    "It can accept ", paste(own, collapse = " observations; "), " observations. It takes at most ",
    format_count(test$max_n), "."
  )
}

format_looks <- function(looks) {
  last <- looks[length(looks)]
  if (length(looks) > 3 && all(diff(looks) == 1)) {
    return(paste(looks[1], "to", last))
  }
  toString(if (length(looks) > 6) c(looks[1:3], "...", last) else looks)
}

# With targets for pairs, each row shows the error that comes nearest to its target.
error_columns <- function(test) {
  alpha <- test$alpha
  if (!is.matrix(alpha)) {
    errors <- list(`Error rate` = format_each(rowSums(test$errors)))
    return(c(errors, if (!is.null(alpha)) list(Target = format_each(alpha, 7))))
  }
  share <- ifelse(is.na(alpha), test$errors - 2, test$errors / alpha)
  diag(share) <- -Inf
  pairs <- cbind(seq_len(nrow(alpha)), apply(share, 1, which.max))
  list(
    `Taken for` = hypothesis_labels(test$theta)[pairs[, 2]],
    `Error rate` = format_each(test$errors[pairs]),
    Target = ifelse(is.na(alpha[pairs]), "none", format_each(alpha[pairs], 7))
  )
}

range_phrase <- function(test) {
  paste("from", paste(format_each(range(test$theta), 7), collapse = " to "))
}
