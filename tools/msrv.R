# The Rust target that links with Rtools on this processor.
windows_target <- switch(R.version$arch,
  aarch64 = "aarch64-pc-windows-gnullvm",
  "x86_64-pc-windows-gnu"
)

# Finds cargo and rustc, and stops unless they are as new as DESCRIPTION asks.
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

  home <- Sys.getenv(if (.Platform$OS.type == "windows") "USERPROFILE" else "HOME")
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
  dirname(Sys.which("cargo"))
}
