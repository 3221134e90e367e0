# Usage: bundle.R <vendor directory> <credits file>
# Trims the vendored crates to what a build reads, and credits them.
arguments <- commandArgs(TRUE)

# The strings of a key in the [package] table of a manifest that cargo has normalised.
manifest_field <- function(manifest, key) {
  value <- regmatches(manifest, regexpr(paste0("\n", key, ' = (\\[[^]]*\\]|"[^"]*")'), manifest))
  strings <- unlist(regmatches(value, gregexpr('"[^"]*"', value)))
  toString(trimws(gsub('"|<[^>]*>', "", strings)))
}

# The holders of crates that name no authors, or ship no licence, as their sources or repositories
# give them.
holders <- c(
  argmin = "2018-2024 argmin developers", extendr = "2021 The Extendr contributors",
  `portable-atomic` = "Taiki Endo", unarray = "cameron1024"
)

known_holder <- function(name) {
  sprintf("Copyright (c) %s", holders[startsWith(name, names(holders))])
}

licence_files <- function(crate) {
  list.files(crate, "^(licen[cs]e|copying)", ignore.case = TRUE, full.names = TRUE)
}

# The notices in a crate's licences, apart from the blanks of a template.
notices <- function(crate) {
  lines <- trimws(unlist(lapply(licence_files(crate), readLines, warn = FALSE, encoding = "UTF-8")))
  grep("^Copyright (\\(c\\) [^[{<]|[0-9])", lines, value = TRUE)
}

mit_terms <- local({
  template <- readLines(file.path(R.home("share"), "licenses", "MIT"))
  template[grep("^Permission is hereby granted", template):length(template)]
})

# The MIT licence asks that its text go with every copy.
add_licence <- function(crate, name, licence) {
  if (length(licence_files(crate)) == 0) {
    stopifnot(grepl("MIT", licence), length(known_holder(name)) == 1)
    writeLines(c(known_holder(name), "", mit_terms), file.path(crate, "LICENSE-MIT"))
  }
}

bundle <- function(crate) {
  unlink(file.path(crate, c("tests", "benches", "examples", ".github")), recursive = TRUE)
  # Cargo checks only the files that are listed here.
  checksums <- file.path(crate, ".cargo-checksum.json")
  listed <- readLines(checksums, warn = FALSE)
  writeLines(sub('"files":\\{[^}]*\\}', '"files":{}', listed), checksums)

  lines <- readLines(file.path(crate, "Cargo.toml"), encoding = "UTF-8")
  field <- function(key) manifest_field(paste(lines, collapse = "\n"), key)
  add_licence(crate, field("name"), field("license"))
  credits <- c(field("authors"), utils::head(c(notices(crate), known_holder(field("name"))), 1))
  if (!any(nzchar(credits))) {
    stop("Add the holder of the crate ", field("name"), " to `holders`.", call. = FALSE)
  }
  c(
    paste0(field("name"), " ", field("version"), " (", field("license"), ")"),
    paste0("  ", Filter(nzchar, c(credits, field("repository")))), ""
  )
}

writeLines(
  c(
    "The source package bundles these Rust crates, in src/rust/vendor.tar.xz. The folder of",
    "each holds its licence, and the terms of the MIT licence also stand at the end.", "",
    unlist(lapply(list.dirs(arguments[1], recursive = FALSE), bundle)),
    "The MIT licence", "", mit_terms
  ),
  arguments[2],
  useBytes = TRUE
)
