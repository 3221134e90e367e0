# The chart of a test, with the `path` of a run over it if there is one. Its points may be
# `analyses`, and a `note` ends the caption.
plot_regions <- function(test, max_n, tilt, scale, call, path = NULL, analyses = FALSE,
                         note = NULL) {
  facts <- facts_of(test)
  bars <- has_bars(test)
  until <- charted_size(test, max_n, bars, path, call)
  view <- chart_view(test, until, tilt, scale, call)
  tiles <- (if (bars) look_bars else region_areas)(test, until, view$tilt, call)
  # An open end is no edge, though as a hazard ratio it is at 0.
  is_edge <- is.finite(c(tiles$top, tiles$bottom))
  tiles <- in_view(tiles, view, bars)
  # An analysis stands at the side of its bar, clear of the cut-offs.
  path <- path_in_view(path, view, analyses, analyses * bars * max(tiles$right - tiles$n, 0))
  heights <- range(view$heights, path$height[path$is_shown])
  edges <- c(tiles$top, tiles$bottom)[is_edge]
  is_cropped <- any(is.finite(edges) & (edges > heights[2] | edges < heights[1]))
  tiles$bottom <- pmax(tiles$bottom, heights[1] - diff(heights))
  tiles$top <- pmin(tiles$top, heights[2] + diff(heights))

  looks <- test$looks[test$looks <= until]
  breaks <- if (bars && length(looks) <= few_looks) c(0, looks)
  labels <- if (bars) cutoff_labels(test, tiles, view, heights)
  right <- max(until + facts$size_margin, tiles$right, label_ends(labels, until))
  readings <- if (analyses && bars) analysis_labels(path, test, view)
  caption <- chart_caption(test, until, is_cropped, !bars && has_gaps(looks), note)
  ggplot2::ggplot(tiles[tiles$bottom < tiles$top, ]) +
    tile_layers(test, levels(tiles$action), bars) +
    path_layers(path, analyses) +
    (if (bars) label_layer(labels) else look_ticks(looks)) +
    readings +
    sample_size_axis(facts, breaks, expand = ggplot2::expansion(c(0.01, 0.02))) +
    view$axis +
    ggplot2::coord_cartesian(xlim = c(0, right + until * analyses / 12), ylim = heights) +
    ggplot2::labs(caption = caption) +
    paper_theme()
}

# An outline closes the seams between tiles. That of a bar that does not bind is dashed instead.
tile_layers <- function(test, actions, bars) {
  fills <- region_colours(test)[actions]
  is_dashed <- bars & actions == futility_label(test)
  outlines <- replace(fills, is_dashed, action_colours(test)[futility_label(test)])
  styled <- function(aesthetic, values) {
    ggplot2::scale_discrete_manual(aesthetic, name = NULL, values = unname(values),
                                   labels = one_line, limits = actions)
  }
  list(
    ggplot2::geom_rect(ggplot2::aes(
      xmin = .data$left, xmax = .data$right, ymin = .data$bottom, ymax = .data$top,
      fill = .data$action, colour = .data$action, linetype = .data$action, linewidth = .data$action
    )),
    styled("fill", fills), styled("colour", outlines),
    styled("linetype", ifelse(is_dashed, "22", "solid")),
    styled("linewidth", ifelse(is_dashed, 0.5, 0.2))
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

chart_caption <- function(test, until, is_cropped, has_ticks, note) {
  sentences <- c(
    if (until < test$max_n) {
      paste0(
        "Cropped at ", size_phrase(until, facts_of(test)), "; the test can go on to ",
        format_count(test$max_n), "."
      )
    },
    if (is_cropped) "Cropped in height; the colours at the edge go on beyond it.",
    if (has_ticks) "Ticks above the axis mark the looks.",
    note
  )
  if (length(sentences) > 0) paste(sentences, collapse = "\n")
}

# Rectangles of cells, with the stops last so that they are drawn on top. The cells out of reach
# are filled in if the test is orderly. With `looks`, those alone, each with its `n`.
region_tiles <- function(test, until, tilt, call, looks = NULL, filled = TRUE) {
  found <- engine(rs_tiles, test, until, looks, tilt, filled, blame = c(test = "x"), call = call)
  tiles <- list2DF(found)
  actions <- decision_labels(test, tiles$decision, capital = TRUE)
  if (!is_binding(test)) {
    actions[tiles$decision %in% test$null & tiles$n < test$max_n] <- futility_label(test)
  }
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

look_ticks <- function(looks) {
  if (has_gaps(looks)) {
    ticks <- data.frame(n = looks[unique(round(seq(1, length(looks), length.out = 2000)))])
    ggplot2::geom_rug(ggplot2::aes(.data$n), ticks, colour = "grey30", linewidth = 0.2)
  }
}

# A path with the `height` of each point, and whether that must be shown. Only totals start at zero,
# and on other scales the first of many points are far out.
path_in_view <- function(path, view, analyses, shift) {
  if (is.null(path)) {
    return(NULL)
  }
  is_total <- view$scale == "total"
  path <- path[path$n > 0 | is_total & !analyses, ]
  path$height <- view$height(path$total, path$n)
  path$is_shown <- is_total | analyses | path$n >= max(path$n, 0) / 4
  path$n <- path$n + shift
  path
}

path_layers <- function(path, analyses) {
  if (NROW(path) == 0) {
    return(NULL)
  }
  path <- path[unique(round(seq(1, nrow(path), length.out = 5000))), ]
  position <- ggplot2::aes(.data$n, .data$height)
  list(
    if (nrow(path) > 1 && !analyses) ggplot2::geom_path(position, path, linewidth = 0.6),
    ggplot2::geom_point(position, if (analyses) path else path[nrow(path), ], size = 2)
  )
}
