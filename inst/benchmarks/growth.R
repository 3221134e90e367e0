# For each kind of data: a design, then ten times its looks, then ten times its horizon, with the
# hypotheses so much closer that it is needed.
fresh <- new.env()
sys.source(beside("fresh.R"), fresh)

grow <- function(model, lower, distance, looks = 10, horizon = 200) {
  looks <- looks * c(1, 10, 1)
  horizon <- horizon * c(1, 1, 10)
  calls <- sprintf(
    "design_optimal(c(%g, %g), 0.05, looks = 1:%d * %d, model = %s)",
    lower, lower + distance * c(1, 1, 0.3), looks, horizon / looks, model
  )
  found <- fresh$measure(3, calls, least = 0.2)
  stopifnot(found$outcome == "done")
  data.frame(model, looks, horizon, found[c("seconds", "peak_mb")])
}

rbind(
  grow("model_lot(10000)", 0.3, 0.15),
  grow("model_poisson()", 1, 0.33),
  grow("model_negbin(2)", 1, 0.4),
  grow("model_normal(1)", 0, 0.3),
  grow("model_two_means(1)", 0, 0.6),
  grow("model_hazard_ratio()", 1, -0.25, horizon = 2000),
  grow("model_two_proportions(0.3)", 0, 0.14, looks = 2, horizon = 800)
)
