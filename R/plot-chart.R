# The chart of a test, with the path of a `run` over it if there is one. A few looks are drawn as
# cut-offs, and many as regions.
plot_chart <- function(test, max_n, tilt, scale, call, run = NULL) {
  cutoffs <- if (has_few_looks(test)) wide_table_if_orderly(test, "total", call)
  until <- charted_size(test, max_n, !is.null(cutoffs), run, call)
  view <- chart_view(test, until, tilt, scale, run, call)
  path <- if (!is.null(run)) path_in_view(run, view)
  notes <- list(
    subtitle = if (!is.null(run)) wrapped(verdict_sentence(run), 76),
    caption = c(
      if (until < test$max_n) {
        paste0("Cropped at ", size_phrase(until, words_of(test)), "; the test can go on to ",
               format_count(reached_size(test$max_n, test)), ".")
      },
      if (view$is_observed) "The cut-offs are for the spread that was observed.",
      if (NROW(path) < NROW(run[["analyses"]])) "An analysis with no finite estimate is left out."
    )
  )
  chart <- if (is.null(cutoffs)) {
    plot_regions(test, until, view, path, notes, call)
  } else {
    plot_cutoffs(test, cutoffs, until, view, path, notes)
  }
  chart + path_layers(path, !is.null(run[["analyses"]]))
}

# The looks up to which each is drawn by itself.
most_drawn_looks <- 30

has_few_looks <- function(test) {
  looks <- looks_in_reach(test)
  is_sparse <- !is.null(test$lattice$sizes) || mean(diff(c(0, looks)) > 1) > 0.5
  length(looks) <= most_drawn_looks && is_sparse
}

# The last sample size to show: that of the last of a few looks, or else nearly every run.
charted_size <- function(test, max_n, has_few, run, call) {
  if (is.null(max_n) && has_few) {
    return(test$max_n)
  }
  hypotheses <- sort(inner_ends(test$theta))
  between <- (hypotheses[-1] + hypotheses[-length(hypotheses)]) / 2
  until <- shown_size(test, max_n, c(hypotheses, nearest_values(between, facts_of(test))), 0.99,
                      call)
  if (is.null(max_n)) max(until, min(ceiling(1.1 * max(run$n, 0)), test$max_n)) else until
}

# The `subtitle` and the sentences of the `caption` in some notes.
chart_notes <- function(notes) {
  caption <- if (length(notes$caption) > 0) wrapped(paste(notes$caption, collapse = " "), 104)
  ggplot2::labs(subtitle = notes$subtitle, caption = caption)
}

# A run's path with the `height` of each point, and whether that must be shown. Only totals start at
# zero, and on other scales the first of many points are far out.
path_in_view <- function(run, view) {
  analyses <- run[["analyses"]]
  is_total <- view$scale == "total"
  path <- data.frame(n = run$path$n, total = total_of(run$path))
  path <- path[path$n > 0 | is_total & is.null(analyses), ]
  path$value <- if (is.null(analyses) || view$scale == "z" || is_total && !view$is_observed) {
    view$value(path$total, path$n)
  } else {
    analyses$estimate * if (is_total) path$n else 1
  }
  path$height <- path$value - view$slope * path$n
  path$is_analysis <- rep(!is.null(analyses), nrow(path))
  path$is_shown <- is_total | path$is_analysis | path$n >= max(path$n, 0) / 4
  path[is.finite(path$height), ]
}

# A line with a point at each analysis, or at its end. Their rims show on any colour.
path_layers <- function(path, has_analyses) {
  if (NROW(path) == 0) {
    return(NULL)
  }
  path <- path[unique(round(seq(1, nrow(path), length.out = 5000))), ]
  position <- ggplot2::aes(.data$n, .data$height)
  list(
    if (nrow(path) > 1) ggplot2::geom_path(position, path, linewidth = 0.6),
    ggplot2::geom_point(position, if (has_analyses) path else path[nrow(path), ], shape = 21,
                        fill = "black", colour = "white", size = 2.6)
  )
}
