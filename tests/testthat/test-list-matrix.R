run_script <- function(arguments) {
  system2(file.path(R.home("bin"), "Rscript"), shQuote(arguments), stdout = TRUE)
}

# A fresh compact test of each number type, and the plain one that it must behave as.
compact_tests <- list(
  function() OptTest(70, c(90, 200, 150), three, 1:2, c(0.4, 0.6)),
  function() MSPRT(70, c(2, 3, 2.5), three)
)
plain_tests <- list(
  direct_optimal(70, matrix(c(90, 200, 150), 3, 3), three, 1:2, c(0.4, 0.6))$test,
  direct_msprt(70, c(2, 3, 2.5), three)
)

for (which in 1:2) {
  compact <- compact_tests[[which]]
  plain <- plain_tests[[which]]

  test_that(paste("compact vectors read as plain ones", which), {
    readers <- list(
      function(x) x[2:4], function(x) x[c(NA, 99, 1)], function(x) x[-1], function(x) x[[66]],
      function(x) x[c(TRUE, FALSE)], rev, sum, range, mean, anyNA, as.character, as.double,
      cumsum, unique, sort, rle, function(x) !x, function(x) x == 1, function(x) c(x, x),
      function(x) lapply(x, identity), function(x) capture.output(print(x), str(x))
    )
    for (read in readers) {
      expect_identical(lapply(compact()[, 65], read), lapply(plain[, 65], read))
    }
    expect_identical(attributes(compact()), attributes(plain))
  })

  test_that(paste("an edit reaches the evaluators and leaves copies alone", which), {
    edit <- function(test) {
      test[1, ][[10]][] <- FALSE
      test[[2, 10]][5] <- 3L
      names(test[[2, 64]]) <- 0:64
      test
    }
    test <- compact()
    edited <- edit(test)
    expect_identical(PAccept(edited, 0.4, 3), PAccept(edit(plain), 0.4, 3))
    expect_identical(maxNumber(edited), 10)
    expect_identical(edited, edit(plain))
    expect_identical(test, plain)
  })

  test_that(paste("rows and columns can be recombined", which), {
    mixed <- rbind(compact()[1, ], compact_tests[[3 - which]]()[2, ])
    expected <- rbind(plain[1, ], plain_tests[[3 - which]][2, ])
    expect_relative(PAccept(mixed, 0.4, 1), direct_acceptance(expected, 0.4, 1))
    expect_relative(ESS(compact()[, 1:20], 0.4), direct_ess(plain[, 1:20], 0.4))
  })

  test_that(paste("a saved test opens whole in an R without the package", which), {
    files <- c(withr::local_tempfile(), withr::local_tempfile())
    saveRDS(compact(), files[1])
    saveRDS(plain, files[2])
    script <- withr::local_tempfile(lines = c(
      "tests <- lapply(commandArgs(TRUE), readRDS)",
      "cat(identical(tests[[1]], tests[[2]]), isNamespaceLoaded('multihypothesis'), fill = TRUE)"
    ))
    expect_identical(run_script(c(script, files)), "TRUE FALSE")
  })
}

test_that("the boundary with R survives a collection at every allocation", {
  skip_on_cran()
  skip_unless_installed()
  # A fresh process has little to collect, which makes the torture bearable.
  expect_identical(run_script(c(test_path("scripts", "boundary.R"), "torture")), "TRUE")
})
