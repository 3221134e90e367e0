# Negative binomial counts.

#' @rdname models
#' @order 5
#' @export
model_negbin <- function(size) {
  new_model("negbin", size = check_positive(size, "size", c(1e-6, 1e100)))
}

negbin_facts <- function(model) {
  amended(
    default_facts,
    subject = paste0("a negative binomial mean (size ", format_each(model$size, 7), ")"),
    # Its own scale is logarithmic for large means, which would stretch the margins of a plot.
    curve_model = model_poisson(),
    quantile = function(p, n, theta) {
      # The gamma distribution with the same mean and variance, since `qnbinom()` can be slow.
      spread <- 1 + theta / model$size
      stats::qgamma(p, n * theta / spread, scale = spread)
    }
  )
}
