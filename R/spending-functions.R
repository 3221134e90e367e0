#' Spending functions
#'
#' @description
#' A *spending function* says how much of an error may be used up by each *time* `t`, which is the
#' sample size as a share of the plan's `max_n`. It fixes the cut-offs at whatever looks come, so a
#' protocol can state it beforehand. [design_spending()] and [as_sequential_test()] take one as
#' `spending`. A test keeps it in the field of that name, as a list by the labels of the hypotheses.
#'
#' | `spending` | Named after | Of an error `a`, it has spent by `t` |
#' | --- | --- | --- |
#' | `"obrien_fleming"` | O'Brien and Fleming | `2 - 2 * pnorm(qnorm(1 - a / 2) / sqrt(t))` |
#' | `"pocock"` | Pocock | `a * log(1 + (exp(1) - 1) * t)` |
#' | `c(gamma = -4)` | Hwang, Shih and DeCani | `a * expm1(-gamma * t) / expm1(-gamma)` |
#' | `c(rho = 2)` | Kim and DeMets | `a * t^rho` |
#'
#' The first two are Lan and DeMets's forms. `gamma` is from -40 to 40, and `rho` from 0.01 to 50.
#'
#' Alone, a function spends the error of the [null][null_hypothesis], on each of its sides. A list
#' that is named by the hypotheses' labels gives one to each, as in
#' `list(null = c(gamma = -4), works = c(gamma = -2))`. An alternative's function spends its chance
#' of accepting the null, and so sets the stops for futility. With two sides, those come only where
#' the functions of both alternatives allow them.
#'
#' @section Without a function:
#' [monitor_test()] and `replan(method = "spending")` follow a plan's functions. An error that has
#' none is spent along straight lines, which join the plan's own chances of that error by each
#' look, from zero. Before the first look, those can spend a hundred times what O'Brien and
#' Fleming's function does. So if your protocol names a function, give it.
#'
#' @references Lan, K. K. G. and DeMets, D. L. (1983). Discrete sequential boundaries for clinical
#'   trials. *Biometrika*, 70(3), 659-663.
#' @name spending_functions
#' @examples
#' table <- data.frame(n = c(40, 80, 120), efficacy = c(3.7103, 2.5114, 1.993))
#' plan <- as_sequential_test(table, c(null = 1, works = 0.55), model_hazard_ratio(),
#'                            spending = "obrien_fleming")
#' boundaries(replan(plan, c(41, 86, 120), method = "spending"), "wide")
NULL

function_titles <- c(obrien_fleming = "O'Brien-Fleming", pocock = "Pocock",
                     gamma = "Hwang-Shih-DeCani", rho = "Kim-DeMets")
parameter_ranges <- list(gamma = c(-40, 40), rho = c(0.01, 50))

is_spending_function <- function(x) {
  if (is.character(x)) {
    return(rlang::is_string(x, setdiff(names(function_titles), names(parameter_ranges))))
  }
  range <- if (length(names(x)) == 1) parameter_ranges[[names(x)]]
  !is.null(range) && is.double(x) && is_numbers(x, 1, range[1], range[2])
}

