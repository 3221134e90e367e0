# The chart of a test with few looks: a bar at each, with its cut-offs.

# The looks up to which each is a bar. With more, the regions are drawn as areas.
most_bars <- 30

has_bars <- function(test) {
  looks <- looks_in_reach(test)
  is_sparse <- !is.null(test$lattice$sizes) || mean(diff(c(0, looks)) > 1) > 0.5
  length(looks) <= most_bars && is_sparse
}

# The tiles of the looks alone, widened into bars.
look_bars <- function(test, until, tilt, call) {
  looks <- looks_in_reach(test)
  tiles <- region_tiles(test, until, tilt, call, looks[looks <= until])
  half <- min(until / 18, 0.42 * diff(c(0, looks)))
  tiles$left <- tiles$n - half
  tiles$right <- tiles$n + half
  tiles
}

# Each cut-off as a label just inside its region, if there are few enough to read.
cutoff_labels <- function(test, tiles, view, heights) {
  n <- looks_in_reach(test)
  table <- if (length(n) <= few_looks) wide_table_if_orderly(test, "total")
  if (is.null(table)) {
    return(NULL)
  }
  table <- one_look_a_row(table)
  columns <- wide_columns(test$theta)
  # Quotes keep the last zeros of a decimal fraction.
  number <- if (facts_of(test)$whole_totals && view$scale == "total") "%s" else "'%s'"
  labels <- do.call(rbind, lapply(seq_len(nrow(columns)), function(i) {
    is_most <- columns$side[i] == "most"
    count <- table[[columns$name[i]]]
    value <- if (view$scale == "total") count else view$height(count, n)
    shown <- format_cutoffs(value, test, view$scale, is_most)
    data.frame(
      n, count, shown, rank = columns$rank[i], is_most,
      height = view$height(count + facts_of(test)$step * (if (is_most) 0.5 else -0.5), n),
      # Plotmath draws these signs on every device, which not all fonts do.
      text = sprintf(if (is_most) "''<= %s" else "''>= %s", sprintf(number, shown)),
      vjust = if (is_most) 1.25 else -0.25
    )
  }))
  labels <- labels[is.finite(labels$count) & labels$n %in% tiles$n, ]
  join_narrow(labels, diff(heights) / 8)
}

label_layer <- function(labels) {
  if (!is.null(labels)) {
    ggplot2::geom_text(
      ggplot2::aes(.data$n, .data$height, label = .data$text, vjust = .data$vjust), labels,
      parse = TRUE, size = 3.2
    )
  }
}

# The value of each analysis, to the right of its bar.
analysis_labels <- function(path, test, view) {
  value <- if (view$scale == "total") path$total else path$height
  path$text <- format_cutoffs(value, test, view$scale)
  ggplot2::geom_text(ggplot2::aes(.data$n, .data$height, label = paste0("  ", .data$text)), path,
                     hjust = 0, size = 3.2, fontface = "bold")
}

# About where each label ends on the right, in a chart that runs up to `until`.
label_ends <- function(labels, until) {
  labels$n + 0.008 * until * nchar(gsub("['=]", "", labels$text))
}

# A middle region too narrow for two labels gets one, such as "19-21".
join_narrow <- function(labels, room) {
  key <- paste(labels$n, labels$rank)
  lower <- which(!labels$is_most & key %in% key[labels$is_most])
  upper <- which(labels$is_most)[match(key[lower], key[labels$is_most])]
  is_narrow <- labels$height[upper] - labels$height[lower] < room
  lower <- lower[is_narrow]
  upper <- upper[is_narrow]
  dash <- if (all(grepl("^[0-9]+$", labels$shown))) "-" else " to "
  ends <- ifelse(labels$count[lower] < labels$count[upper], paste0(dash, labels$shown[upper]), "")
  labels$text[lower] <- sprintf("'%s%s'", labels$shown[lower], ends)
  labels$height[lower] <- (labels$height[lower] + labels$height[upper]) / 2
  labels$vjust[lower] <- 0.5
  labels[!seq_along(key) %in% upper, ]
}
