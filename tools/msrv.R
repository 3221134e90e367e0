# The Rust target that links with Rtools on this processor.
windows_target <- switch(R.version$arch,
  aarch64 = "aarch64-pc-windows-gnullvm",
  "x86_64-pc-windows-gnu"
)

# rustc names the directory of a target's standard library whether or not it is installed.
check_target <- function(target) {
  ask <- c("--print", "target-libdir", "--target", target)
  directory <- suppressWarnings(system2("rustc", ask, stdout = TRUE))
  if (length(list.files(directory, "^libstd-.*[.]rlib$")) == 0) {
    stop(
      "Rust's target ", target, " is not installed, and Rtools links with no other.\n",
      "  With rustup:     rustup target add ", target, "\n",
      "  Without rustup:  install Rust for that target from where you got it, or replace it\n",
      "                   with rustup (https://rustup.rs) and run the command above",
      call. = FALSE
    )
  }
}

# Finds cargo and rustc, and stops unless they are as new as DESCRIPTION asks and can build for R.
# Returns the directory that holds cargo.
check_rust <- function() {
  requirements <- read.dcf("DESCRIPTION", "SystemRequirements")
  needed <- sub(".*rustc >= ([0-9.]+).*", "\\1", requirements)
  give_up <- function(problem) {
    stop(
      problem, "\n",
      "multihypothesis needs Rust ", needed, " or later to build.\n",
      "  Any system:  install rustup (https://rustup.rs), or run 'rustup update'\n",
      "  Debian 12:   apt-get install rustc-web cargo-web\n",
      "  macOS:       brew install rust\n",
      "  Windows:     also run 'rustup target add ", windows_target, "'",
      call. = FALSE
    )
  }

  windows <- .Platform$OS.type == "windows"
  home <- Sys.getenv(if (windows) "USERPROFILE" else "HOME")
  path <- c(Sys.getenv("PATH"), file.path(home, ".cargo", "bin"))
  Sys.setenv(PATH = paste(path, collapse = .Platform$path.sep))
  for (tool in c("cargo", "rustc")) {
    if (!nzchar(Sys.which(tool))) {
      give_up(paste0("'", tool, "' is neither on the PATH nor in ~/.cargo/bin."))
    }
    banner <- suppressWarnings(system2(tool, "--version", stdout = TRUE))[1]
    version <- regmatches(banner, regexpr("[0-9]+[.][0-9]+[.][0-9]+", banner))
    if (length(version) == 0) {
      give_up(paste0("'", tool, " --version' failed."))
    }
    if (numeric_version(version) < needed) {
      give_up(paste0("Found ", tool, " ", version, ", which is too old."))
    }
    message("Using ", banner)
  }
  if (windows) {
    check_target(windows_target)
  }
  dirname(Sys.which("cargo"))
}
