#' Plot a test
#'
#' These plots need the ggplot2 package.
#'
#' @param x A [sequential_test].
#' @param type A string:
#'   * `"regions"`: the chart to follow while sampling. With few looks, the cut-offs are points
#'     joined by lines, labelled as far as there is room at 7 by 4 inches. With many, each action
#'     has a region, under a grid. The caption says if it is cropped.
#'   * `"oc"`: the probability of each decision, against the true value.
#'   * `"ess"`: the expected sample size, against the true value.
#'   * `"sample_size"`: the probability of having stopped by each sample size.
#' @param theta A numeric vector of true values. By default, a grid around the
#'   hypotheses for `"oc"` and `"ess"`, and the hypotheses for `"sample_size"`.
#' @param max_n A number: the last sample size to show in `"regions"` and
#'   `"sample_size"`. By default, the last of a few looks, or else one by which the test has
#'   all but surely stopped. Give `Inf` to see every sample size.
#' @param tilt A number in the range of `theta`. The regions are drawn against the total less
#'   `tilt` times the sample size, which opens up a narrow band. By default, totals are tilted
#'   only if the band would be too thin to read. Give 0 for plain totals.
#' @param scale A string: one of the [scales], for `"regions"`. By default, that in which the rule
#'   is printed, or totals with a `tilt`.
#' @param ... Not used.
#' @return A ggplot object.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' test <- design_minimax(c(low = 0.3, mid = 0.5, high = 0.7), alpha = 0.05)
#' plot(test)
#' plot(test, "oc")
#' plot(test, "ess")
#' plot(test, "sample_size")
#' @export
plot.sequential_test <- function(x, type = c("regions", "oc", "ess", "sample_size"),
                                 theta = NULL, max_n = NULL, tilt = NULL, scale = NULL, ...) {
  call <- current_env()
  check_test(x, "x")
  check_no_dots(...)
  type <- check_choice(type, c("regions", "oc", "ess", "sample_size"), "type")
  check_plot_options(type, list(theta = theta, max_n = max_n, tilt = tilt, scale = scale), call)
  if (!is.null(theta)) {
    most <- if (type == "sample_size") rs_limits()$hypotheses else most_points
    theta <- unique(check_points(theta, model_of(x), "theta", 1, most, rounded = TRUE))
  }
  check_ggplot2()
  switch(type,
    regions = plot_chart(x, max_n, tilt, scale, call),
    oc = plot_decisions(x, theta %||% theta_grid(x, call)),
    ess = plot_ess(list(x), theta %||% theta_grid(x, call)),
    sample_size = plot_sample_size(x, theta %||% inner_ends(x$theta), max_n, call)
  )
}

#' @rdname sequential_run
#' @export
plot.sequential_run <- function(x, max_n = NULL, tilt = NULL, scale = NULL, ...) {
  run <- check_run(x, "x")
  check_no_dots(...)
  check_ggplot2()
  scale <- scale %||% if (is.null(tilt)) run[["scale"]]
  plot_chart(run$test, max_n, tilt, scale, current_env(), run)
}

#' @rdname compare_tests
#' @export
plot.test_comparison <- function(x, type = c("ess", "oc", "relative"), theta = NULL, ...) {
  call <- current_env()
  check_no_dots(...)
  tests <- tests_of(x, "x", call)
  type <- check_choice(type, c("ess", "oc", "relative"), "type")
  theta <- theta %||% theta_grid(tests[[1]], call)
  theta <- check_points(theta, model_of(tests[[1]]), "theta", 1, most_points, rounded = TRUE)
  theta <- unique(theta)
  check_ggplot2()
  if (type == "oc") {
    return(plot_rival_decisions(tests, theta))
  }
  plot_ess(tests, theta, type == "relative")
}

check_plot_options <- function(type, options, call) {
  used <- switch(type,
    regions = c("max_n", "tilt", "scale"), sample_size = c("theta", "max_n"), "theta"
  )
  for (arg in setdiff(names(Filter(Negate(is.null), options)), used)) {
    abort_about(arg, "{.arg {arg}} does not apply to a plot of type {.val {type}}.", call)
  }
}

check_ggplot2 <- function(call = caller_env()) {
  rlang::check_installed("ggplot2", "to draw plots.", version = "3.4.0", call = call)
}
