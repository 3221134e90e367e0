# Sections as a file. They become plain HTML, in which every text is escaped, and pandoc converts
# that. So nothing that a user wrote is ever read as markup or code.

write_sections <- function(sections, title, file, format, call) {
  folder <- tempfile("report")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  html <- c(
    "<html><head>", html_tag("title", title), "</head><body>",
    unlist(lapply(Filter(length, sections), section_html, folder, format)), "</body></html>"
  )
  writeLines(enc2utf8(html), file.path(folder, "source.html"), useBytes = TRUE)
  file.copy(system.file("report", "template.html", package = "multihypothesis"), folder)
  made <- paste0("report.", format)
  options <- c("--standalone", "--wrap=none", if (format == "html") "--template=template.html")
  rlang::try_fetch(
    rmarkdown::pandoc_convert("source.html", format, "html", made, options = options, wd = folder),
    error = function(error) {
      abort_about("file", "pandoc could not write {.arg file}.", call, "report", parent = error)
    }
  )
  replace_file(file, file.path(folder, made), call)
}

# Within a folder, a file takes the place of another at once or not at all.
replace_file <- function(file, by, call) {
  beside <- tempfile(".report", dirname(file))
  on.exit(unlink(beside, expand = FALSE))
  is_done <- suppressWarnings(
    file.copy(by, beside) && file.size(beside) == file.size(by) && file.rename(beside, file)
  )
  if (!is_done) {
    abort_about("file", c(
      "{.arg file} cannot be written: {in_words(file)}.",
      i = "Is it open in another program, or its folder read-only?"
    ), call, "report")
  }
}

# A part may also be a chart, which is drawn in a `folder`.
section_html <- function(section, folder, format) {
  part_html <- function(part) {
    if (inherits(part, "ggplot")) {
      image <- file.path(folder, "chart.png")
      ggplot2::ggsave(image, part, width = 7, height = 4, dpi = 200)
      paste0("<p><img width=\"624\" alt=\"Chart\" src=\"", knitr::image_uri(image), "\"></p>")
    } else if (is.list(part)) {
      unlist(lapply(if (format == "docx") page_wide_parts(part) else list(part), table_html))
    } else {
      html_tag("p", paste(part, collapse = " "))
    }
  }
  heading <- if (!is.null(section$heading)) html_tag("h2", sub(":$", "", section$heading))
  c(heading, unlist(lapply(section$parts, part_html)))
}

# Word breaks the numbers of a column that is too narrow. Its page holds about this many letters.
page_letters <- 64

column_letters <- function(columns) {
  mapply(function(heading, cells) max(nchar(c(heading, cells), "width")) + 3,
         strsplit(names(columns), " "), columns)
}

# A table in parts that fit a page, each with its first column.
page_wide_parts <- function(columns) {
  letters <- column_letters(columns)
  fitting <- max(sum(cumsum(letters) <= page_letters), 2)
  part <- function(places) structure(columns[places], has_labels = attr(columns, "has_labels"))
  if (fitting >= length(columns)) {
    return(list(columns))
  }
  fitting <- min(fitting, length(columns) %/% 2 + 1)
  c(list(part(seq_len(fitting))), page_wide_parts(part(-(2:fitting))))
}

table_html <- function(columns) {
  align <- paste0(" align=\"", column_sides(columns), "\"")
  rows <- function(tag, cells) {
    paste0("<tr>", do.call(paste0, unname(Map(html_tag, tag, cells, align))), "</tr>")
  }
  letters <- column_letters(columns)
  shares <- floor(100 * letters / max(sum(letters), page_letters))
  widths <- paste0("<col width=\"", shares, "%\">")
  c("<table>", widths, "<thead>", rows("th", names(columns)), "</thead><tbody>",
    rows("td", columns), "</tbody></table>")
}

html_tag <- function(tag, text, attributes = "") {
  text <- one_line(as_utf8(text))
  entities <- c(`&` = "&amp;", `<` = "&lt;", `>` = "&gt;")
  for (sign in names(entities)) {
    text <- gsub(sign, entities[[sign]], text, fixed = TRUE)
  }
  paste0("<", tag, attributes, ">", text, "</", tag, ">")
}
