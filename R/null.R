#' The null hypothesis
#'
#' The *null* is the hypothesis labelled `null` or `H0`, in any letter case. Without such a label
#' it is the first of two hypotheses, or the middle one of three; more have none. A test keeps its
#' position in the field `null`.
#'
#' Targets written as `c(alpha = , beta = )` give `alpha` to the null and `beta` to every other
#' hypothesis. In `c(alpha = , power = )`, `power` is the least chance of accepting another
#' hypothesis when it is true, so ending undecided counts against it.
#'
#' If the null lies between two hypotheses, such an `alpha` is halved: the chance of accepting a
#' lower one is at most `alpha / 2`, and so is that of accepting a higher one. If only an uneven
#' share can be met, that test comes with a warning. A target that is not named so is shared
#' between the sides as suits the design best, and `summary()` says if they differ.
#'
#' With two hypotheses, two arms or a labelled null, printing names the type I error and the power,
#' and a run gives its p-value against the null. Printing and charts then say that the null is
#' rejected, or is not. Tables say which hypothesis is accepted.
#'
#' @name null_hypothesis
#' @examples
#' design_fixed(c(better = 0.3, null = 0.5), c(alpha = 0.025, power = 0.8))
NULL

labelled_null <- function(theta) {
  keys <- if (!is.null(names(theta))) text_key(names(theta))
  match(TRUE, keys %in% c("null", "h0"))
}

# The position of the null, or NA.
null_of <- function(theta) {
  labelled <- labelled_null(theta)
  if (!is.na(labelled) || length(theta) > 3) {
    return(labelled)
  }
  if (length(theta) == 2) 1L else rising_order(theta)[2]
}

# The null's place among the hypotheses, counted from the lowest, or NA.
null_rank <- function(theta, null = null_of(theta)) {
  match(null, rising_order(theta))
}

# Whether the null has a hypothesis on each side.
is_two_sided <- function(theta, null = null_of(theta)) {
  null_rank(theta, null) %in% seq_along(theta)[-c(1, length(theta))]
}

# The position of the null where printing talks of it: three unlabelled hypotheses are mostly just
# three classes.
printed_null <- function(test) {
  theta <- test$theta
  if (length(theta) == 2 || facts_of(test)$two_arms) null_of(theta) else labelled_null(theta)
}

# `needer` names what needs one.
check_null <- function(theta, needer, call) {
  null <- null_of(theta)
  if (is.na(null)) {
    abort_about("theta", c(
      "{.code {needer}} needs a null hypothesis, and {.arg theta} has none.",
      i = "Label one of its hypotheses {.val null}."
    ), call)
  }
  null
}
