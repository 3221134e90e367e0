# Where users' values came from, so that one check can name an element of a vector or a row of a
# table.
#
# An *origin* has the `arg` that held the values and the user's `call`. That of a table has the
# number of each value's `row`, and that of one column has its `name`. Where it `is_summed`, a value
# stands for all the rows up to its own.

new_origin <- function(arg, call, row = NULL, name = NULL) {
  list(arg = arg, call = call, row = row, name = name)
}

named_origin <- function(origin, name) {
  new_origin(origin$arg, origin$call, origin$row, name)
}

origin_words <- function(origin) {
  paste0(if (!is.null(origin[["name"]])) paste0(origin$name, " in "), "`", origin$arg, "`")
}

# Such as "row 7", for the value at a position.
place_words <- function(origin, position) {
  if (is.null(origin$row)) {
    return(paste("element", position))
  }
  paste0(if (isTRUE(origin$is_summed)) "the analysis up to ", "row ", origin$row[position])
}

# The error has the field `row` for a table, and `position` for a vector.
abort_at <- function(origin, position, message, frame = caller_env()) {
  abort_about(origin$arg, message, origin$call, row = if (!is.null(position)) origin$row[position],
              position = if (is.null(origin$row)) position, frame = frame)
}

# A message on the first value that is `bad`, and a frame in which to fill it in. `problem` ends a
# sentence that names the place. It may use that `value`, and its position `at`.
about_first <- function(bad, origin, values, problem, hint, frame) {
  at <- which(bad)[1]
  place <- paste0(place_words(origin, at), " of `", origin$arg, "`")
  list(
    at = at, message = c(paste("In {place},", problem), i = hint),
    frame = rlang::env(frame, place = place, at = at, value = values[at])
  )
}

# Stops at the first value that is not `ok`, and otherwise returns them.
check_cells <- function(ok, origin, values, problem, hint = NULL, frame = caller_env()) {
  if (!isTRUE(all(ok))) {
    about <- about_first(!ok | is.na(ok), origin, values, problem, hint, frame)
    abort_at(origin, about$at, about$message, about$frame)
  }
  invisible(values)
}

# Warns of the first value that `is_odd`.
doubt_cells <- function(is_odd, origin, values, problem, hint = NULL, frame = caller_env()) {
  if (any(is_odd, na.rm = TRUE)) {
    about <- about_first(is_odd, origin, values, problem, hint, frame)
    warn_about(origin$arg, "suspect", about$message, about$frame)
  }
}

# Stops unless every value of a vector or a column is `ok`, which is what it `needs` to hold.
check_held <- function(x, ok, needs, origin, hint = NULL) {
  if (is.null(origin$row)) {
    return(check_each(x, ok, needs, origin$arg, origin$call, hint))
  }
  check_cells(ok, origin, x, "{.field {origin$name}} is {in_words(value)}, but it must hold
                              {needs}.", hint)
}
