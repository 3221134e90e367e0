# Raises one of the package's errors. `message` is a cli template that is filled in from
# the caller's frame, so users' text must reach it through variables, never by pasting.
abort_about <- function(arg, message, call, kind = "argument", ..., frame = caller_env()) {
  cli::cli_abort(
    message,
    class = c(paste0("multihypothesis_error_", kind), "multihypothesis_error"),
    arg = arg, ..., call = call, .envir = frame
  )
}

# Warns of input that is `"ignored"`, that is `"suspect"` (valid, but likely a slip), or whose
# `"batch"` hides a total.
warn_about <- function(arg, kind, message, frame = caller_env()) {
  class <- c(paste0("multihypothesis_warning_", kind), "multihypothesis_warning")
  cli::cli_warn(message, class = class, arg = arg, .envir = frame)
}

# A few words on a value that was refused.
in_words <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.object(x) || !is.atomic(x)) {
    paste0("an object of class <", class(x)[1], ">")
  } else if (length(dim(x)) > 1) {
    paste("a", paste(dim(x), collapse = " x "), mode(x), "array")
  } else if (length(x) != 1) {
    paste("a", mode(x), "vector of length", length(x))
  } else if (is.character(x)) {
    encodeString(x, quote = "\"")
  } else {
    # Enough digits to tell the value from a round neighbour.
    format(x, digits = if (isTRUE(is.double(x) && signif(x, 15) != x)) 17 else 15)
  }
}
