# Runs the README's example, and rewrites its output and its chart.
lines <- readLines("README.md")
start <- which(lines == "```r")[2]
end <- start + match("```", lines[-seq_len(start)])
code <- lines[(start + 1):(end - 1)]
code <- code[!startsWith(code, "#>")]

grDevices::png("man/figures/README-regions.png", 1400, 760, res = 180)
with_output <- function(line) {
  output <- utils::capture.output(source(exprs = parse(text = line), print.eval = TRUE))
  c(line, trimws(sprintf("#> %s", output), "right"))
}
example <- unlist(lapply(code, with_output))
invisible(grDevices::dev.off())
writeLines(c(lines[1:start], example, lines[end:length(lines)]), "README.md")
