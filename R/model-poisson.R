# Poisson counts over an exposure.

#' @rdname models
#' @order 4
#' @export
model_poisson <- function() {
  new_model("poisson")
}

poisson_facts <- function() {
  amended(
    default_facts,
    subject = "a Poisson rate",
    parameter = "rate",
    values = "rates from 0 to 1e15",
    plain_estimate = "rate",
    units = c("unit of exposure", "units of exposure"),
    size_noun = "exposure",
    size_label = "exposure",
    size_axis = "Exposure",
    !!!total_words(c("event", "events"), "True rate"),
    success_words = function(noun) total_words(noun, paste("True rate of", noun[2])),
    exposures = TRUE,
    whole_looks = FALSE,
    most_size = exposure_range[2],
    size_breaks = pretty,
    size_margin = 0,
    quantile = function(p, n, theta) stats::qpois(p, n * theta)
  )
}
