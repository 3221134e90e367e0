# The arguments of the paper's script, with the leniency that the script has.

check_columns <- function(horizon, call = caller_env()) {
  check_count(horizon, "H", most_columns, "stages", call = call)
}

check_th <- function(th, call = caller_env()) {
  check_given(th, "th", call)
  if (is.list(th) && all(lengths(th) == 1)) {
    th <- unlist(th)
  }
  check_probabilities(th, "th", 1, rs_limits()$hypotheses, "hypotheses", call)
}

check_lam <- function(lam, k, call) {
  check_given(lam, "lam", call)
  if (is.data.frame(lam)) {
    lam <- as.matrix(lam)
  }
  if (is.logical(lam) && is.matrix(lam)) {
    lam <- lam + 0
  }
  values <- check_numeric(lam, "lam", call)
  if (length(values) == k && sum(dim(lam) > 1) < 2) {
    lam <- matrix(check_non_negative(if (k == 1) 0 else values, "lam", call), k, k)
  } else if (!is.matrix(lam) || any(dim(lam) < k)) {
    abort_about("lam", c(
      "{.arg lam} must be a {k} x {k} matrix or a vector of length {k}, not {in_words(lam)}.",
      i = "It needs a row for each element of {.arg th}."
    ), call)
  } else if (any(dim(lam) > k)) {
    warn_about("lam", "ignored",
               "Only the first {k} row{?s} and column{?s} of {.arg lam} are used.")
  }
  used <- matrix(as.double(lam), nrow(lam))[seq_len(k), seq_len(k), drop = FALSE]
  diag(used) <- 0
  check_non_negative(used, "lam", call)
}

check_lagrangian <- function(lam, th, gam, thgam, spare_weights, call = caller_env()) {
  th <- check_th(th, call)
  thgam <- check_probabilities(thgam, "thgam", 1, most_points, "ESS points", call)
  gam <- check_numeric(gam, "gam", call)
  if (spare_weights && length(gam) > length(thgam)) {
    warn_about("gam", "ignored",
               "{.arg gam} is longer than {.arg thgam}; its extra values are not used.")
    gam <- gam[seq_along(thgam)]
  }
  gam <- check_non_negative(check_length(gam, length(thgam), "gam", call, "thgam"), "gam", call)
  list(theta = th, lambda = check_lam(lam, length(th), call), ess_at = thgam, weights = gam)
}

# The script reads the first k values of `lA`, whatever its shape.
check_la <- function(la, k, call = caller_env()) {
  values <- check_numeric(la, "lA", call)
  used <- check_length(values[seq_len(min(k, length(values)))], k, "lA", call, "th")
  check_each(used, !is.na(used), "numbers", "lA", call)
  if (is.matrix(la) && nrow(la) == k) {
    if (!identical(values, rep(used, ncol(la)))) {
      warn_about("lA", "ignored", c(
        "Only the first column of {.arg lA} is used.",
        i = "{.fn design_msprt} takes a full matrix of thresholds."
      ))
    }
  } else if (length(values) > k) {
    warn_about("lA", "ignored",
               "{.arg lA} is longer than {.arg th}; its extra values are not used.")
  }
  matrix(used, k, k)
}
