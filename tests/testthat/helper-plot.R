# What a plot draws: the data of its `layers`, named by their geoms, the `x` and `y` that its panel
# spans, the ticks `above` it, and its `legend` as labels named by their colours.
drawn_data <- function(plot, built = testthat::expect_silent(ggplot2::ggplot_build(plot))) {
  key <- built$plot$scales$get_scales("fill") %||% built$plot$scales$get_scales("colour")
  panel <- built$layout$panel_params[[1]]
  geoms <- vapply(plot$layers, function(x) class(x$geom)[1], "")
  is_cutoffs <- vapply(built$data, function(x) any(x$shape %in% 24:25), NA)
  list(
    layers = stats::setNames(built$data, replace(geoms, is_cutoffs, "cutoffs")),
    x = panel$x.range, y = panel$y.range, above = panel$x.sec$get_breaks(),
    legend = if (!is.null(key)) setNames(one_line(key$get_labels()), key$map(key$get_breaks()))
  )
}

# The same with the `text` around the panel, which takes the time to draw it all on a device.
drawn <- function(plot) {
  withr::local_pdf(NULL)
  testthat::expect_silent({
    built <- ggplot2::ggplot_build(plot)
    parts <- ggplot2::ggplot_gtable(built)
    plot(parts)
  })
  words <- function(grob) {
    inner <- lapply(c(grob$grobs, grob$children), words)
    unlist(c(if (is.character(grob$label)) grob$label, inner), use.names = FALSE)
  }
  places <- c(x = "xlab-b", y = "ylab-l", below = "axis-b", above = "axis-t", key = "guide-box",
              subtitle = "subtitle", caption = "caption")
  text <- lapply(places, function(place) {
    words(list(grobs = parts$grobs[startsWith(parts$layout$name, place)]))
  })
  c(drawn_data(plot, built), list(text = text))
}

# What the legend says of the colour that is on top at a point of a chart.
action_at <- function(chart, x, y) {
  tiles <- chart$layers$GeomRect
  top <- max(which(tiles$xmin <= x & x <= tiles$xmax & tiles$ymin <= y & y <= tiles$ymax), 0)
  if (top == 0) "blank" else chart$legend[[tiles$fill[top]]]
}

# Each cut-off of the wide table is a triangle in the colour of its decision, which points its way.
expect_cutoffs_drawn <- function(chart, test, scale, tilt) {
  table <- one_look_a_row(boundaries(test, "wide", scale))
  columns <- wide_columns(test$theta)
  heights <- unlist(table[columns$name], use.names = FALSE) - tilt * table$n
  each <- function(x) rep(x, each = nrow(table))[is.finite(heights)]
  points <- chart$layers$cutoffs
  testthat::expect_equal(points$y, heights[is.finite(heights)])
  testthat::expect_equal(points$x, rep(table$n, nrow(columns))[is.finite(heights)])
  testthat::expect_identical(points$shape == 25, each(columns$side == "most"))
  testthat::expect_identical(unname(chart$legend[points$colour]),
                             each(decision_words(test, columns$decision)))
}

# The same, or each row of the long table in the panel has the colour of its action at both ends.
expect_rule_drawn <- function(chart, test, scale = "total", tilt = 0) {
  if (is.null(chart$layers$GeomRect)) {
    return(expect_cutoffs_drawn(chart, test, scale, tilt))
  }
  rows <- boundaries(test, scale = scale)
  inset <- 1e-6 * diff(chart$y)
  from <- pmax(rows$from - tilt * rows$n, chart$y[1]) + inset
  to <- pmin(rows$to - tilt * rows$n, chart$y[2]) - inset
  shown <- from <= to + 3 * inset & rows$n <= max(chart$layers$GeomRect$xmax)
  testthat::expect_setequal(rows$action[shown], rows$action)
  found <- mapply(action_at, list(chart), rows$n[shown], c(from[shown], to[shown]))
  found <- sub(" (not binding)", "", found, fixed = TRUE)
  testthat::expect_identical(found, rep(action_words(rows$action[shown], test), 2))
}

# The points of each line, named as in the legend.
drawn_curves <- function(chart, geom = "GeomLine") {
  points <- chart$layers[[geom]]
  split(points[c("x", "y")], factor(chart$legend[points$colour], chart$legend))
}

# The curves are those of the test's own tables.
expect_decisions_drawn <- function(chart, test) {
  curves <- drawn_curves(chart)
  table <- operating_characteristics(test, curves[[1]]$x)
  columns <- c(paste0("accept_", hypothesis_labels(test$theta)),
               if (any(test$undecided > 0)) "undecided")
  testthat::expect_identical(names(curves), action_words(sub("_", " ", columns), test))
  testthat::expect_identical(unname(lapply(curves, `[[`, "y")), unname(as.list(table[columns])))
}

expect_ess_drawn <- function(curve, test) {
  testthat::expect_identical(curve$y, operating_characteristics(test, curve$x)$ess)
  testthat::expect_true(all(inner_ends(test$theta) %in% curve$x))
}

expect_stopping_drawn <- function(chart, test, theta = test$theta) {
  curves <- drawn_curves(chart, "GeomStep")
  testthat::expect_length(curves, length(theta))
  for (i in seq_along(theta)) {
    sizes <- sample_size_distribution(test, theta[[i]])
    n <- curves[[i]]$x
    testthat::expect_setequal(n, c(0, sizes$n[sizes$n <= max(n)], max(n)))
    testthat::expect_equal(curves[[i]]$y, vapply(n, function(x) {
      sum(sizes$probability[sizes$n <= x])
    }, 0))
  }
}

# The boxes, in inches, of the texts in a chart's panel and on its lower axis at 7 by 4 inches.
text_boxes <- function(plot) {
  withr::local_pdf(NULL, width = 7, height = 4)
  print(plot)
  grid::grid.force()
  listing <- grid::grid.grep("GRID.text", grep = TRUE, global = TRUE, viewports = TRUE)
  listing <- Filter(function(path) grepl("panel|axis-b", as.character(path)), listing)
  do.call(rbind, lapply(listing, function(path) {
    text <- grid::grid.get(path)
    depth <- grid::downViewport(attr(path, "vpPath"))
    on.exit(grid::upViewport(depth))
    at <- lapply(grid::deviceLoc(text$x, text$y), as.double)
    style <- rep_len(text$gp$font %||% 1, length(text$label))
    size <- vapply(seq_along(text$label), function(i) {
      font <- grid::gpar(fontsize = text$gp$fontsize[1], font = style[i])
      one <- grid::textGrob(text$label[i], gp = font)
      c(grid::convertWidth(grid::grobWidth(one), "in", TRUE),
        grid::convertHeight(grid::grobHeight(one), "in", TRUE))
    }, numeric(2))
    data.frame(left = at$x - text$hjust * size[1, ], width = size[1, ],
               bottom = at$y - text$vjust * size[2, ], height = size[2, ])
  }))
}
