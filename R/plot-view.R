# How a chart shows the totals. It has a `scale`, on which a total has a `value(total, n)`. That
# less a `slope` times `n` is its `height(total, n)`. The engine's tiles are cut along a `tilt`.

chart_view <- function(test, until, tilt, scale, run, call) {
  facts <- facts_of(test)
  scale <- check_scale(scale, if (is.null(tilt)) facts$shown_scale else facts$scales[1], test, call)
  if (scale != "total" && !is.null(tilt)) {
    abort_about("tilt", "{.arg tilt} applies only to a chart of totals.", call)
  }
  null <- if (scale == "z") single_null(test$theta, "scale", call)
  slope <- 0
  if (scale == "total") {
    slope <- tilt <- check_tilt(tilt %||% useful_tilt(test, until, call), facts, call)
  }
  is_observed <- !is.null(run[["spread"]]) && scale != "z"
  value <- function(total, n) {
    if (!is_observed) {
      return(rescale_cutoffs(total, n, test, scale, null, call = call))
    }
    observed_cutoffs(total, n, run) * if (scale == "total") n else 1
  }
  ends <- rescale(range(inner_ends(test$theta)), 1, test, "estimate", back = TRUE, call = call)
  list(scale = scale, tilt = tilt %||% mean(ends), slope = slope, is_observed = is_observed,
       value = value, height = function(total, n) value(total, n) - slope * n)
}

# Whether the engine's tiles are at their heights already.
has_own_heights <- function(view) {
  view$scale == "total" && !view$is_observed
}

# Tiles with their heights in a view. One that spans many sample sizes is placed by its middle.
in_view <- function(tiles, view) {
  if (!has_own_heights(view)) {
    n <- pmax((tiles$left + tiles$right) / 2, tiles$n)
    place <- function(heights) view$height(heights + view$tilt * n, n)
    tiles[c("bottom", "top")] <- lapply(tiles[c("bottom", "top")], place)
  }
  tiles
}

# The heights that a chart of regions spans: the cut-offs and the hypotheses, with a margin. The
# cut-offs of the first looks are too far out to show.
view_heights <- function(test, until, view, call) {
  if (has_own_heights(view)) {
    return(shown_heights(test, until, view$tilt, call))
  }
  tiles <- region_tiles(test, until, view$tilt, call)
  is_cutoff <- tiles$top + view$tilt * tiles$n < facts_of(test)$total_range(tiles$n)$most
  edges <- in_view(tiles[is_cutoff & tiles$n >= until / 8, ], view)$top
  ends <- rescale(range(inner_ends(test$theta)), until, test, "estimate", back = TRUE, call = call)
  heights <- range(edges, view$height(ends, rep(until, 2)), finite = TRUE)
  heights + c(-1, 1) * diff(heights) / 5
}

check_tilt <- function(tilt, facts, call) {
  tilt <- check_length(check_numeric(tilt, "tilt", call), 1, "tilt", call)
  check_each(tilt, tilt >= facts$range[1] & tilt <= facts$range[2], facts$values, "tilt", call)
}

height_axis <- function(view, words, has_grid = TRUE) {
  name <- switch(view$scale,
    z = "z statistic", estimate = paste("Observed", words$plain_estimate), total = words$total_axis
  )
  if (view$slope != 0) {
    name <- paste(name, if (view$slope > 0) "-" else "+", abs(view$slope), "\u00d7",
                  tolower(words$size_axis))
  }
  is_total <- view$scale == "total"
  breaks <- if (is_total) words$total_breaks else pretty
  ggplot2::scale_y_continuous(
    wrapped(name, 34), breaks = breaks, labels = if (is_total) format_count else ggplot2::waiver(),
    minor_breaks = if (has_grid) fine_breaks(breaks, is_total && words$whole_totals),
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
