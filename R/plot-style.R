# Colours that suit colour-blind readers, and differ in lightness, so that they can be told apart in
# grey. Beyond four, they are viridis without its palest end.
safe_colours <- function(k) {
  (if (k <= 4) c("#0072B2", "#E69F00", "#882255", "#009E73") else grDevices::hcl.colors(k + 1))[1:k]
}

line_types <- function(k) {
  rep_len(c("solid", "42", "12", "6212", "22", "82", "421212"), k)
}

# The colour of each of the engine's decisions, which is the same in every chart: NA is to continue,
# and 0 is none. The null has the first, unless the colours are a scale.
decision_colours <- function(test, decision) {
  c("grey96", "#C9BEDF", safe_colours(length(test$theta)))[style_places(test, decision) + 2]
}

decision_line_types <- function(test, decision) {
  c("solid", "2262", line_types(length(test$theta)))[style_places(test, decision) + 2]
}

style_places <- function(test, decision) {
  first <- if (length(test$theta) <= 4) stats::na.omit(printed_null(test))
  match(decision, c(NA, 0, unique(c(first, rising_order(test$theta))))) - 2
}

paper_theme <- function() {
  ggplot2::theme_bw() +
    ggplot2::theme(panel.grid.minor = ggplot2::element_blank(), plot.title.position = "plot",
                   plot.caption.position = "plot")
}

# Text in lines of at most some letters. The widths in use are for a chart 7 inches wide.
wrapped <- function(text, width) {
  vapply(one_line(text), function(x) paste(strwrap(x, width + 1), collapse = "\n"), "",
         USE.NAMES = FALSE)
}

legend_text <- function(text) {
  wrapped(text, 22)
}

whole_breaks <- function(limits) {
  # Long numbers need more room.
  breaks <- pretty(limits, if (max(limits) < 1e4) 7 else 4)
  breaks[breaks == round(breaks)]
}

sample_size_axis <- function(words, breaks = words$size_breaks, labels = format_count, ...) {
  ggplot2::scale_x_continuous(one_line(words$size_axis), breaks = breaks, labels = labels, ...)
}

# The last sample size to show: by default, one that is rarely passed at any of `theta`.
shown_size <- function(test, max_n, theta, level, call) {
  if (!is.null(max_n)) {
    is_all <- identical(max_n, Inf)
    return(min(if (!is_all) check_size(max_n, "max_n", has_free_sizes(test), call), test$max_n))
  }
  usual <- max(quantile(test, level, theta))
  if (test$max_n <= 1.25 * usual) test$max_n else usual
}
