with_threads <- function(threads, code) {
  withr::with_options(list(multihypothesis.threads = threads), code)
}

threaded_work <- function(test) {
  list(ESS(test, 0:3000 / 3000), simulate(test, 5000, seed = 1), design_minimax(c(0.2, 0.4), 0.1))
}

test_that("results do not depend on the number of threads", {
  test <- example_test("minimax")
  expect_identical(with_threads(2, threaded_work(test)), with_threads(1, threaded_work(test)))
  expect_refusal(with_threads(0, ESS(test, 0.5)), "multihypothesis.threads")
})

test_that("nor does a search that weighs its work", {
  design <- function() design_minimax(c(0, 0.2), 0.05, model = model_normal(1))
  expect_identical(with_threads(2, design()), with_threads(1, design()))
})

test_that("forked workers can design and evaluate after threads were used", {
  skip_on_os("windows")
  expected <- threaded_work(example_test("minimax"))
  found <- parallel::mclapply(1:2, function(i) threaded_work(example_test("minimax")), mc.cores = 2)
  expect_identical(found, list(expected, expected))
})

test_that("both kinds of test travel to and from multisession workers", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  skip_unless_installed()
  previous <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(previous))
  work <- function(test) {
    list(
      multihypothesis::ESS(test, 0.4), multihypothesis::MSPRT(70, 1:2, c(0.3, 0.6)),
      multihypothesis::design_optimal(c(0.2, 0.5), 0.1)
    )
  }
  # The workers need none of this file's variables.
  environment(work) <- globalenv()
  tests <- list(example_test("minimax"), OptTest(100, rep(90, 3), three, 1, 0.5))
  expect_identical(future.apply::future_lapply(tests, work), lapply(tests, work))
})

test_that("a search that nobody watches can be long too", {
  alpha <- matrix(c(4, 2, 4, 0.4, 0.4, 2, 2, 4, 2, 1, 0.4, 2, 4, 0.4, 2, 1) / 40, 4)
  test <- design_optimal(c(1.49, 1.88, 2.37, 2.94), alpha, looks = c(99, 198, 298),
                         model = model_poisson())
  expect_gt(summary(test)$fixed_n, max(test$ess))
})

test_that("a long search shows its progress", {
  withr::local_options(cli.progress_show_after = 0, cli.dynamic = FALSE)
  shown <- capture_messages(design_optimal(c(0.3, 0.33), 0.05))
  expect_match(shown, "multipliers|horizon|edges", all = FALSE)
})

test_that("an error raised while the engine polls reaches the caller", {
  problem <- list(theta = c(0.3, 0.33), alpha = c(0.05, 0.05), horizon = NULL, looks = NULL)
  fail <- function(task) stop("50% done")
  expect_error(engine(rs_design_optimal, problem, progress = fail), "50% done")
})

test_that("so does one raised at any poll of a fit", {
  problem <- list(theta = c(0.5, 0.51), alpha = c(0.05, 0.05), horizon = 80000, looks = NULL)
  polls <- new.env()
  fit_until <- function(last) {
    polls$count <- 0
    engine(rs_design_msprt, problem, progress = function(task) {
      polls$count <- polls$count + 1
      if (polls$count == last) stop("enough")
    })
  }
  fit_until(Inf)
  expect_gt(polls$count, 5)
  for (last in seq_len(polls$count)) {
    expect_error(fit_until(last), "^enough$")
  }
})

test_that("a real interrupt stops each long computation and leaves R usable", {
  skip_on_cran()
  skip_on_os("windows")
  long <- design_msprt(c(0.5, 0.51), log_threshold = 5)
  computations <- alist(
    design_optimal(c(0.5, 0.502), 0.05),
    design_minimax(1:12 / 13, matrix(0.01, 12, 12)),
    design_msprt(c(0.5, 0.502, 0.504), 0.05),
    design_optimal(three, lambda = 200, ess_at = 0.7, horizon = 3e5),
    ESS(long, 1:1e6 / 1e6),
    simulate(long, 3e5, theta = 0.505),
    monte_carlo_simulation(2, long, 0.505, 3e5)
  )
  for (computation in computations) {
    job <- parallel::mcparallel(silent = TRUE, {
      tryCatch(eval(computation), interrupt = function(condition) ESS(MSPRT(9, 1:2, 0:1), 0))
    })
    Sys.sleep(0.7)
    tools::pskill(job$pid, tools::SIGINT)
    # Left alone, each would run for far longer than this wait.
    answer <- parallel::mccollect(job, wait = FALSE, timeout = 5)
    if (is.null(answer)) tools::pskill(job$pid, tools::SIGKILL)
    expect_identical(unname(answer), list(1), label = deparse(computation))
  }
})
