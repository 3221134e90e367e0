# The patients of each arm in a table.

# A table without its columns `n_control` and `n_treated`, and with an `n` if it had none. With it
# come the `controls` at each sample size `n`.
split_off_arms <- function(table, problem, call) {
  positions <- if (facts_of(problem)$counts_patients) {
    find_columns(table, c("n_control", "n_treated"), call)
  }
  if (length(positions) == 0 || anyNA(positions)) {
    return(list(table = table))
  }
  cells <- table_cells(table, positions, call)
  arms <- lapply(names(positions), function(role) {
    patients <- read_numbers(cells, role, facts_of(problem)$whole_looks)
    check_rows(patients > 0, cells$row, patients, "{.field {role}} is {value}, but an arm must have
               somebody in it.", call)
    check_rows(diff(c(0, patients)) >= 0, cells$row, patients, "{.field {role}} falls to {value}.",
               call, "It counts all the patients of that arm so far.")
    patients
  })
  n <- arms[[1]] + arms[[2]]
  table <- table[-positions]
  given <- spare_numbers(table, utils::head(find_sizes(table, call), 1), cells$row)
  if (length(given) == 0) {
    table$n <- replace(rep(NA_real_, nrow(table)), cells$row, n)
  } else {
    check_rows(are_close(given[[1]], n), cells$row, n, "the two arms add up to {value}, which is not
               the sample size.", call)
  }
  list(table = table, n = n, controls = arms[[1]])
}

# What the `lattice` of a table's test lists of its arms.
tabled_arms <- function(problem, call) {
  arms <- problem$arms
  looks <- problem$looks
  if (!facts_of(problem)$counts_patients || is.null(looks)) {
    return(NULL)
  }
  if (is.null(arms$n) && facts_of(problem)$whole_looks) {
    check_arms_filled(looks[1], problem, "x", call)
  }
  controls <- arms$controls[match_sizes(looks, as.double(arms$n))]
  arms_lattice(looks, controls[cumsum(is.na(controls)) == 0], problem)
}
