# The chart of a test, with the `path` of a run over it if there is one.
plot_regions <- function(test, max_n, tilt, call, path = NULL) {
  facts <- facts_of(test)
  bars <- has_bars(test)
  until <- charted_size(test, max_n, bars, path, call)
  tilt <- check_tilt(tilt %||% useful_tilt(test, until, call), facts, call)
  tiles <- (if (bars) look_bars else region_areas)(test, until, tilt, call)
  heights <- range(shown_heights(test, until, tilt, call), path$total - tilt * path$n)
  edges <- c(tiles$top, tiles$bottom)
  is_cropped <- any(is.finite(edges) & (edges > heights[2] | edges < heights[1]))
  tiles$bottom <- pmax(tiles$bottom, heights[1] - diff(heights))
  tiles$top <- pmin(tiles$top, heights[2] + diff(heights))

  looks <- test$looks[test$looks <= until]
  colours <- region_colours(test)[levels(tiles$action)]
  rectangles <- ggplot2::aes(
    xmin = .data$left, xmax = .data$right, ymin = .data$bottom, ymax = .data$top,
    fill = .data$action, colour = .data$action
  )
  breaks <- if (bars && length(looks) <= few_looks) c(0, looks)
  labels <- if (bars) cutoff_labels(test, tiles, tilt, heights)
  right <- max(until + facts$size_margin, tiles$right, label_ends(labels, until))
  ggplot2::ggplot(tiles[tiles$bottom < tiles$top, ]) +
    # An outline closes the seams between tiles.
    ggplot2::geom_rect(rectangles, linewidth = 0.2) +
    path_layers(path, tilt) +
    (if (bars) label_layer(labels) else look_ticks(looks)) +
    ggplot2::scale_fill_manual(NULL, values = colours, labels = one_line,
                               aesthetics = c("fill", "colour")) +
    sample_size_axis(facts, breaks, expand = ggplot2::expansion(c(0.01, 0.02))) +
    total_axis(facts, tilt) +
    ggplot2::coord_cartesian(xlim = c(0, right), ylim = heights) +
    ggplot2::labs(caption = chart_caption(test, until, is_cropped, !bars && has_gaps(looks))) +
    paper_theme()
}

check_tilt <- function(tilt, facts, call) {
  tilt <- check_length(check_numeric(tilt, "tilt", call), 1, "tilt", call)
  check_each(tilt, tilt >= facts$range[1] & tilt <= facts$range[2], facts$values, "tilt", call)
}

total_axis <- function(facts, tilt) {
  name <- if (tilt == 0) {
    facts$total_axis
  } else {
    sign <- if (tilt > 0) "-" else "+"
    paste(facts$total_axis, sign, abs(tilt), "\u00d7", tolower(facts$size_axis))
  }
  ggplot2::scale_y_continuous(
    name, breaks = facts$total_breaks, labels = format_count,
    expand = ggplot2::expansion(c(0.02, 0))
  )
}

# The last sample size to show: all the bars, or else nearly every run.
charted_size <- function(test, max_n, bars, path, call) {
  if (is.null(max_n) && bars) {
    return(test$max_n)
  }
  hypotheses <- sort(inner_ends(test$theta))
  between <- (hypotheses[-1] + hypotheses[-length(hypotheses)]) / 2
  until <- shown_size(test, max_n, c(hypotheses, nearest_values(between, facts_of(test))), 0.99,
                      call)
  if (is.null(max_n)) max(until, min(ceiling(1.1 * max(path$n, 0)), test$max_n)) else until
}

has_gaps <- function(looks) {
  any(diff(looks) > 1)
}

chart_caption <- function(test, until, is_cropped, has_ticks) {
  sentences <- c(
    if (until < test$max_n) {
      paste0(
        "Cropped at ", size_phrase(until, facts_of(test)), "; the test can go on to ",
        format_count(test$max_n), "."
      )
    },
    if (is_cropped) "Cropped in height; the colours at the edge go on beyond it.",
    if (has_ticks) "Ticks above the axis mark the looks."
  )
  if (length(sentences) > 0) paste(sentences, collapse = "\n")
}

