odd_values <- list(
  NULL, NA, NA_real_, NA_integer_, NA_character_, NaN, Inf, -Inf, 0, -1, 1, 0.5, 2L, 1e-320, 1e-17,
  1 - 1e-16, 2^31, 1e308, -1e308, TRUE, "a", "%s{x}", "\xff", "", 1i, as.raw(1), numeric(),
  character(), list(), list(0.5), c(0, 1), c(0.5, NA), c(1e-300, 1e300), c(0.2, 0.2, 0.2), 3:1,
  1:1e10, factor("a"), Sys.Date(), matrix(0.1, 2, 2), matrix(NA, 2, 2), matrix(0, 0, 0),
  matrix(0.1, 1, 2), array(0.1, c(2, 2, 2)), matrix(list(1), 2, 2), data.frame(),
  data.frame(a = 0:1), table(1:2), I(0.5), identity, quote(x), emptyenv(),
  structure(list(), class = "sequential_test"), structure(1, class = "sequential_test")
)

# The call works and gives no silent NA, or fails with one of the package's own errors.
expect_graceful <- function(f, args, what) {
  # Values go in by name, since a backtrace would spell out those written into the call.
  references <- lapply(seq_along(args), function(i) bquote(args[[.(i)]]))
  call <- as.call(c(f, setNames(references, names(args))))
  result <- tryCatch(
    suppressWarnings(
      capture.output(value <- eval(call)),
      classes = "multihypothesis_warning"
    ),
    error = identity, warning = identity
  )
  graceful <- if (inherits(result, "condition")) {
    inherits(result, "multihypothesis_error") && !inherits(result, "multihypothesis_error_internal")
  } else {
    !(is.numeric(value) && anyNA(value))
  }
  # Wording a condition takes longer than most of the calls.
  complaint <- if (graceful) "" else paste(what, "gave", toString(result, width = 300))
  testthat::expect(graceful, complaint)
}

# Set MULTIHYPOTHESIS_ABUSE=all to try every value everywhere.
some <- function(values, size) {
  sample(length(values), if (Sys.getenv("MULTIHYPOTHESIS_ABUSE") == "all") length(values) else size)
}

