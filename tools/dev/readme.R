# Runs the README's examples, and rewrites their output and their chart.
# Its last block of R installs.
lines <- readLines("README.md")

with_output <- function(line) {
  output <- utils::capture.output(source(exprs = parse(text = line), print.eval = TRUE))
  c(line, trimws(sprintf("#> %s", output), "right"))
}

grDevices::png("man/figures/README-regions.png", 1400, 760, res = 180)
for (block in seq_len(sum(lines == "```r") - 1)) {
  start <- which(lines == "```r")[block]
  end <- start + match("```", lines[-seq_len(start)])
  code <- lines[(start + 1):(end - 1)]
  example <- unlist(lapply(code[!startsWith(code, "#>")], with_output))
  lines <- c(lines[1:start], example, lines[end:length(lines)])
}
invisible(grDevices::dev.off())
writeLines(lines, "README.md")