# The functions of those hypotheses that have one, by their labels.
check_spending <- function(spending, theta, call) {
  null <- check_null(theta, "spending", call)
  labels <- hypothesis_labels(theta)
  is_each <- rlang::is_bare_list(spending) || is.character(spending) && !is.null(names(spending))
  if (!is_each) {
    return(stats::setNames(list(check_function(spending, call)), labels[null]))
  }
  own <- match_labels(rlang::names2(spending), labels)
  own[is.na(own) & text_key(rlang::names2(spending)) %in% "null"] <- null
  if (length(own) == 0 || anyNA(own) || anyDuplicated(own) > 0) {
    abort_about("spending", c(
      "As a list, {.arg spending} must be named by some of {.val {labels}}, each once.",
      i = "For the null alone, give one function, such as {.code c(gamma = -4)}."
    ), call)
  }
  functions <- stats::setNames(lapply(as.list(spending), check_function, call), labels[own])
  if (is_two_sided(theta) && sum(own != null) == 1) {
    warn_about("spending", "ignored", "With two sides, futility needs a function in {.arg spending}
                                       for both alternatives.")
  }
  functions[order(own)]
}

check_function <- function(x, call) {
  if (rlang::is_bare_numeric(x, 1)) {
    x <- stats::setNames(as.double(x), names(x))
  }
  if (!is_spending_function(x)) {
    abort_about("spending", c(
      "{.arg spending} must be {.val obrien_fleming}, {.val pocock}, {.code c(gamma = )} from -40 to
       40, or {.code c(rho = )} from 0.01 to 50.",
      x = "It has {in_words(x)}.",
      i = "See {.code ?spending_functions}."
    ), call)
  }
  if (is.character(x)) as.vector(x) else x
}

is_spending <- function(x, test) {
  labels <- hypothesis_labels(test[["theta"]])
  rlang::is_bare_list(x) && rlang::is_dictionaryish(x) && all(names(x) %in% labels) &&
    all(vapply(x, is_spending_function, NA))
}

# For each hypothesis its function, or NULL.
functions_of <- function(test) {
  unname(as.list(test[["spending"]])[hypothesis_labels(test$theta)])
}

# For each hypothesis, whether the functions let it be accepted before the last look.
spends_early <- function(test) {
  has_function <- lengths(functions_of(test)) > 0
  null <- null_of(test$theta)
  ifelse(seq_along(has_function) %in% null, all(has_function[-null]), has_function[null] %in% TRUE)
}

function_phrase <- function(x) {
  if (is.character(x)) {
    return(paste("the", function_titles[[x]], "function"))
  }
  paste0("the ", function_titles[[names(x)]], " function (", names(x), " ", format_each(x), ")")
}

# How a test spends its errors, at its looks or at any others.
spending_sentence <- function(test, words) {
  functions <- functions_of(test)
  null <- null_of(test$theta)
  is_respent <- !is.null(test$replanned) && test$method == "spending"
  if (!is_respent && is.null(test[["spending"]])) {
    return(NULL)
  }
  futility <- unique(unlist(lapply(Filter(length, functions[-null]), function_phrase)))
  futility <- paste(futility, collapse = " and ")
  own <- if (!is.null(functions[[null]])) function_phrase(functions[[null]])
  if (all(!is_respent, test$method == "spending", is.null(own))) {
    return(paste0("Its early stops follow ", futility, "."))
  }
  paste0(
    if (is_respent) "At the looks that really came, the" else "Its", " cut-offs follow ",
    own %||% "straight lines through the plan's errors",
    if (nzchar(futility)) paste(", and those", words$for_futility, futility), "."
  )
}

# A table that its function does not give would be monitored by quite other cut-offs as soon as a
# look came off plan. Counts may well spend less than they could.
warn_if_off_function <- function(test, call) {
  spending <- functions_of(test)[[null_of(test$theta)]]
  if (is.null(spending)) {
    return()
  }
  looks <- looks_in_reach(test)
  null <- first_null(test$theta)
  chances <- engine(rs_stopping, test, null, looks, !is_binding(test), call = call)[[1]]
  own <- cumsum(rowSums(chances[, -c(1, test$null + 1), drop = FALSE]))
  alpha <- max(max(own) / length(tested_sides(test$theta)), least_target)
  shares <- engine(rs_spent, spending, alpha, looks / test$max_n) / alpha
  excess <- own / max(own, least_target) - shares
  is_smooth <- !facts_of(test)$whole_totals && !facts_of(test)$is_two_rates
  at <- which(if (is_smooth) abs(excess) > 0.05 else excess > 0.25)[1]
  if (!is.na(at)) {
    warn_about("spending", "suspect", c(
      "By {looks[at]}, the plan has spent {round(100 * own[at] / max(own))}% of its type I error,
       but {.arg spending} gives {round(100 * shares[at])}%.",
      i = "Check that this is the plan's function. It sets the cut-offs at any other looks."
    ))
  }
}