theta <- c(0.2, 0.7)
old <- MSPRT(12, c(2, 2), theta)
test <- design_optimal(theta, 0.05, horizon = "shortest", n_looks = 2:1)
trial_table <- data.frame(n = c(10, 20, 30), efficacy = c(3, 2.5, 2), futility = c(0, 1, NA))
free <- as_sequential_test(trial_table, rates, binding = FALSE)
analyses <- data.frame(n = 6:8, total = 1:3, estimate = 103, se = 3, df = 5)
visits <- data.frame(day = rep(1:2, each = 6), page = c("A", "B"), bought = c("yes", "no", "no"))
lagrangian <- list(H = 9, lam = c(30, 30), th = theta, gam = 1, thgam = 0.5)
calls <- list(
  OptTest = lagrangian, DBCTest = lagrangian, SimplifiedOpt = lagrangian,
  MSPRT = list(H = 9, lA = 1:2, th = theta),
  PAccept = list(test = old, th = 0.5, i = 1),
  ESS = list(test = old, th = 0.5), ASN = list(test = test, th = 0.5),
  prob_to_stop_after = list(test = old, th = 0.5, k = 3),
  maxNumber = list(test = old),
  monte_carlo_simulation = list(K = 2, test = old, hyp = 0.5, nMC = 5),
  pmf = list(n = 3, th = 0.5), llRatio = list(n = 3, th1 = 0.2, th2 = 0.5),
  design_optimal = list(theta = theta, alpha = 0.2, ess_at = 0.5, weights = 1, horizon = 20),
  design_optimal = list(theta = theta, lambda = 30, looks = NULL),
  design_optimal = list(theta = theta, alpha = 0.2, horizon = "shortest", n_looks = 2:1),
  design_minimax = list(theta = theta, alpha = 0.2, looks = list(9, 1:9), n_looks = NULL),
  design_minimax = list(theta = list(c(0, 0.2), 0.7), alpha = 0.2, looks = 1:9, undecided = 0.1),
  design_optimal = list(theta = theta, alpha = 0.2, looks = c(3, 6, 9), min_n = 4, interim_p = 0.1,
                        binding = FALSE),
  design_minimax = list(theta = c(0, 2), alpha = 0.1, n_looks = 2, min_n = 1, interim_p = 0.1,
                        binding = FALSE, model = model_normal(1)),
  design_msprt = list(theta = theta, alpha = 0.2, horizon = 20),
  design_spending = list(theta = theta, alpha = 0.2, timing = 2, spending = "pocock",
                         model = model_bernoulli(), binding = FALSE),
  design_minimax = list(theta = theta, alpha = 0.2, timing = c(0.5, 1), horizon = 20),
  design_optimal = list(theta = theta, alpha = 0.2, n_looks = 2, look_cost = 1),
  design_dbc = list(theta = theta, alpha = 0.2, ess_at = 0.5, weights = 1, horizon = 20),
  design_dbc = list(theta = c(1, 3), lambda = 9, looks = 1:3, model = model_poisson()),
  timeline = list(x = free, rate = 2, duration = 20, delay = 1, theta = 0.2, at = NULL),
  timeline = list(x = arms_example("hazard"), rate = 9, median = 5, dropout = 0.1, at = 9),
  design_msprt = list(theta = theta, log_threshold = 2, looks = NULL),
  design_fixed = list(theta = theta, alpha = 0.2, model = model_lot(10)),
  model_bernoulli = list(), model_poisson = list(), model_lot = list(n_items = 9),
  model_two_means = list(sd = 2, ratio = 2), model_hazard_ratio = list(ratio = 2),
  model_two_proportions = list(control = 0.2, ratio = 2, control_range = c(0.1, 0.3),
                               effect = "ratio"),
  model_rate_ratio = list(ratio = 2),
  design_optimal = list(theta = c(0, 0.6), alpha = 0.1, looks = c(12, 30), binding = FALSE,
                        model = model_two_proportions(0.2)),
  design_optimal = list(theta = c(1, 0.5), alpha = 0.1, n_looks = 2, horizon = 90, min_n = 9,
                        model = model_hazard_ratio()),
  operating_characteristics = list(test = arms_example("rates"), theta = 0.1, control = 0.3),
  replan = list(test = arms_example("rates"), looks = c(30, 90), method = "spending"),
  model_negbin = list(size = 2), model_normal = list(sd = 2),
  design_optimal = list(theta = c(1, 4), alpha = 0.2, ess_at = 2, looks = c(0.7, 2.5),
                        model = model_poisson()),
  design_optimal = list(theta = c(1, 4), alpha = 0.2, horizon = 2.5, n_looks = 2,
                        model = model_poisson()),
  design_minimax = list(theta = list(c(0, 1), c(5, Inf)), alpha = 0.2, looks = 1:4,
                        model = model_negbin(2)),
  design_optimal = list(theta = c(0, 2), alpha = 0.1, ess_at = 1, n_looks = 2, horizon = 5,
                        undecided = 0.1, model = model_normal(1)),
  design_msprt = list(theta = c(0, 2), log_threshold = 2, horizon = 5, model = model_normal(1)),
  as_sequential_test = list(x = simon_table, theta = rates, model = model_poisson()),
  run_test = list(test = model_example("poisson", TRUE), x = 2, sizes = 4.5, cumulative = TRUE),
  run_test = list(test = model_example("normal"), x = 1, sizes = 5, conf_level = 0.9),
  replan = list(test = model_example("poisson"), looks = 20.5, after = 4.5),
  operating_characteristics = list(test = model_example("negbin", TRUE), theta = 2),
  operating_characteristics = list(test = model_example("normal", TRUE), theta = 2),
  simulate.sequential_test = list(object = model_example("negbin"), theta = 2),
  simulate.sequential_test = list(object = model_example("lot"), theta = 0.5),
  as_sequential_test = list(x = old, theta = theta),
  operating_characteristics = list(test = test, theta = 0.5),
  sample_size_distribution = list(test = test, theta = 0.5),
  as_sequential_test = list(x = simon_table, theta = rates),
  set_words = list(test = test, unit = "item", success = "flaw", decisions = c("Go", "Stop")),
  write_report = list(x = test, file = "no such folder/report.html", title = "A"),
  replan = list(test = test, looks = 20, after = 2, protect = 1),
  replan = list(test = free, looks = c(9, 31), after = 0, protect = 1, method = "spending"),
  monitor_test = list(test = free, data = analyses[1:2], final = TRUE, conf_level = 0.9),
  monitor_test = list(test = arms_example("rates"), data = visits, formula = bought ~ page,
                      by = "day", control = "A", success = "yes"),
  monitor_test = list(test = free, data = visits, formula = day > 1 ~ 1, by = 5),
  as_sequential_test = list(x = trial_table, theta = rates, scale = "z", binding = FALSE,
                            spending = c(rho = 2)),
  boundaries = list(test = free, format = "protocol", scale = "z"),
  confint.sequential_run = list(object = run_test(test, integer(20)), parm = 1, level = 0.9),
  run_test = list(test = test, x = 1:9, cumulative = TRUE, ordering = "stagewise"),
  boundaries = list(test = test, format = "wide"), compare_tests = list(a = test, b = test),
  run_test = list(test = test, x = 1, conf_level = 0.9, sizes = NULL),
  run_test = list(test = test, x = "a", success = "a"),
  run_test = list(test = test, successes = 0, trials = 10),
  quantile.sequential_test = list(x = test, probs = 0.5, theta = 0.5),
  simulate.sequential_test = list(object = test, nsim = 2, seed = 1, theta = 0.5)
)
if (requireNamespace("ggplot2", quietly = TRUE)) {
  calls <- c(calls, list(
    plot.sequential_test = list(x = test, type = "regions", max_n = 9, tilt = 0),
    plot.sequential_test = list(x = model_example("poisson"), max_n = 9.5, tilt = 1),
    plot.sequential_test = list(x = free, scale = "z"),
    plot.sequential_test = list(x = test, type = "sample_size", theta = 0.5)
  ))
}

