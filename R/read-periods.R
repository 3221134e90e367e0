# The periods of a study, such as days, and their order.

iso_date <- "^[0-9]{4}-[0-9]{2}(-[0-9]{2}([T ][0-9]{2}(:[0-9]{2}(:[0-9.]+)?)?.*)?)?$"

# For each value of a column, the place of its period in time, counted from 1.
read_periods <- function(x, origin) {
  x <- without_codes(x, origin)
  is_text <- is.character(x) || is.factor(x)
  values <- if (is_text) as.character(x) else as.double(unclass(plain_numbers(x)))
  distinct <- unique(values)
  places <- match(values, distinct)
  keys <- if (is_text) text_key(make_readable(distinct))
  is_missing <- if (is_text) is.na(distinct) | is_missing_word(keys, NULL) else !is.finite(distinct)
  check_held(values, !is_missing[places], "the period of every row", origin, missing_hint)
  if (!is_text) {
    doubt_if_dates(distinct, places, origin)
    return(match(distinct, sort(distinct))[places])
  }
  check_cells(!grepl(sum_pattern, keys)[places], origin, values,
              "{.field {origin$name}} is {in_words(value)}, so that row sums the others.",
              "Leave it out.")
  times <- if (is.ordered(x)) match(distinct, levels(x)) else text_times(keys, places, origin)
  if (anyNA(times)) {
    doubt_if_backwards(unique(keys), origin)
    return(periods_as_they_come(match(keys, unique(keys))[places], times[places], values, origin))
  }
  match(times, sort(unique(times)))[places]
}

# A reader takes days such as 31.01 and 01.02 for numbers, which then leave the order of the rows.
doubt_if_dates <- function(distinct, places, origin) {
  is_jumbled <- !is.unsorted(places) && is.unsorted(distinct) && is.unsorted(rev(distinct))
  doubt_cells(
    (is_jumbled & any(distinct != round(distinct)) & diff(c(-Inf, distinct)) < 0)[places], origin,
    distinct[places], "{.field {origin$name}} is {value}, and so counts as before the row above.",
    "If these are dates, give them as dates."
  )
}

# Many exports put the newest day first.
doubt_if_backwards <- function(keys, origin) {
  days <- lapply(c("%d-%m-%Y", "%m-%d-%Y"), as.Date, x = chartr("/.", "--", keys))
  days <- Filter(Negate(anyNA), days)
  if (length(keys) > 1 && length(days) > 0 && all(vapply(days, is.unsorted, NA))) {
    warn_about(origin$arg, "suspect", c(
      "The periods of {origin_words(origin)} are taken as they come, but look like dates that are
       out of order.",
      i = "Give them as dates, or sort the rows by time."
    ))
  }
}

# Numbers that rise with the whole numbers or ISO dates in some text, and NA for other text.
text_times <- function(keys, places, origin) {
  text <- sub("^([0-9]{4})/([0-9]{2})/", "\\1-\\2-", toupper(keys))
  is_date <- grepl(iso_date, text)
  day <- as.Date(substr(paste0(text, "-01"), 1, 10), "%Y-%m-%d")
  check_cells(!(is_date & is.na(day))[places], origin, text[places],
              "{.field {origin$name}} is {in_words(value)}, which is no date.")
  if (!any(is_date)) {
    return(as.double(ifelse(grepl("^-?[0-9]+$", keys), keys, NA)))
  }
  text <- ifelse(is_date, sub("T", " ", text, fixed = TRUE), NA)
  match(text, sort(unique(text), method = "radix"))
}

# `periods` are numbered by their first rows. Each must be whole before the next begins, and those
# that have `times` must rise.
periods_as_they_come <- function(periods, times, values, origin) {
  hint <- "Make the column dates, numbers or an ordered factor, or sort the rows by time."
  problem <- "{.field {origin$name}} is {in_words(value)} after {in_words(values[at - 1])}, so the
              periods cannot be put in order."
  check_cells(diff(c(0, periods)) >= 0, origin, values, problem, hint)
  latest <- cummax(replace(times, is.na(times), -Inf))
  check_cells(is.na(times) | times == latest, origin, values, problem, hint)
  periods
}
