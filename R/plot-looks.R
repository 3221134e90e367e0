# The chart of a test with few looks: its cut-offs as triangles, joined by lines. Each points the
# way in which the test stops.
plot_cutoffs <- function(test, table, until, view, path, notes) {
  words <- words_of(test)
  points <- cutoff_points(test, table, until, view)
  ends <- rescale(range(inner_ends(test$theta)), until, test, "estimate", back = TRUE)
  # One look gives no range, and the hypotheses then do.
  hypotheses <- if (length(unique(points$n)) < 2) view$height(ends, rep(until, 2))
  heights <- range(points$height, path$height[path$is_shown], hypotheses, finite = TRUE)
  heights <- heights + c(-1, 1) * max(diff(heights), words$step) / 8
  notes$caption <- c(
    "Stop on a triangle, or beyond it the way that it points.",
    if (any(points$is_advice)) "A hollow one does not bind.",
    if (!is.null(table[["otherwise"]])) "Anything else at the last look is undecided.",
    notes$caption
  )
  decisions <- intersect(rev(rising_order(test$theta)), points$decision)
  looks <- looks_in_reach(test)
  looks <- looks[looks <= until]
  panel <- new_panel(c(-0.02, 1.09) * until, heights, decision_words(test, decisions),
                     chart_notes(notes))
  marks <- function(n) format_count(reached_size(signif(n, 7), test))
  ggplot2::ggplot() +
    cutoff_layers(points, test, decisions) +
    label_layer(place_labels(chart_labels(points, path, test, view), points, path, panel)) +
    sample_size_axis(words, spaced_breaks(c(0, looks), marks, panel), marks, minor_breaks = looks) +
    height_axis(view, words, has_grid = FALSE) +
    ggplot2::coord_cartesian(panel$x, panel$y, expand = FALSE) +
    chart_notes(notes) +
    paper_theme() +
    ggplot2::theme(panel.grid.minor.x = ggplot2::element_line(linewidth = 0.25),
                   legend.key.width = ggplot2::unit(0.45, "in"))
}

# A row for each cut-off of a wide table of totals, with the `line` that it is on.
cutoff_points <- function(test, table, until, view) {
  table <- one_look_a_row(table)
  columns <- wide_columns(test$theta)
  line <- rep(seq_len(nrow(columns)), each = nrow(table))
  points <- data.frame(
    n = table$n, total = unlist(table[columns$name], use.names = FALSE), line,
    decision = columns$decision[line], is_most = columns$side[line] == "most"
  )
  points <- points[is.finite(points$total) & points$n <= until, ]
  points$value <- view$value(points$total, points$n)
  points$height <- points$value - view$slope * points$n
  points$is_advice <- !is_binding(test) & points$decision %in% test$null & points$n < test$max_n
  points[is.finite(points$height), ]
}

# The legend has some `decisions`.
cutoff_layers <- function(points, test, decisions) {
  labels <- decision_words(test, decisions)
  colours <- decision_colours(test, decisions)
  points$action <- decision_words(test, points$decision)
  lines <- points[points$line %in% points$line[duplicated(points$line)], ]
  up <- 24
  down <- 25
  rank <- match(decisions, rising_order(test$theta))
  keys <- list(shape = ifelse(rank == 1, down, ifelse(rank == length(test$theta), up, 23)),
               fill = colours)
  list(
    if (nrow(lines) > 0) {
      list(
        ggplot2::geom_line(ggplot2::aes(.data$n, .data$height, group = .data$line,
                                        colour = .data$action, linetype = .data$action), lines,
                           linewidth = 0.6),
        ggplot2::scale_linetype_manual(NULL, values = decision_line_types(test, decisions),
                                       limits = labels, labels = legend_text)
      )
    },
    if (nrow(points) > 0) {
      list(
        ggplot2::geom_point(
          ggplot2::aes(.data$n, .data$height, colour = .data$action), points, size = 2,
          shape = ifelse(points$is_most, down, up),
          fill = ifelse(points$is_advice, "white", decision_colours(test, points$decision))
        ),
        ggplot2::scale_colour_manual(NULL, values = colours, limits = labels, labels = legend_text,
                                     guide = ggplot2::guide_legend(override.aes = keys))
      )
    }
  )
}

# The labels that a chart would like to have, the most wanted first: the latest analysis, the
# cut-offs from the last look back, and the earlier analyses. `side` is -1 for one that belongs
# below its point, 1 for above, and 0 for either.
chart_labels <- function(points, path, test, view) {
  path <- path[path$is_analysis, ]
  beside <- lapply(split(points, points$line), function(line) line$value[match(path$n, line$n)])
  more <- if (NROW(path) > 0) decimals_to_tell(path$value, beside, test, view$scale) else 0
  text <- character(nrow(points))
  for (is_most in c(TRUE, FALSE)) {
    own <- points$is_most == is_most
    text[own] <- format_cutoffs(points$value[own], test, view$scale, is_most, more)
  }
  labels <- data.frame(points[c("n", "height")], text, side = 1 - 2 * points$is_most)
  labels <- labels[order(-labels$n), ]
  if (NROW(path) == 0) {
    return(labels)
  }
  analyses <- data.frame(path[c("n", "height")], side = 0,
                         text = format_cutoffs(path$value, test, view$scale, more = more))
  last <- nrow(analyses)
  rbind(analyses[last, ], labels, analyses[-last, ])
}