test_that("every exported function is covered", {
  skip_unless_installed()
  expect_identical(setdiff(getNamespaceExports("multihypothesis"), names(calls)), character())
})

test_that("no argument crashes R or surfaces a panic", {
  skip_on_cran()
  withr::local_seed(11)
  withr::local_pdf(NULL)
  for (i in seq_along(calls)) {
    for (arg in names(calls[[i]])) {
      for (v in some(odd_values, 3)) {
        args <- calls[[i]]
        args[arg] <- odd_values[v]
        expect_graceful(get(names(calls)[i]), args, paste(names(calls)[i], arg, "with value", v))
      }
    }
  }
})

test_that("no edit of a list-matrix does", {
  withr::local_seed(12)
  for (f in c("ESS", "maxNumber", "monte_carlo_simulation", "as_sequential_test")) {
    for (v in some(odd_values, 8)) {
      args <- if (f == "as_sequential_test") list(x = old, theta = theta) else calls[[f]]
      at <- match(TRUE, names(args) %in% c("test", "x"))
      args[[at]][sample(4, 1)] <- odd_values[v]
      expect_graceful(get(f), args, paste(f, "with value", v))
    }
  }
})

test_that("no edit of a table does", {
  withr::local_seed(14)
  import <- function(theta, ...) function(table) as_sequential_test(table, theta, ...)
  monitor <- function(plan, ...) function(table) print(monitor_test(plan, table, ...))
  rows <- function(name, formula) {
    monitor(arms_example(name), formula = formula, by = "day", control = "A")
  }
  counted <- cbind(visits[1:2], orders = c(1, 4, 2), visitors = 7)
  arms <- data.frame(n_control = c(5, 9, 14), n_treated = c(4, 11, 15))
  cases <- list(
    list(boundaries(example_test("undecided"), "wide"), import(three)),
    list(boundaries(example_test("batches")), import(three)),
    list(boundaries(example_test("batches"), "protocol")[1:7], import(three, scale = "z")),
    list(trial_table, import(rates)), list(analyses[1:2], monitor(free)),
    list(analyses[-2], monitor(model_example("normal"))),
    list(cbind(arms, events_control = 1:3, events_treated = 2:4), monitor(arms_example("rates"))),
    list(cbind(arms, mean_control = 0, mean_treated = -2, sd_control = 2, sd_treated = 3),
         monitor(arms_example("means"))),
    list(data.frame(n = 1:3 * 90, hr = 0.9, z = -0.6), monitor(arms_example("hazard"))),
    list(visits, rows("rates", bought == "yes" ~ page)),
    list(counted[1:3], rows("means", orders ~ page)),
    list(counted, rows("rates", cbind(orders, visitors - orders) ~ page)),
    list(cbind(arms, efficacy = 4:2), import(c(0, 0.6), model_two_proportions(0.2)))
  )
  for (case in cases) {
    table <- case[[1]]
    for (column in seq_along(table)) {
      for (v in some(odd_values, 3)) {
        edited <- as.list(table)
        value <- odd_values[[v]]
        is_cell <- is.atomic(value) && length(value) == 1 && !is.raw(value)
        edited[column] <- list(if (is_cell) replace(table[[column]], 3, value) else value)
        attributes(edited) <- attributes(table)
        expect_graceful(case[[2]], list(edited), paste(column, "with value", v))
      }
    }
  }
})

test_that("no damage to a sequential_test does", {
  skip_on_cran()
  withr::local_seed(13)
  uses <- list(
    print, function(x) print(summary(x)), as.matrix, boundaries, quantile, simulate, compare_tests,
    operating_characteristics, function(x) print(run_test(x, rep(1, 20))),
    function(x) boundaries(x, "wide"), function(x) replan(x, 30, after = 3),
    function(x) boundaries(x, "protocol"), function(x) monitor_test(x, analyses[1:2])
  )
  typed <- as_sequential_test(data.frame(n = c(2.5, 7), at_most = c(0, 4), at_least = 3:4), 0:1,
                              model_normal(1))
  arms <- data.frame(n_control = 9, n_treated = 12, events_control = 1, events_treated = 2)
  worded <- set_words(free, "item", "flaw", c(good = "Go"))
  spent <- list(replan(worded, c(9, 31), method = "spending"),
                monitor_test(arms_example("rates"), arms)$test)
  for (test in c(list(test, typed), spent)) {
    parts <- intersect(c("certificate", "model", "lattice", "replanned", "words"), names(test))
    nested <- lapply(parts, function(part) lapply(names(test[[part]]), function(x) c(part, x)))
    for (field in c(as.list(names(test)), unlist(nested, recursive = FALSE))) {
      for (v in some(odd_values, 2)) {
        damaged <- test
        damaged[[field]] <- odd_values[[v]]
        for (use in some(uses, 2)) {
          expect_graceful(uses[[use]], list(damaged), paste(toString(field), "as", v, "in", use))
        }
      }
    }
  }
})
