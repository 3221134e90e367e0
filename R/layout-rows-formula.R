# The outcomes and the arms that a formula takes from raw rows.

# A formula's one or two `outcomes` and its `arm` as expressions, the `positions` of the columns
# that they name, and its `env` for any other names.
formula_terms <- function(formula, table, facts, call) {
  right <- check_formula_arm(formula, facts, call)
  left <- formula[[2]]
  outcomes <- if (rlang::is_call(left, "cbind")) as.list(left)[-1] else list(left)
  if (!length(outcomes) %in% c(1, if (facts$has_outcomes) 2)) {
    abort_about("formula", "In {.arg formula}, {.fn cbind} is for two columns of yes-or-no counts:
                            the successes and the failures.", call)
  }
  env <- environment(formula) %||% baseenv()
  names <- all.vars(formula)
  is_setting <- function(name) {
    value <- get0(name, env)
    !name_key(name) %in% name_key(names(table)) && is.atomic(value) && !is.null(value)
  }
  bare <- vapply(Filter(is.name, c(outcomes, right)), as.character, "")
  names <- names[names %in% bare | !vapply(names, is_setting, NA)]
  if (length(names) == 0) {
    abort_about("formula", "{.arg formula} must name a column of {.arg data}.", call)
  }
  list(outcomes = outcomes, arm = right, env = env,
       positions = vapply(names, column_called, 0L, table, "formula", call))
}

# The right side of a formula.
check_formula_arm <- function(formula, facts, call) {
  if (counts_events(facts) && !facts$has_outcomes) {
    abort_about("formula", c("{.arg formula} cannot sum the rows of {facts$subject}.",
                             i = facts$rows_hint), call)
  }
  right <- if (rlang::is_formula(formula, lhs = TRUE)) formula[[3]]
  is_several <- rlang::is_call(right, c("+", "*", ":", "|", "/", "-")) || identical(right, quote(.))
  fits <- if (facts$two_arms) length(all.vars(right)) > 0 && !is_several else identical(right, 1)
  if (!fits) {
    abort_about("formula", "For a test of {facts$subject}, {.arg formula} must have the form
                            {.code outcome ~ {if (facts$two_arms) 'arm' else 1}}.", call)
  }
  right
}

# The position of the column that an argument names.
column_called <- function(name, table, arg, call) {
  name <- make_readable(name)
  position <- find_roles(table, list(new_role(name)), new_origin("data", call))
  if (is.na(position)) {
    abort_about(arg, c(
      "{.arg {arg}} names the column {.val {name}}, which {.arg data} lacks.",
      x = "It has {.val {utils::head(names(table), 12)}}.", i = header_hint(table)
    ), call)
  }
  position
}

# The `values` of a column in the rows of an origin, and their own `origin`.
column_in_rows <- function(position, table, origin) {
  column <- table_column(table, position, origin)
  list(values = rows_of(column$values, origin$row),
       origin = named_origin(origin, column$origin$name))
}

# The `values` of an expression in the rows of an origin, and their own `origin`. A column that
# stands alone is left as it is, with its labels.
formula_values <- function(expression, terms, table, origin, whole = FALSE) {
  positions <- terms$positions[names(terms$positions) %in% all.vars(expression)]
  columns <- lapply(positions, column_in_rows, table, origin)
  if (is.name(expression)) {
    return(columns[[1]])
  }
  # Otherwise the likes of `%in%` would turn a missing value into a failure.
  may_be_missing <- "is.na" %in% all.names(expression)
  variables <- lapply(columns, as_variable, words_in(expression), may_be_missing, whole, table)
  text <- paste(deparse(expression, 500), collapse = " ")
  values <- rlang::try_fetch(eval(expression, variables, terms$env), error = function(error) {
    abort_about("formula", "In {.arg formula}, {.code {text}} cannot be worked out.", origin$call,
                parent = error)
  })
  if (!is.atomic(values) || length(values) != length(origin$row)) {
    abort_about("formula", "In {.arg formula}, {.code {text}} must give one value for each row of
                            {.arg data}.", origin$call)
  }
  list(values = as.vector(values), origin = named_origin(origin, text))
}

# The strings that are written into an expression.
words_in <- function(expression) {
  if (is.call(expression)) {
    return(unlist(lapply(Filter(Negate(rlang::is_missing), as.list(expression)), words_in)))
  }
  if (is.character(expression)) expression
}

# A column as an expression sees it. Its values or labels match the expression's `words` without
# regard to letter case. It is numbers if it is mostly written as such, and NA where it is blank.
as_variable <- function(column, words, may_be_missing, whole, table) {
  x <- plain_numbers(without_codes(column$values, column$origin))
  labels <- value_labels(column$values)
  if (any(text_key(names(labels)) %in% text_key(words))) {
    x <- ifelse(x %in% labels, names(labels)[match(x, labels)], x)
  }
  is_missing <- is.na(x)
  if (is.character(x) || is.factor(x)) {
    x <- for_distinct(as.character(x), function(text) {
      word <- c(words, character())[match_labels(trimmed(text), words)]
      ifelse(is.na(word), trimmed(text), word)
    })
    is_missing <- is.na(x) | for_distinct(x, function(text) is_missing_word(tolower(text), NULL))
  }
  if (!may_be_missing) {
    check_held(x, !is_missing, "no missing values", column$origin, missing_hint)
  }
  is_numbers <- is.character(x) && !any(x %in% words) &&
    isTRUE(mean(!is.na(as_numbers(x[!is_missing], ","))) > 0.5)
  if (!is_numbers) {
    return(replace(x, is_missing, NA))
  }
  column$origin$row <- column$origin$row[!is_missing]
  numbers <- read_values(x[!is_missing], column$origin, whole, table = table)
  replace(rep(NA_real_, length(x)), !is_missing, numbers)
}

# The `totals` and `sizes` of the rows, and any values that count as a `failure`.
formula_outcomes <- function(terms, table, success, test, origin) {
  facts <- facts_of(test)
  is_counted <- length(terms$outcomes) == 2
  columns <- lapply(terms$outcomes, formula_values, terms, table, origin, is_counted)
  numbers <- function(column, whole) {
    x <- read_values(column$values, column$origin, whole, usual_size("sd", test), table)
    if (!is.numeric(x) && !is.logical(x) && !inherits(x, "difftime")) {
      abort_at(column$origin, NULL, "{origin_words(column$origin)} must be numbers, not
                                     {in_words(x)}.")
    }
    as.double(plain_numbers(x))
  }
  first <- columns[[1]]
  if (is_counted) {
    counts <- lapply(columns, numbers, TRUE)
    return(counted_outcomes(counts, lapply(columns, `[[`, "origin"), facts))
  }
  # One participant may have several events.
  is_count <- all(counts_events(facts), is.null(success), rlang::is_bare_numeric(first$values))
  outcomes <- if (facts$has_outcomes && !is_count) {
    x <- if (is_coded(first$values)) first$values else plain_numbers(first$values)
    read_outcomes(x, success, first$origin, function(x) counts_hint)
  } else {
    whole <- facts$whole_totals
    list(totals = check_totals(numbers(first, whole), whole, first$origin))
  }
  c(outcomes, list(sizes = rep(1, length(origin$row))))
}

counts_hint <- "For other codes, give {.arg success}. For counts, write
                {.code cbind(successes, failures)} in {.arg formula}."

# With two arms, a period may have more events than patients: those of earlier ones can come late.
counted_outcomes <- function(counts, origins, facts) {
  successes <- check_totals(counts[[1]], TRUE, origins[[1]])
  failures <- round_if_near(counts[[2]])
  least <- if (facts$two_arms) -successes else 0
  check_held(failures, is.finite(failures) & failures >= least & failures == trunc(failures),
             "whole numbers of at least 0", origins[[2]])
  list(totals = successes, sizes = successes + failures)
}

formula_arms <- function(terms, table, control, origin) {
  column <- formula_values(terms$arm, terms, table, origin)
  read_arms(column$values, control, column$origin)
}
