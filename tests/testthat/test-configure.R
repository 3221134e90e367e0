skip_on_os("windows")
root <- normalizePath(test_path("..", ".."))
skip_if_not(file.exists(file.path(root, "tools", "config.R")), "not in the sources")
skip_if(any(Sys.which(c("make", "xz")) == ""), "no make or xz")

write_script <- function(folder, name, ...) {
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  writeLines(c("#!/bin/sh", ...), file.path(folder, name))
  Sys.chmod(file.path(folder, name))
}

# Enters a folder of this `name` with the build files, and a mock Rust in `bin` that is on the PATH.
local_sources <- function(name, frame = parent.frame()) {
  folder <- file.path(normalizePath(withr::local_tempdir(.local_envir = frame)), name)
  bin <- file.path(folder, "bin")
  write_script(bin, "cargo", "echo cargo 1.99.0",
               "printf '%s\\n' \"$0\" \"$CARGO_HOME\" \"$LIBRARY_PATH\" > built")
  write_script(bin, "rustc",
               "[ $1 = --version ] && echo rustc 1.99.0 || printf '%s\\n' \"$PWD/$4\"")
  withr::local_dir(folder, .local_envir = frame)
  withr::local_envvar(PATH = paste0(bin, ":", Sys.getenv("PATH")), R_TESTS = "",
                      .local_envir = frame)
  dir.create("src/rust", recursive = TRUE)
  file.copy(file.path(root, c("DESCRIPTION", "tools")), ".", recursive = TRUE)
  file.copy(file.path(root, "src", c("Makevars.in", "Makevars.win.in")), "src")
  folder
}

install_targets <- function() {
  for (target in c("x86_64-pc-windows-gnu", "aarch64-pc-windows-gnullvm")) {
    dir.create(target)
    file.create(file.path(target, "libstd-0.rlib"))
  }
}

run <- function(command, ...) {
  suppressWarnings(system2(command, shQuote(c(...)), stdout = TRUE, stderr = TRUE))
}

configure <- function(system) {
  run(file.path(R.home("bin"), "Rscript"), "--vanilla",
      "-e", sprintf(".Platform$OS.type <- '%s'; source('tools/config.R')", system))
}

# What cargo saw when make ran it, with a PATH that has no cargo.
build <- function(makevars) {
  tools <- withr::local_tempdir()
  write_script(tools, "cygpath", "printf '%s\\n' \"$2\"")
  file.symlink(Sys.which(c("make", "mkdir", "touch", "rm", "true", "tar", "xz")), tools)
  withr::local_envvar(PATH = tools, LIBRARY_PATH = "", MAKEFLAGS = "")
  withr::local_dir("src")
  testthat::expect_null(attr(run("make", "-f", makevars, "SHLIB=library"), "status"))
  readLines("built")
}

test_that("make finds cargo and the sources in folders of any name", {
  for (name in c("O'Brien and co", "$HOME $(x) #1 100%", "a\\b\\\\1 \"c\" `d` @TARGET@")) {
    local({
      folder <- local_sources(name)
      install_targets()
      utils::tar("src/rust/vendor.tar.xz", "DESCRIPTION", "xz", tar = "internal")
      expected <- file.path(folder, c("bin/cargo", "src/.cargo", "src/rust/target/libgcc_mock"))
      configure("unix")
      expect_identical(build("Makevars"), c(expected[1:2], ""))
      configure("windows")
      expect_identical(build("Makevars.win"), paste0(c("", "", ";"), expected))
    })
  }
})

test_that("on Windows alone, a Rust without the GNU target is refused with the remedy", {
  local_sources("plain")
  expect_null(attr(configure("unix"), "status"))
  expect_remedy <- function() {
    expect_match(configure("windows"), "rustup target add [a-z0-9_]+-pc-windows-gnu", all = FALSE)
    expect_false(file.exists("src/Makevars.win"))
  }
  expect_remedy()
  write_script("bin", "rustc", "[ $1 = --version ] && echo rustc 1.99.0")
  expect_remedy()
})
