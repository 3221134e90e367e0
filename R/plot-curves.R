# The inner ends of a test's hypotheses, and a fine grid around them. It is even on the stabilised
# scale, where curves are about equally smooth everywhere.
theta_grid <- function(test, call) {
  facts <- facts_of(test)
  problem <- list(theta = test$theta, null = test$null)
  problem$model <- facts$curve_model %||% model_of(test)
  ends <- unname(inner_ends(test$theta))
  places <- engine(rs_stabilised, problem, range(ends), call = call)
  margin <- diff(places) / length(test$theta)
  places <- seq(places[1] - margin, places[2] + margin, length.out = 241)
  grid <- engine(rs_unstabilised, problem, places, call = call)
  sort(unique(c(nearest_values(grid, facts), ends)))
}

# Curves of `value` against `theta`. Classes are shaded, and hypotheses named along the top.
plot_against_theta <- function(curves, test, title, least = 0) {
  hypotheses <- test$theta
  shown <- range(curves$theta, inner_ends(hypotheses))
  from <- pmax(lower_ends(hypotheses), shown[1])
  to <- pmin(upper_ends(hypotheses), shown[2])
  labels <- one_line(hypothesis_labels(hypotheses))
  top <- ggplot2::dup_axis(name = NULL, breaks = (from + to) / 2, labels = labels)
  is_wide <- from < to
  ggplot2::ggplot(curves, ggplot2::aes(.data$theta, .data$value)) +
    list(
      if (any(is_wide)) {
        ggplot2::annotate("rect", xmin = from[is_wide], xmax = to[is_wide], ymin = -Inf, ymax = Inf,
                          fill = "grey50", alpha = 0.2)
      },
      ggplot2::geom_vline(xintercept = from[!is_wide], colour = "grey50", linetype = "dotted")
    ) +
    ggplot2::scale_x_continuous(one_line(words_of(test)$theta_axis), sec.axis = top) +
    ggplot2::scale_y_continuous(wrapped(title, 36), limits = c(least, NA), labels = format_count) +
    ggplot2::labs(caption = if (any(is_wide)) "The classes are shaded.") +
    paper_theme()
}

# A line needs two values of `theta`.
curve_layer <- function(theta, ...) {
  if (length(theta) == 1) ggplot2::geom_point(...) else ggplot2::geom_line(..., linewidth = 0.8)
}

# Lines differ in type as well as colour, so that they can be printed in grey.
coloured_lines <- function(theta, colours, types = line_types(length(colours))) {
  styles <- if (length(theta) == 1) rep_len(c(16, 17, 15, 1, 2, 0, 4), length(colours)) else types
  style <- if (length(theta) == 1) "shape" else "linetype"
  mapping <- stats::setNames(ggplot2::aes(.data$curve, .data$curve), c("colour", style))
  c(list(curve_layer(theta, mapping)), curve_scales(NULL, colours, style, styles))
}

curve_scales <- function(title, colours, style, styles) {
  list(
    ggplot2::scale_colour_manual(title, values = colours, labels = legend_text),
    ggplot2::scale_discrete_manual(style, name = title, values = styles, labels = legend_text),
    ggplot2::theme(legend.key.width = ggplot2::unit(2, "lines"))
  )
}

# One data frame of named curves over the same `theta`.
stack_curves <- function(values, theta) {
  data.frame(
    theta = theta,
    value = unlist(values, use.names = FALSE),
    curve = factor(rep(names(values), each = length(theta)), names(values))
  )
}

plot_decisions <- function(test, theta) {
  values <- decision_columns(test, operating_characteristics(test, theta))
  decisions <- c(seq_along(test$theta), 0)[seq_along(values)]
  plot_against_theta(stack_curves(values, theta), test, "Probability of the decision") +
    coloured_lines(theta, decision_colours(test, decisions), decision_line_types(test, decisions))
}

# A panel for each decision. With two hypotheses, one says it all.
plot_rival_decisions <- function(tests, theta) {
  first <- tests[[1]]
  columns <- lapply(tests, function(test) {
    chances <- in_terms_of(first, test, operating_characteristics(test, theta))
    chances[c(paste0("accept_", hypothesis_labels(first$theta)), "undecided")]
  })
  k <- length(first$theta)
  can_end_undecided <- any(vapply(tests, function(test) any(test$undecided > 0), NA))
  shown <- if (can_end_undecided) seq_len(k + 1) else setdiff(seq_len(k), if (k == 2) first$null)
  labels <- wrapped(decision_words(first, shown %% (k + 1)), max(36 %/% min(length(shown), 4), 12))
  curves <- do.call(rbind, Map(function(j, label) {
    cbind(stack_curves(lapply(columns, `[[`, j), theta), decision = factor(label, labels))
  }, shown, labels))
  plot_against_theta(curves, first, "Probability of the decision") +
    coloured_lines(theta, safe_colours(length(tests))) +
    ggplot2::facet_wrap("decision", ncol = ceiling(length(shown) / 4), strip.position = "right")
}

# One unnamed test, or several named ones, which may be `relative` to the first.
plot_ess <- function(tests, theta, relative = FALSE) {
  values <- lapply(tests, function(test) operating_characteristics(test, theta)$ess)
  title <- paste("Expected", words_of(tests[[1]])$size_noun)
  if (relative) {
    values <- lapply(values, `/`, values[[1]])
    title <- paste0(title, ", over that of ", names(tests)[1])
  }
  curves <- stack_curves(stats::setNames(values, names(tests) %||% ""), theta)
  plot <- plot_against_theta(curves, tests[[1]], title, if (relative) NA else 0)
  if (is.null(names(tests))) {
    return(plot + curve_layer(theta))
  }
  plot + coloured_lines(theta, safe_colours(length(tests)))
}

plot_sample_size <- function(test, theta, max_n, call) {
  until <- shown_size(test, max_n, theta, 0.999, call)
  labels <- make.unique(one_line(format_points(theta, test$theta)), " #")
  curves <- Map(function(theta, label) {
    sizes <- sample_size_distribution(test, theta)
    n <- c(0, sizes$n)
    # No picture shows more than a few thousand steps.
    shown <- n <= until & !duplicated(ceiling(2000 * n / until), fromLast = TRUE)
    stopped <- cumsum(c(0, sizes$probability))[shown]
    data.frame(n = c(n[shown], until), stopped = c(stopped, max(stopped)), curve = label)
  }, unname(theta), labels)
  curves <- do.call(rbind, curves)
  curves$curve <- factor(curves$curve, labels)
  legend <- paste("True", facts_of(test)$parameter)
  # A hypothesis has the colour of the decision for it.
  own <- hypothesis_of(theta, test$theta)
  is_own <- !anyNA(own) && !anyDuplicated(own)
  colours <- if (is_own) decision_colours(test, own) else safe_colours(length(theta))
  types <- if (is_own) decision_line_types(test, own) else line_types(length(theta))
  ggplot2::ggplot(curves, ggplot2::aes(.data$n, .data$stopped, colour = .data$curve)) +
    ggplot2::geom_step(ggplot2::aes(linetype = .data$curve), linewidth = 0.7) +
    curve_scales(legend, colours, "linetype", types) +
    sample_size_axis(words_of(test)) +
    ggplot2::labs(y = "Probability of having stopped") +
    ggplot2::coord_cartesian(ylim = c(0, 1)) +
    paper_theme()
}
