# The chart of a test with few looks: a bar at each, with its cut-offs.

# The looks up to which each is a bar. With more, the regions are drawn as areas.
most_bars <- 30

has_bars <- function(test) {
  looks <- looks_in_reach(test)
  length(looks) <= most_bars && mean(diff(c(0, looks)) > 1) > 0.5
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
cutoff_labels <- function(test, tiles, tilt) {
  table <- if (length(looks_in_reach(test)) <= few_looks) wide_table_if_orderly(test)
  if (is.null(table)) {
    return(NULL)
  }
  table <- table[rep(seq_len(nrow(table)), table$until - table$n + 1), ]
  n <- looks_in_reach(test)
  columns <- wide_columns(test$theta)
  labels <- do.call(rbind, lapply(seq_len(nrow(columns)), function(i) {
    is_most <- columns$side[i] == "most"
    count <- table[[i + 2]]
    data.frame(
      n, count, rank = columns$rank[i], is_most,
      height = count + (if (is_most) 0.5 else -0.5) - tilt * n,
      # Plotmath draws these signs on every device, which not all fonts do.
      text = paste(if (is_most) "''<=" else "''>=", count), vjust = if (is_most) 1.25 else -0.25
    )
  }))
  labels <- join_narrow(labels[!is.na(labels$count) & labels$n %in% tiles$n, ])
  ggplot2::geom_text(
    ggplot2::aes(.data$n, .data$height, label = .data$text, vjust = .data$vjust), labels,
    parse = TRUE, size = 3.2
  )
}

# A middle region too narrow for two labels gets one, such as "19-21".
join_narrow <- function(labels) {
  room <- diff(range(labels$height, 0)) / 6
  key <- paste(labels$n, labels$rank)
  lower <- which(!labels$is_most & key %in% key[labels$is_most])
  upper <- which(labels$is_most)[match(key[lower], key[labels$is_most])]
  is_narrow <- labels$height[upper] - labels$height[lower] < room
  lower <- lower[is_narrow]
  upper <- upper[is_narrow]
  ends <- ifelse(labels$count[lower] < labels$count[upper], paste0("-", labels$count[upper]), "")
  labels$text[lower] <- sprintf("'%s%s'", labels$count[lower], ends)
  labels$height[lower] <- (labels$height[lower] + labels$height[upper]) / 2
  labels$vjust[lower] <- 0.5
  labels[!seq_along(key) %in% upper, ]
}
