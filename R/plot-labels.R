# Labels that overlap nothing in a chart of 7 by 4 inches, or a larger one. All lengths are inches,
# and allow for a wide font.

letter_width <- 0.08
letter_height <- 0.09

# A panel that spans the limits `x` and `y`, with the room that a `legend` and `notes` leave it.
new_panel <- function(x, y, legend, notes) {
  lines <- function(text) length(unlist(strsplit(as.character(text), "\n")))
  letters <- nchar(unlist(strsplit(legend_text(legend), "\n")), "width")
  list(x = x, y = y, width = 5.2 - 0.07 * min(max(letters, 0), 40),
       height = 3.25 - 0.2 * lines(notes$subtitle) - 0.16 * lines(notes$caption))
}

in_inches <- function(points, panel) {
  list(x = (points$n - panel$x[1]) / diff(panel$x) * panel$width,
       y = (points$height - panel$y[1]) / diff(panel$y) * panel$height)
}

# Those of some sizes whose `marks` have room on the axis, from the last back.
spaced_breaks <- function(sizes, marks, panel) {
  x <- in_inches(list(n = sizes), panel)$x
  half <- (nchar(vapply(sizes, marks, "")) + 1) * letter_width / 2
  kept <- length(sizes)
  for (i in rev(seq_along(sizes))[-1]) {
    if (x[i] + half[i] <= x[kept[1]] - half[kept[1]]) kept <- c(i, kept)
  }
  sizes[kept]
}

# Boxes, by their centres and half sizes, that cover some points and the line through them.
line_boxes <- function(points, panel, has_mark = TRUE) {
  at <- in_inches(points, panel)
  along <- cumsum(c(0, sqrt(diff(at$x)^2 + diff(at$y)^2)))
  steps <- seq(0, max(along), length.out = min(ceiling(max(along) / 0.03), 2000))
  between <- function(x) stats::approx(along, x, steps, ties = min)$y
  line <- if (length(steps) > 1) lapply(at, between)
  half <- rep(c(0.055, 0.015), c(sum(has_mark & is.finite(at$x)), length(line$x)))
  cbind(x = c(at$x[has_mark], line$x), y = c(at$y[has_mark], line$y), dx = half, dy = half)
}

# The most labels that are tried. A chart with more has no room for them.
most_labels <- 250

# Those `labels` that fit, each justified to the first free place around its point.
place_labels <- function(labels, cutoffs, path, panel) {
  labels <- labels[seq_len(nrow(labels)) <= most_labels, ]
  lines <- lapply(split(cutoffs, cutoffs$line), line_boxes, panel)
  if (NROW(path) > 0) {
    lines$path <- line_boxes(path, panel, path$is_analysis | path$n == max(path$n))
  }
  taken <- do.call(rbind, c(list(matrix(0, 0, 4)), lines))
  at <- in_inches(labels, panel)
  looks <- unique(c(at$x, in_inches(cutoffs, panel)$x))
  labels[c("hjust", "vjust")] <- list(rep(NA_real_, nrow(labels)))
  twins <- paste(labels$n, labels$text, labels$side == 0)
  for (i in seq_len(nrow(labels))) {
    if (twins[i] %in% twins[!is.na(labels$hjust)]) next
    size <- c(nchar(labels$text[i]) * letter_width, letter_height)
    shifts <- label_shifts(size, labels$side[i], min(abs(setdiff(looks, at$x[i]) - at$x[i]), Inf))
    boxes <- cbind(at$x[i] + shifts[, 1], at$y[i] + shifts[, 2], size[1] / 2 + 0.01,
                   size[2] / 2 + 0.015)
    is_near <- abs(taken[, 1] - at$x[i]) < 1.2 * size[1] + 0.1 + taken[, 3] &
      abs(taken[, 2] - at$y[i]) < 4 * size[2]
    near <- taken[is_near, , drop = FALSE]
    j <- Position(function(j) is_free(boxes[j, ], near, panel), seq_len(nrow(boxes)))
    if (!is.na(j)) {
      labels[i, c("hjust", "vjust")] <- as.list(0.5 - shifts[j, ] / size)
      taken <- rbind(taken, boxes[j, ])
    }
  }
  labels[!is.na(labels$hjust), ]
}

# Where the middle of a label of some `size` may be from its point, the best place first. It stays
# nearer to its own look than to the next, which is a `gap` away.
label_shifts <- function(size, side, gap) {
  up <- (if (side == 0) c(1, -1) else side) * (size[2] / 2 + 0.075)
  shifts <- rbind(as.matrix(expand.grid(c(0, 0.3, -0.3, 0.6, -0.6) * size[1], c(up, 1.5 * up))),
                  cbind(c(1, -1) * (size[1] / 2 + 0.08), 0))
  shifts[abs(shifts[, 1]) < gap / 3, , drop = FALSE]
}

is_free <- function(box, taken, panel) {
  meets <- function(axis) abs(taken[, axis] - box[axis]) < taken[, axis + 2] + box[axis + 2]
  all(box[1:2] >= box[3:4], box[1:2] + box[3:4] <= c(panel$width, panel$height)) &&
    !any(meets(1) & meets(2))
}

# The data's own labels are bold.
label_layer <- function(labels) {
  if (nrow(labels) > 0) {
    ggplot2::geom_text(
      ggplot2::aes(.data$n, .data$height, label = .data$text, hjust = .data$hjust,
                   vjust = .data$vjust),
      labels, size = 3, fontface = ifelse(labels$side == 0, "bold", "plain")
    )
  }
}
