# Measurements in two arms.

#' @rdname two_arms
#' @export
model_two_means <- function(sd, ratio = 1) {
  call <- current_env()
  values <- check_numeric(sd, "sd", call)
  if (!length(values) %in% 1:2) {
    abort_about("sd", "{.arg sd} must be one number, or two for the control and the treated arm, not
                       {in_words(sd)}.", call)
  }
  if (length(values) == 2) {
    values <- values[positions_by_name(names(sd), c("control", "treated"), "sd", call)]
  }
  sd <- vapply(values, check_positive, 0, "sd", c(1e-100, 1e100), call)
  new_model("two_means", sd = sd, ratio = check_ratio(ratio))
}

two_means_facts <- function(model) {
  sd <- paste("sd", paste(format_each(model$sd, 7), collapse = " and "))
  amended(
    two_arm_facts(model, 2 * max(model$sd), "a difference of two means", sd),
    values = "finite differences within 1e12 standard deviations of zero",
    check_theta = function(theta, call) warn_if_two_means(theta, max(model$sd)),
    arms_se = function(control, treated) {
      sqrt(model$sd[1]^2 / control + model$sd[length(model$sd)]^2 / treated)
    },
    summaries = function() list(two_means_summary, spread_summary, z_summary, estimate_summary)
  )
}

warn_if_two_means <- function(theta, sd) {
  ends <- inner_ends(theta)
  if (min(abs(ends)) > max(2 * sd, diff(range(ends)))) {
    warn_about("theta", "suspect", c(
      "Every value in {.arg theta} is far from 0, so the null is a wide margin.",
      i = "{.arg theta} holds differences, treated less control, and not the means of the arms."
    ))
  }
}
