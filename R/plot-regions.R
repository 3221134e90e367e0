# The chart of a test, with the `path` of a run over it if there is one.
plot_regions <- function(test, max_n, tilt, call, path = NULL) {
  hypotheses <- sort(test$theta)
  between <- (hypotheses[-1] + hypotheses[-length(hypotheses)]) / 2
  until <- shown_size(test, max_n, c(hypotheses, between), 0.99, call)
  if (is.null(max_n)) {
    until <- max(until, min(ceiling(1.1 * max(path$n, 0)), test$max_n))
  }
  tilt <- check_probability(tilt %||% useful_tilt(test, until, call), "tilt", call)
  tiles <- region_tiles(test, until, tilt, call)
  heights <- range(shown_heights(test, tiles, until, tilt), path$successes - tilt * path$n)
  tiles$bottom <- pmax(tiles$bottom, heights[1] - diff(heights))
  tiles$top <- pmin(tiles$top, heights[2] + diff(heights))

  looks <- test$looks[test$looks <= until]
  colours <- action_colours(test)[levels(tiles$action)]
  rectangles <- ggplot2::aes(
    xmin = .data$left, xmax = .data$right, ymin = .data$bottom, ymax = .data$top,
    fill = .data$action, colour = .data$action
  )
  # An outline keeps a stop visible when its cell is thinner than a line.
  thin <- diff(heights) > 200 || (until > 250 && !length(looks) %in% 1:60)
  height <- if (tilt == 0) "Successes" else paste("Successes -", tilt, "\u00d7 observations")
  ggplot2::ggplot(tiles[tiles$bottom < tiles$top, ]) +
    ggplot2::geom_rect(rectangles, linewidth = if (thin) 0.5 else 0.1) +
    look_marks(looks) +
    path_layers(path, tilt) +
    ggplot2::scale_fill_manual(NULL, values = colours, aesthetics = c("fill", "colour")) +
    sample_size_axis("Observations", if (length(looks) %in% 1:10) c(0, looks) else whole_breaks) +
    ggplot2::scale_y_continuous(height, breaks = whole_breaks, labels = format_count) +
    ggplot2::coord_cartesian(xlim = c(0, until + 0.5), ylim = heights) +
    paper_theme()
}

# Rectangles of reachable cells, with the stops last so that they are drawn on top.
region_tiles <- function(test, until, tilt, call) {
  tiles <- list2DF(engine(rs_tiles, test, until, 800, tilt, blame = c(test = "x"), call = call))
  stops <- !is.na(tiles$decision)
  if (!is.null(test$looks)) {
    # A look is one observation wide, so its stops are widened into bars.
    extra <- max(min(until / 70, diff(test$looks)) - 1, 0) / 2
    tiles$left[stops] <- tiles$left[stops] - extra
    tiles$right[stops] <- tiles$right[stops] + extra
  }
  actions <- decision_labels(test, tiles$decision, capital = TRUE)
  tiles$action <- factor(actions, intersect(names(action_colours(test)), actions))
  tiles[order(stops), ]
}

# The heights of the tiles, less those far from anything that the hypotheses produce.
shown_heights <- function(test, tiles, until, tilt) {
  n <- round(seq(0, until, length.out = 50))
  low <- min(stats::qbinom(1e-6, n, min(test$theta)) - tilt * n) - 2
  high <- max(stats::qbinom(1e-6, n, max(test$theta), lower.tail = FALSE) - tilt * n) + 2
  c(max(min(tiles$bottom), low), min(max(tiles$top), high))
}

# The middle of the hypotheses, if tilting by it magnifies the chart several times.
useful_tilt <- function(test, until, call) {
  spread <- diff(range(test$theta))
  tilt <- round(mean(range(test$theta)), 2 - floor(log10(spread)))
  height <- function(tilt) {
    diff(shown_heights(test, region_tiles(test, until, tilt, call), until, tilt))
  }
  plain <- height(0)
  if (plain > 150 && plain > 6 * height(tilt)) tilt else 0
}

look_marks <- function(looks) {
  if (length(looks) > 60) {
    ticks <- data.frame(n = looks[unique(round(seq(1, length(looks), length.out = 2000)))])
    list(
      ggplot2::geom_rug(ggplot2::aes(.data$n), ticks, colour = "grey30", linewidth = 0.2),
      ggplot2::labs(caption = "Ticks above the axis mark the looks.")
    )
  } else if (length(looks) > 0) {
    list(
      ggplot2::geom_vline(xintercept = looks, colour = "grey30", linetype = 3, linewidth = 0.3),
      ggplot2::labs(caption = "Dotted lines mark the looks.")
    )
  }
}

path_layers <- function(path, tilt) {
  if (is.null(path)) {
    return(NULL)
  }
  path <- path[unique(round(seq(1, nrow(path), length.out = 5000))), ]
  position <- ggplot2::aes(.data$n, .data$successes - tilt * .data$n)
  list(
    if (nrow(path) > 1) ggplot2::geom_path(position, path, linewidth = 0.6),
    ggplot2::geom_point(position, path[nrow(path), ], size = 2)
  )
}
