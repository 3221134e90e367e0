# Writes src/Makevars, or src/Makevars.win, from its template.
source("tools/msrv.R")

windows <- .Platform$OS.type == "windows"
makevars <- if (windows) "src/Makevars.win" else "src/Makevars"

# Any path as one word of a recipe: quoted for the shell, with its dollars doubled for make.
recipe_word <- function(path) {
  quoted <- paste0("'", gsub("'", "'\\''", path, fixed = TRUE), "'")
  gsub("$", "$$", quoted, fixed = TRUE)
}

# A source package carries its crates, builds offline and leaves nothing behind.
# A checkout downloads them, and keeps cargo's output for the next build. The static library
# goes, because R CMD check would search it and warn of calls that linking has dropped.
bundled <- file.exists("src/rust/vendor.tar.xz")
offline <- "--jobs 2 --offline --config rust/vendor-config.toml"
# The static library holds all of Rust's standard library, with its debugging tables. The linker is
# asked to keep only what is called.
link <- switch(Sys.info()[["sysname"]],
  Linux = "-Wl,--gc-sections,--exclude-libs,ALL,--strip-debug", Darwin = "-Wl,-dead_strip", ""
)
values <- c(
  LINK = link,
  PREPARE = if (bundled) "tar -xf rust/vendor.tar.xz -C rust" else "true",
  CARGO_ENV = if (bundled) "CARGO_HOME=\"$$PWD/.cargo\"" else "",
  CARGO_FLAGS = if (bundled) offline else "",
  CLEAN = if (bundled) "rm -rf .cargo rust/vendor rust/target" else "rm -f $(STATLIB)",
  TARGET = windows_target,
  # Last, so that no part of the path is taken for a placeholder.
  CARGO_BIN = recipe_word(check_rust())
)

lines <- readLines(paste0(makevars, ".in"))
for (name in names(values)) {
  lines <- gsub(paste0("@", name, "@"), values[[name]], lines, fixed = TRUE)
}
# Binary mode keeps Unix line ends on Windows.
output <- file(makevars, open = "wb")
writeLines(lines, output)
close(output)
