# Cox fits of the survival package, one for each analysis. Only their fields are read.

is_cox_data <- function(data) {
  is_fit <- function(x) inherits(x, "coxph") && is.list(x)
  is_fit(data) || rlang::is_bare_list(data) && length(data) > 0 && all(vapply(data, is_fit, NA))
}

read_cox_fits <- function(data, control, test, call) {
  if (model_of(test)$name != "hazard_ratio") {
    abort_about("data", "{.arg data} holds Cox fits, but {.arg test} is a test of
                         {facts_of(test)$subject}.", call)
  }
  origin <- new_origin("data", call)
  fits <- lapply(if (inherits(data, "coxph")) list(data) else unname(data), unclass)
  first <- function(field) {
    vapply(fits, function(fit) if (is.numeric(fit[[field]])) fit[[field]][1] else NA_real_, 0)
  }
  terms <- vapply(fits, function(fit) names(fit[["coefficients"]])[1] %||% NA_character_, "")
  check_cells(is.finite(first("coefficients") + first("nevent")) & first("var") > 0 &
                first("var") < 1e4, origin, NA, "the fit has no estimate for a treatment.",
              "The first term of its formula must be the arm, and each arm must have events.")
  check_cells(terms == terms[1], origin, terms, "the first coefficient is {.val {value}}, but in the
              first fit it is {.val {terms[1]}}.", "Fit the same model at every analysis.")
  arms <- Map(cox_arms, fits, seq_along(fits), list(control), list(origin))
  signs <- vapply(arms, function(arms) if (arms$is_treated[2]) 1 else -1, 0)
  if (is.null(control)) {
    doubt_cox_arms(fits[[1]], arms[[1]])
  }
  x <- list(n = first("nevent"), estimate = exp(signs * first("coefficients")),
            se = sqrt(first("var")))
  c(summarised(lapply(x, unname), spread_summary, test, origin), arms[[1]]["contrast"])
}

# Words that mark a level as the control arm.
comparator_words <- "control|placebo|sham|standard|usual|soc|comparator"

# `read_arms()` of the two levels of a fit's first term. The first is the control unless `control`,
# or the name of the second, says otherwise.
cox_arms <- function(fit, position, control, origin) {
  term <- names(fit[["assign"]])[1] %||% ""
  levels <- fit[["xlevels"]][[term]]
  if (length(levels) > 2) {
    abort_at(origin, position, "In {.arg data}, the first term, {.field {term}}, has the
                                {length(levels)} levels {.val {levels}}, and not two.")
  }
  if (!identical(fit[["contrasts"]][[term]] %||% "contr.treatment", "contr.treatment")) {
    abort_at(origin, position, c(
      "In {.arg data}, the coefficient of {.field {term}} is no log hazard ratio between two arms.",
      i = "Fit the arm as a factor that is not ordered, with the usual treatment contrasts."
    ))
  }
  # A fit keeps only the mean of a number, or 0 for one that is 0 or 1.
  levels <- levels %||% as.character(floor(c(fit[["means"]], 0)[1]) + 0:1)
  if (is.null(fit[["xlevels"]][[term]]) && !levels[1] %in% 0:1) {
    abort_at(origin, position, "In {.arg data}, the first term, {.field {term}}, must be the arm: a
                                factor, or numbers that are 0 and 1, or 1 and 2.")
  }
  is_second <- identical(has_word(levels, comparator_words), c(FALSE, TRUE))
  read_arms(levels, control %||% levels[1 + is_second], named_origin(origin, term))
}

# Without `control`, says where the arms were not taken as they stand, or may be in a later term.
doubt_cox_arms <- function(fit, arms) {
  has_control <- vapply(fit[["xlevels"]], function(x) any(has_word(x, comparator_words)), NA)
  if (!arms$is_treated[2]) {
    warn_about("data", "suspect", c(
      "In {.arg data}, the coefficient is the control arm's, so the hazard ratio is turned over: it
       is for {arms$contrast}.",
      i = "To confirm which arm is the control, give {.arg control}."
    ))
  } else if (any(has_control) && !names(fit[["assign"]])[1] %in% names(which(has_control))) {
    warn_about("data", "suspect", c(
      "The hazard ratio in {.arg data} is for {arms$contrast}, but
       {.field {names(which(has_control))[1]}} looks like the arm.",
      i = "The arm must be the first term of the model."
    ))
  }
}