# Rectangles of cells, with the stops last so that they are drawn on top. The cells out of reach
# are filled in if the test is orderly. With `looks`, those alone, each with its `n`.
region_tiles <- function(test, until, tilt, call, looks = NULL, filled = TRUE) {
  found <- engine(rs_tiles, test, until, looks, tilt, filled, blame = c(test = "x"), call = call)
  tiles <- list2DF(found)
  actions <- decision_labels(test, tiles$decision, capital = TRUE)
  tiles$action <- factor(actions, intersect(names(action_colours(test)), actions))
  tiles[order(!is.na(tiles$decision)), ]
}

region_areas <- function(test, until, tilt, call) {
  tiles <- region_tiles(test, until, tilt, call)
  # A look is one observation wide, so its stops are widened to meet those of the next.
  stops <- !is.na(tiles$decision)
  extra <- max(min(until / 30, diff(scheduled_looks(test))) - 1, 0) / 2
  extra <- if (is.null(test$lattice$sizes)) extra else 0
  tiles$left[stops] <- tiles$left[stops] - extra
  tiles$right[stops] <- tiles$right[stops] + extra
  tiles
}

# The heights at which the rule changes or the hypotheses' data are likely to be, with a margin in
# which the outer regions show.
shown_heights <- function(test, until, tilt, call) {
  facts <- facts_of(test)
  tiles <- region_tiles(test, until, tilt, call, filled = FALSE)
  n <- seq(0, until, length.out = 50)
  ends <- range(inner_ends(test$theta))
  is_cutoff <- tiles$bottom + tilt * tiles$n > facts$chart_floor
  edges <- c(0, tiles$top, tiles$bottom[is_cutoff])
  edges <- range(edges[is.finite(edges)])
  low <- max(min(facts$quantile(1e-3, n, ends[1]) - tilt * n) - 2 * facts$step, edges[1])
  high <- min(max(facts$quantile(0.999, n, ends[2]) - tilt * n) + 2 * facts$step, edges[2])
  if (has_bars(test) && !facts$crops_bars) {
    low <- edges[1]
    high <- edges[2]
  }
  margin <- max((high - low) * facts$chart_margin, facts$step)
  range <- facts$total_range(until)
  whole <- c(range$least - 0.5, range$most + 0.5) - tilt * until
  if (margin == 0) {
    margin <- 1000 * facts$resolution
  }
  heights <- c(max(low - margin, whole[1]), min(high + margin, whole[2]))
  # A crop is worth its caption only if it magnifies the chart.
  if (diff(heights) > 0.6 * diff(whole)) whole else heights
}

# The middle of the hypotheses, if tilting by it magnifies the chart several times. Small counts
# are easier to read as they are.
useful_tilt <- function(test, until, call) {
  ends <- range(inner_ends(test$theta))
  tilt <- round(mean(ends), 2 - floor(log10(diff(ends))))
  height <- function(tilt) diff(shown_heights(test, until, tilt, call))
  plain <- height(0)
  if (plain > 150 * facts_of(test)$step && plain > 6 * height(tilt)) tilt else 0
}

look_ticks <- function(looks) {
  if (has_gaps(looks)) {
    ticks <- data.frame(n = looks[unique(round(seq(1, length(looks), length.out = 2000)))])
    ggplot2::geom_rug(ggplot2::aes(.data$n), ticks, colour = "grey30", linewidth = 0.2)
  }
}

path_layers <- function(path, tilt) {
  if (is.null(path)) {
    return(NULL)
  }
  path <- path[unique(round(seq(1, nrow(path), length.out = 5000))), ]
  position <- ggplot2::aes(.data$n, .data$total - tilt * .data$n)
  list(
    if (nrow(path) > 1) ggplot2::geom_path(position, path, linewidth = 0.6),
    ggplot2::geom_point(position, path[nrow(path), ], size = 2)
  )
}
