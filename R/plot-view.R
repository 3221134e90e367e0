# How a chart shows the totals: its `scale`, the `tilt` of the engine's tiles, the `height(total,
# n)` of a total, the `heights` that it spans, and its `axis`.

chart_view <- function(test, until, tilt, scale, call) {
  facts <- facts_of(test)
  scale <- check_scale(scale, if (is.null(tilt)) facts$shown_scale else facts$scales[1], test, call)
  if (scale == "total") {
    tilt <- check_tilt(tilt %||% useful_tilt(test, until, call), facts, call)
    return(total_view(test, until, tilt, call))
  }
  if (!is.null(tilt)) {
    abort_about("tilt", "{.arg tilt} applies only to a chart of totals.", call)
  }
  null <- if (scale == "z") single_null(test$theta, "scale", call)
  ends <- rescale(range(inner_ends(test$theta)), 1, test, "estimate", back = TRUE, call = call)
  view <- list(scale = scale, tilt = mean(ends), height = function(total, n) {
    rescale_cutoffs(total, n, test, scale, null, call = call)
  })
  name <- if (scale == "z") "z statistic" else paste("Observed", facts$plain_estimate)
  c(view, list(
    heights = scaled_heights(test, until, view, call),
    axis = ggplot2::scale_y_continuous(name, expand = ggplot2::expansion(c(0.02, 0)))
  ))
}

total_view <- function(test, until, tilt, call) {
  list(
    scale = "total", tilt = tilt, height = function(total, n) total - tilt * n,
    heights = shown_heights(test, until, tilt, call), axis = total_axis(facts_of(test), tilt)
  )
}

# Tiles with their heights in a view. One that spans many sample sizes is placed by its middle.
in_view <- function(tiles, view, bars) {
  if (view$scale != "total") {
    n <- if (bars) tiles$n else pmax((tiles$left + tiles$right) / 2, tiles$n)
    place <- function(heights) view$height(heights + view$tilt * n, n)
    tiles[c("bottom", "top")] <- lapply(tiles[c("bottom", "top")], place)
  }
  tiles
}

# The cut-offs and the hypotheses, with a margin. The cut-offs of the first of many looks are too
# far out to show.
scaled_heights <- function(test, until, view, call) {
  bars <- has_bars(test)
  tiles <- region_tiles(test, until, view$tilt, call)
  is_cutoff <- tiles$top + view$tilt * tiles$n < facts_of(test)$total_range(tiles$n)$most
  edges <- in_view(tiles[is_cutoff & (bars | tiles$n >= until / 8), ], view, bars)$top
  ends <- rescale(range(inner_ends(test$theta)), until, test, "estimate", back = TRUE, call = call)
  heights <- range(edges[is.finite(edges)], view$height(ends, rep(until, 2)))
  heights + c(-1, 1) * diff(heights) / 5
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
