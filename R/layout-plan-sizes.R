# The sample sizes of a table's rows, which it may give so far or for each stage.

# Sizes are whole, unless they are exposures or, for measurements, amounts of information.
read_sizes <- function(cells, role, problem, call) {
  facts <- facts_of(problem)
  sizes <- read_numbers(cells, role, facts$whole_looks)
  check_rows(
    sizes >= exposure_range[1] & sizes < Inf & (sizes <= exposure_range[2] | !facts$exposures),
    cells$row, cells$columns[[role]],
    "{.field {cells$names[[role]]}} must be a sample size, not {.val {value}}.", call
  )
  check_last_size(sizes, problem, call)
}

check_last_size <- function(sizes, problem, call) {
  facts <- facts_of(problem)
  if (!facts$exposures) {
    facts$check_horizon(max(sizes), length(problem$theta), "x", call)
  }
  sizes
}

# Each size from `n` to `until`, in steps of 1.
spelt_out <- function(n, until) {
  rep(n, until - n + 1) + (sequence(until - n + 1) - 1)
}

# The sizes `n` and `until` of a wide table. `spare` has the numbers of its unused columns.
wide_sizes <- function(cells, spare, problem, call) {
  n <- check_last_size(sizes_so_far(cells, spare, problem, call), problem, call)
  if (is.null(cells$columns[["until"]])) {
    until <- spare_until(n, spare)
  } else {
    until <- n
    given <- !is.na(cells$columns[["until"]])
    if (any(given)) {
      until[given] <- read_sizes(cells_in_rows(cells, given), "until", problem, call)
    }
  }
  list(n = n, until = check_last_size(until, problem, call))
}

sizes_so_far <- function(cells, spare, problem, call) {
  roles <- intersect(names(size_names), names(cells$columns))
  sizes <- read_sizes(cells, roles[1], problem, call)
  if (length(roles) == 2) {
    warn_if_sizes_differ(sizes, cells, roles)
  }
  are_so_far <- any(c("cumulative", "last_resort", "until") %in% names(cells$columns))
  if (length(sizes) == 1 || are_so_far) {
    return(sizes)
  }
  if (has_running_sum(sizes, spare, cells$names[[roles[1]]])) {
    return(cumsum(sizes))
  }
  switch(roles[1],
    n = sizes,
    stage = cumsum(sizes),
    sample = sample_sizes_so_far(sizes, cells$names[["sample"]])
  )
}

warn_if_sizes_differ <- function(sizes, cells, roles) {
  other <- as_numbers(cells$columns[[roles[2]]], "^$")
  grouped <- as_numbers(cells$columns[[roles[2]]], "[.,]")
  stages <- diff(c(0, sizes))
  fits <- function(wanted) is.na(other) | are_close(other, wanted) | are_close(grouped, wanted)
  if (!all(fits(sizes)) && !all(fits(stages))) {
    warn_about("x", "suspect", c(
      "In row {cells$row[!fits(stages)][1]} of {.arg x}, {.field {cells$names[[roles[2]]]}} does not
       add up to {.field {cells$names[[roles[1]]]}}.",
      i = "{.field {cells$names[[roles[1]]]}} is taken for the sample size so far."
    ))
  }
}

# Whether another column, whatever its name, shows these to be the sizes of the stages.
has_running_sum <- function(sizes, spare, name) {
  found <- names(Filter(function(other) all(are_close(other, cumsum(sizes))), spare))
  if (length(found) > 0 && !any(grepl("cum|tot|combined|running", name_key(found)))) {
    warn_about("x", "suspect", c(
      "In {.arg x}, {.field {found[1]}} is the running sum of {.field {name}}, so it is taken for
       the sample size so far.",
      i = "If that is right, call it {.field cum_n}. If not, drop it."
    ))
  }
  length(found) > 0
}

# In the standards, "Sample size" is that of each stage. Elsewhere it is often that so far. A second
# sample may well be larger than the first, but samples seldom go on growing.
sample_sizes_so_far <- function(sizes, name) {
  if (is.unsorted(sizes, strictly = TRUE)) {
    return(cumsum(sizes))
  }
  so_far <- if (length(sizes) == 2) cumsum(sizes) else sizes
  warn_about("x", "suspect", c(
    "In {.arg x}, {.field {name}} could be the size of each stage or the cumulative size. It is read
     so that the plan ends at {format_count(max(so_far))}.",
    i = "Call it {.field stage_size} or {.field cum_n} to say which."
  ))
  so_far
}

# The last size of each row, from a column that is named like `until` or ends each row just before
# the next. A pair `from` and `to` beside the sizes is a range of something else, such as lots.
spare_until <- function(n, spare) {
  following <- c(n[-1], Inf)
  filled <- lapply(spare, function(ends) ifelse(is.na(ends), n, ends))
  named <- is_named(names(spare), until_names) & !any(is_named(names(spare), "from"))
  is_inside <- function(ends) all(ends >= n & ends < following & ends - n == round(ends - n))
  fits <- vapply(filled, is_inside, NA)
  abuts <- vapply(filled, function(ends) all((ends + 1 == following)[-length(n)]), NA) &
    any(diff(n) > 1)
  found <- c(which(named & fits), which(abuts & fits), which(named))[1]
  if (is.na(found)) {
    return(n)
  }
  if (!fits[found]) {
    warn_about("x", "ignored", "In {.arg x}, {.field {names(spare)[found]}} is ignored, since it
                                does not hold the last sample size of each row.")
    return(n)
  }
  if (!named[found]) {
    warn_about("x", "suspect", c(
      "In {.arg x}, {.field {names(spare)[found]}} is taken for the last sample size of each row.",
      i = "If that is right, call it {.field until}. If not, drop it."
    ))
  }
  filled[[found]]
}

check_rising_sizes <- function(plan, call) {
  n <- plan$n
  until <- plan$until
  check_rows(until >= n, plan$row, until, "{.field until} is {value}, which is before {.field n}.",
             call)
  check_rows(
    n > c(0, until[-length(n)]), plan$row, n,
    "the sample size is {value}, which is not after the row before.", call,
    "It counts all observations so far: for two samples of 50, write 50 and 100, or call the column
     {.field stage_size}. Write thousands without a mark."
  )
  check_rows(until - n == round(until - n), plan$row, until,
             "{.field until} is {value}, which is no whole number of steps after {.field n}.", call)
}
