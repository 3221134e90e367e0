# Usage: bundle.R <vendor directory> <credits file>
# Trims the vendored crates to what a build reads, and credits them.
arguments <- commandArgs(TRUE)

# The strings of a key in the [package] table of a manifest that cargo has normalised.
manifest_field <- function(manifest, key) {
  value <- regmatches(manifest, regexpr(paste0("\n", key, ' = (\\[[^]]*\\]|"[^"]*")'), manifest))
  strings <- unlist(regmatches(value, gregexpr('"[^"]*"', value)))
  toString(trimws(gsub('"|<[^>]*>', "", strings)))
}

bundle <- function(crate) {
  unlink(file.path(crate, c("tests", "benches", "examples", ".github")), recursive = TRUE)
  # Cargo checks only the files that are listed here.
  checksums <- file.path(crate, ".cargo-checksum.json")
  listed <- readLines(checksums, warn = FALSE)
  writeLines(sub('"files":\\{[^}]*\\}', '"files":{}', listed), checksums)

  lines <- readLines(file.path(crate, "Cargo.toml"), encoding = "UTF-8")
  field <- function(key) manifest_field(paste(lines, collapse = "\n"), key)
  authors <- if (nzchar(field("authors"))) field("authors") else "its contributors"
  c(
    paste0(field("name"), " ", field("version"), " (", field("license"), ")"),
    paste0("  ", c(authors, field("repository"))), ""
  )
}

writeLines(
  c(
    "The source package bundles these Rust crates, in src/rust/vendor.tar.xz.", "",
    unlist(lapply(list.dirs(arguments[1], recursive = FALSE), bundle))
  ),
  arguments[2],
  useBytes = TRUE
)
