#' Give a test your own words
#'
#' Printing, charts and [reports][write_report] then speak of visitors, defectives or rejecting a
#' lot. Runs and replans of the test keep the words. Fields, and the names and values of columns,
#' stay as they are.
#'
#' Without `decisions`, a test with a [null hypothesis][null_hypothesis] says that the null is
#' rejected, or is not. With them it speaks of neither futility nor type I errors, as a test of a
#' lot never does.
#'
#' @param test A [sequential_test].
#' @param unit One or two strings: what the sample size counts, in the singular and perhaps the
#'   plural.
#' @param success The same for what is counted among the units: a success, a marked item or an
#'   event. For a hazard or rate ratio, the sample size counts these too.
#' @param decisions A character vector of what to do on accepting each hypothesis, named by their
#'   labels or in their order. Named ones may be left out, and one may be named `undecided`.
#' @return The test, with the words in its field `words`. An argument that is `NULL` leaves those
#'   words as they were.
#' @examples
#' plan <- design_optimal(c(good = 0.02, bad = 0.1), c(0.05, 0.1), n_looks = 2,
#'                        model = model_lot(500))
#' plan <- set_words(plan, unit = "item", success = "defective",
#'                   decisions = c(good = "Accept the lot", bad = "Reject the lot"))
#' plan
#' run_test(plan, successes = 5, trials = plan$looks[1])
#' @export
set_words <- function(test, unit = NULL, success = NULL, decisions = NULL) {
  call <- current_env()
  check_test(test)
  if (!is.null(success) && is.null(facts_of(test)$success_words)) {
    warn_about("success", "ignored", "{.arg success} is ignored, since measurements have none.")
    success <- NULL
  }
  given <- list(
    unit = check_noun(unit, "unit", call), success = check_noun(success, "success", call),
    decisions = check_decisions(decisions, hypothesis_labels(test$theta), call)
  )
  words <- utils::modifyList(as.list(test[["words"]]), Filter(length, given))
  test["words"] <- list(if (length(words) > 0) words)
  test
}

check_words <- function(x, most, arg, call) {
  if (!is.character(x) || !length(x) %in% seq_len(most)) {
    abort_about(arg, "{.arg {arg}} must be from 1 to {most} strings, not {in_words(x)}.", call)
  }
  check_each(x, is_words(x), "words in valid text, of at most 200 characters", arg, call)
  trimws(as.character(x))
}

is_words <- function(x) {
  key <- text_key(x)
  !is.na(key) & nchar(one_line(key)) %in% 1:200 & one_line(key) != " "
}

# A singular and a plural.
check_noun <- function(x, arg, call) {
  if (is.null(x)) {
    return(NULL)
  }
  x <- check_words(x, 2, arg, call)
  ending <- c(`([^aeiou])y$` = "\\1ies", `(s|x|z|ch|sh)$` = "\\1es", `(.)$` = "\\1s")
  rule <- which(vapply(names(ending), grepl, NA, x[1]))[1]
  c(x, sub(names(ending)[rule], ending[rule], x[1]))[1:2]
}

# The words for ending undecided and for each hypothesis in turn, or NA.
check_decisions <- function(decisions, labels, call) {
  if (is.null(decisions)) {
    return(NULL)
  }
  words <- check_words(decisions, length(labels) + 1, "decisions", call)
  check_each(words, !duplicated(words), "distinct words", "decisions", call)
  given <- names(decisions) %||% labels
  places <- match_labels(given, labels)
  places[is.na(places) & text_key(given) %in% "undecided"] <- 0
  if (anyNA(places) || anyDuplicated(places) || length(places) != length(words)) {
    abort_about("decisions", "{.arg decisions} must be named by {.val {labels}}, or have words for
                              each of them in turn.", call)
  }
  replace(rep(NA_character_, length(labels) + 1), places + 1, words)
}

# Whether a test's field is as `set_words()` left it.
is_own_words <- function(x, test) {
  is_each <- function(words, size) {
    is.null(words) || is.character(words) && length(words) == size && all(is_words(words))
  }
  is_decisions <- function(words) {
    is_each(if (is.character(words)) replace(words, is.na(words), "none") else words,
            length(test[["theta"]]) + 1)
  }
  rlang::is_bare_list(x) &&
    all(is_each(x[["unit"]], 2), is_each(x[["success"]], 2), is_decisions(x[["decisions"]]))
}

# The facts of a test's kind of data in the user's words. They are for printing and charts only, so
# that those words never reach a message's template.
words_of <- function(test) {
  words <- facts_of(test)
  own <- test[["words"]]
  named <- c(
    if (!is.null(own$unit)) unit_words(own$unit),
    if (!is.null(own$success) && !is.null(words$success_words)) words$success_words(own$success)
  )
  words[names(named)] <- named
  words$is_plain <- !is.null(own$decisions) || is.finite(words$population)
  null <- null_of(test$theta)
  if (words$is_plain && !is.na(null)) {
    words$type_one <- paste("error rate under", hypothesis_labels(test$theta)[null])
    words$for_futility <- paste0("with \"", decision_words(test, null), "\"")
  }
  words
}

# What printing and charts call the engine's decisions: NA is to continue, and 0 is none. Data can
# speak against a null, but they never show that a hypothesis has its very value.
decision_words <- function(test, decision) {
  labels <- hypothesis_labels(test$theta)
  null <- printed_null(test)
  usual <- paste("Accept", labels)
  if (!is.na(null)) {
    usual <- paste0("Reject ", labels[null], if (length(labels) > 2) paste(" for", labels))
    usual <- replace(rep_len(usual, length(labels)), null, paste("Do not reject", labels[null]))
  }
  words <- c("Undecided", usual)
  own <- test[["words"]]$decisions
  words[!is.na(own)] <- own[!is.na(own)]
  going_on <- if ("Continue" %in% words) "Keep sampling" else "Continue"
  make.unique(one_line(c(going_on, words)), " #")[replace(decision, is.na(decision), -1) + 2]
}

has_own_word <- function(test, decision) {
  isFALSE(is.na(test[["words"]]$decisions[decision + 1]))
}
