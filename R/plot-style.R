# Okabe and Ito's colours, and viridis when they run out. Both suit colour-blind readers.
safe_colours <- function(labels) {
  okabe_ito <- c("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")
  k <- length(labels)
  colours <- if (k <= length(okabe_ito)) okabe_ito[seq_len(k)] else grDevices::hcl.colors(k)
  stats::setNames(colours, labels)
}

# The colours of a test's actions, named by their labels.
action_colours <- function(test) {
  accept <- decision_labels(test, seq_along(test$theta), capital = TRUE)
  others <- decision_labels(test, c(0, NA), capital = TRUE)
  colours <- safe_colours(accept)
  futility <- if (!is_binding(test)) stats::setNames(colours[test$null], futility_label(test))
  c(colours, futility, stats::setNames(c("#8B6BB1", "grey82"), others))
}

futility_label <- function(test) {
  paste0("May accept ", hypothesis_labels(test$theta)[null_of(test$theta)], " (not binding)")
}

# The same, paler, so that numbers and a path show on them. A stop that does not bind is paler
# still.
region_colours <- function(test) {
  colours <- action_colours(test)
  white <- ifelse(names(colours) == futility_label(test), 0.8, 0.35)
  paler <- grDevices::rgb((1 - white) * t(grDevices::col2rgb(colours)) + white * 255,
                          maxColorValue = 255)
  stats::setNames(paler, names(colours))
}

paper_theme <- function() {
  ggplot2::theme_bw() + ggplot2::theme(panel.grid.minor = ggplot2::element_blank())
}

whole_breaks <- function(limits) {
  # Long numbers need more room.
  breaks <- pretty(limits, if (max(limits) < 1e4) 7 else 4)
  breaks[breaks == round(breaks)]
}

sample_size_axis <- function(facts, breaks = NULL, ...) {
  breaks <- breaks %||% facts$size_breaks
  ggplot2::scale_x_continuous(facts$size_axis, breaks = breaks, labels = format_count, ...)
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
