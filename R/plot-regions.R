# The chart of a test with many looks: a region of colour for each action.
plot_regions <- function(test, until, view, path, notes, call) {
  words <- words_of(test)
  tiles <- region_areas(test, until, view$tilt, call)
  # An open end is no edge, though as a hazard ratio it is at 0.
  is_edge <- is.finite(c(tiles$top, tiles$bottom))
  tiles <- in_view(tiles, view)
  heights <- range(view_heights(test, until, view, call), path$height[path$is_shown])
  edges <- c(tiles$top, tiles$bottom)[is_edge]
  tiles$bottom <- pmax(tiles$bottom, heights[1] - diff(heights))
  tiles$top <- pmin(tiles$top, heights[2] + diff(heights))
  looks <- test$looks[test$looks <= until]
  notes$caption <- c(
    notes$caption,
    if (any(is.finite(edges) & (edges > heights[2] | edges < heights[1]))) {
      "Cropped in height; the outer colours go on."
    },
    if (has_gaps(looks)) "Ticks above the axis mark the looks."
  )
  grid <- function(alpha, width) {
    ggplot2::element_line(grDevices::gray(0, alpha), linewidth = width)
  }
  tiles <- tiles[which(tiles$bottom < tiles$top), ]
  ggplot2::ggplot() +
    tile_layers(tiles, test) +
    look_ticks(looks) +
    sample_size_axis(words, minor_breaks = fine_breaks(words$size_breaks, !words$exposures),
                     expand = ggplot2::expansion(c(0.01, 0.02))) +
    height_axis(view, words) +
    ggplot2::coord_cartesian(xlim = c(0, until + words$size_margin), ylim = heights) +
    chart_notes(notes) +
    paper_theme() +
    ggplot2::theme(panel.ontop = TRUE, panel.background = ggplot2::element_blank(),
                   panel.grid.major = grid(0.4, 0.25), panel.grid.minor = grid(0.16, 0.15))
}

# The legend has the highest decision on top, as the chart does. An outline closes the seams between
# tiles, and a stop that does not bind is paler.
tile_layers <- function(tiles, test) {
  decisions <- c(rev(rising_order(test$theta)), 0, NA)
  actions <- data.frame(label = decision_words(test, decisions),
                        colour = decision_colours(test, decisions))
  tiles$action <- decision_words(test, tiles$decision)
  if (!is_binding(test)) {
    advice <- paste(decision_words(test, test$null), "(not binding)")
    tiles$action[tiles$decision %in% test$null & tiles$n < test$max_n] <- advice
    paler <- grDevices::colorRampPalette(c(decision_colours(test, test$null), "white"))(4)[3]
    places <- c(seq_along(decisions), match(test$null, decisions))
    actions <- rbind(actions, list(advice, paler))[order(places), ]
  }
  actions <- actions[actions$label %in% tiles$action, ]
  list(
    ggplot2::geom_rect(ggplot2::aes(
      xmin = .data$left, xmax = .data$right, ymin = .data$bottom, ymax = .data$top,
      fill = .data$action, colour = .data$action
    ), tiles, linewidth = 0.2),
    ggplot2::scale_discrete_manual(c("fill", "colour"), name = NULL, values = actions$colour,
                                   limits = actions$label, labels = legend_text)
  )
}

# A grid between some `breaks`, fine enough to count along.
fine_breaks <- function(breaks, is_whole) {
  function(limits) {
    major <- breaks(limits)
    step <- if (length(major) > 1) diff(major[1:2]) else 1
    steps <- step / c(10, 5, 4, 2, 1)
    is_fit <- diff(limits) / steps <= 70 & (!is_whole | steps == round(steps))
    step <- c(steps[is_fit], step)[1]
    step * seq(floor(limits[1] / step), ceiling(limits[2] / step))
  }
}

has_gaps <- function(looks) {
  any(diff(looks) > 1)
}

# Rectangles of cells, with the stops last so that they are drawn on top. The cells out of reach
# are filled in if the test is orderly.
region_tiles <- function(test, until, tilt, call, filled = TRUE) {
  found <- engine(rs_tiles, test, until, tilt, filled, blame = c(test = "x"), call = call)
  list2DF(found)[order(!is.na(found$decision)), ]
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

look_ticks <- function(looks) {
  if (has_gaps(looks)) {
    ticks <- data.frame(n = looks[unique(round(seq(1, length(looks), length.out = 2000)))])
    ggplot2::geom_rug(ggplot2::aes(.data$n), ticks, colour = "grey30", linewidth = 0.2)
  }
}
