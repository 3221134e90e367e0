# The methods on every fifth design of the sweep, each design in a fresh R and two at a time.
helpers <- new.env()
sys.source(beside("fresh.R"), helpers)
sys.source(beside("problems.R"), helpers)

# An analysis just after the first planned look, with data midway between the hypotheses.
analysis <- quote({
  looks <- if (is.null(x$looks)) ceiling(x$max_n * 1:3 / 3) else x$looks
  looks <- unique(c(ceiling(1.03 * looks[looks < 0.95 * x$max_n]), ceiling(1.05 * x$max_n)))
  middle <- mean(range(operating_characteristics(x)$theta))
  data <- if (x$model$name %in% c("two_means", "hazard_ratio", "two_proportions")) {
    data.frame(n = looks[1], z = 0.5)
  } else if (x$model$name == "rate_ratio") {
    data.frame(n = looks[1], total = round(looks[1] / (1 + 1 / (x$model$ratio * middle))))
  } else {
    data.frame(n = looks[1], total = round(looks[1] * middle))
  }
  grDevices::pdf(NULL)
  loadNamespace("ggplot2")
})
plots <- c("regions", "oc", "ess", "sample_size")
methods <- c(
  monitor_test = "monitor_test(x, data)", replan = "replan(x, looks, after = 0, protect = 1)",
  summary = "summary(x)",
  stats::setNames(sprintf("print(plot(x, '%s'))", plots), paste0("plot_", plots))
)

problems <- helpers$sweep_problems()
problems <- problems[seq(5, nrow(problems), 5), ]

cbind(problems, do.call(rbind, parallel::mclapply(problems$call, mc.cores = 2, function(code) {
  runs <- helpers$in_fresh_r(c(paste("x <-", code), deparse1(analysis, "\n"), methods))[-(1:2), ]
  seconds <- replace(round(runs$seconds, 3), runs$outcome != "done", NA)
  as.data.frame(as.list(stats::setNames(seconds, names(methods))))
})))
