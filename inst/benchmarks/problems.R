# A seeded sweep of everyday problems, over every model and kind of design. Each is a call, as text,
# so that any release can run it.

pick <- function(values, weights = NULL) {
  values[[sample(length(values), 1, prob = weights)]]
}

# Each model has its call, the scale on which one observation has a standard deviation of 1, the way
# back from it, and the range of its lowest hypothesis.
random_model <- function() {
  share <- list(
    scale = function(p) 2 * asin(sqrt(p)), unscale = function(x) sin(min(x, 2.8) / 2)^2,
    lowest = c(0.02, 0.45)
  )
  size <- pick(c(1, 2, 5))
  pick(weights = c(9, 2, 3, 2, 4), list(
    c(share, name = "bernoulli"),
    c(share, name = "lot", call = "model_lot(500)"),
    list(
      name = "poisson", call = "model_poisson()", lowest = c(0.1, 3),
      scale = function(x) 2 * sqrt(x), unscale = function(x) x^2 / 4
    ),
    list(
      name = "negbin", call = sprintf("model_negbin(%s)", size), lowest = c(0.5, 3),
      scale = function(x) 2 * sqrt(size) * asinh(sqrt(x / size)),
      unscale = function(x) size * sinh(x / 2 / sqrt(size))^2
    ),
    list(
      name = "normal", call = "model_normal(1)", lowest = c(-1, 1), scale = identity,
      unscale = identity
    )
  ))
}

# Neighbours are `effect` standard deviations apart, give or take a fifth. One pair is `wider` times
# as far apart.
random_theta <- function(model, k, effect, wider) {
  widths <- if (wider > 1) sample(c(wider, rep(1, k - 2))) else 1
  first <- model$scale(runif(1, model$lowest[1], model$lowest[2]))
  places <- first + cumsum(c(0, effect * widths * runif(k - 1, 0.8, 1.2)))
  round(vapply(places, model$unscale, 0), 2)
}

random_targets <- function(k) {
  levels <- c(0.01, 0.025, 0.05, 0.1, 0.2)
  alpha <- sample(levels, k, replace = TRUE, prob = c(1, 2, 4, 4, 2))
  kind <- pick(c("each", "pairs", "classes", "undecided"), c(7, if (k > 2) 5 else 0, 1, 1))
  if (kind == "pairs") {
    alpha <- bquote(matrix(.(sample(levels[-5], pick(c(1, k^2)), replace = TRUE)), .(k), .(k)))
  }
  list(kind = kind, alpha = alpha)
}

# Looks that end after `size`, which is about that of the fixed test.
random_looks <- function(kind, k, size) {
  count <- pick(2:5)
  looks <- unique(round(seq_len(count) / count * size * runif(1, 1.15, 1.5)))
  waits <- seq_len(k) == pick(seq_len(k))
  switch(kind,
    all = list(),
    horizon = list(horizon = round(size * runif(1, 1.15, 1.6))),
    batches = list(looks = bquote(1:12 * .(ceiling(size / 8)))),
    given = list(looks = looks),
    own = list(looks = lapply(waits, function(waits) if (waits) max(looks) else looks)),
    chosen = list(n_looks = pick(if (k == 2) 2:4 else 2:3)),
    one_way = list(n_looks = ifelse(waits, 1, pick(2:3))),
    shortest = list(n_looks = 2, horizon = "shortest")
  )
}

random_problem <- function(wider = 1) {
  model <- random_model()
  k <- pick(2:4, c(10 * (wider == 1), 8, 2))
  effect <- runif(1, 0.3, 0.6)
  theta <- random_theta(model, k, effect, wider)
  if (any(diff(model$scale(theta)) < 0.25)) {
    return(random_problem(wider))
  }
  targets <- random_targets(k)
  design <- pick(c("optimal", "one_point", "minimax", "msprt", "fixed"), c(9, 4, 5, 1, 1))
  is_search <- !design %in% c("msprt", "fixed")
  looks <- pick(
    c("all", "given", "horizon", "batches", "own", "chosen", "one_way", "shortest"),
    c(3, 5 * (design != "fixed"), is_search * c(1, 1, 4, 3, 2, 0.5))
  )
  least <- min(eval(targets$alpha))
  size <- (2 * qnorm(1 - sqrt(least * 0.06)) / min(diff(model$scale(theta))))^2 * (0.9 + k / 10)
  arguments <- c(
    list(if (targets$kind == "classes") as_classes(theta) else theta, targets$alpha),
    random_looks(looks, k, size),
    if (design == "one_point") list(ess_at = pick(theta)),
    if (targets$kind == "undecided" && is_search) list(undecided = pick(c(0.1, 0.2))),
    if (!is.null(model$call)) list(model = str2lang(model$call))
  )
  problem_row(model$name, k, targets$kind, design, looks, arguments)
}

problem_row <- function(model, hypotheses, targets, design, looks, arguments) {
  name <- paste0("design_", sub("one_point", "optimal", design))
  data.frame(
    model, hypotheses, targets, design, looks,
    call = deparse1(as.call(c(as.name(name), arguments)), "")
  )
}

# The outer hypotheses become classes.
as_classes <- function(theta) {
  k <- length(theta)
  replace(as.list(theta), c(1, k), list(c(min(theta[1] - 1, 0) * (theta[1] <= 0), theta[1]),
                                        c(theta[k], ceiling(theta[k] + 0.001))))
}

# Two arms, with the null, the way from an effect in standard deviations to `theta`, and the range
# of such effects.
random_arms <- function() {
  ratio <- pick(c(1, 2, 0.5), c(6, 2, 1))
  sd <- (1 + ratio) / sqrt(ratio)
  control <- pick(c(0.1, 0.2, 0.3, 0.5))
  pick(list(
    list(name = "two_means", call = bquote(model_two_means(10, .(ratio))), effects = c(0.1, 0.3),
         theta = function(effect) round(10 * sd * effect, 1)),
    list(name = "hazard_ratio", call = bquote(model_hazard_ratio(.(ratio))), effects = c(0.1, 0.3),
         theta = function(effect) round(exp(sd * effect), 2)),
    list(name = "two_proportions", call = bquote(model_two_proportions(.(control), .(ratio))),
         effects = c(0.12, 0.25), theta = function(effect) {
           round(sin(max(asin(sqrt(control)) + sd * effect / 2, 0.1))^2 - control, 2)
         })
  ))
}

# Two arms on the scale of a ratio, in the same way.
random_ratios <- function() {
  ratio <- pick(c(1, 2, 0.25), c(5, 2, 2))
  sd <- (1 + ratio) / sqrt(ratio)
  control <- pick(c(0.03, 0.1, 0.3))
  pick(list(
    list(name = "rate_ratio", call = bquote(model_rate_ratio(.(ratio))), effects = c(0.25, 0.5),
         theta = function(effect) round(exp(sd * effect), 2)),
    list(name = "two_proportions", effects = c(0.01, 0.3 * sqrt(control)),
         call = bquote(model_two_proportions(.(control), .(ratio), effect = "ratio")),
         theta = function(effect) round(sin(asin(sqrt(control)) + sd * effect / 2)^2 / control, 2))
  ))
}

# One sample, described in the same way.
random_sample <- function() {
  model <- random_model()
  null <- model$scale(mean(model$lowest) + diff(model$lowest) * runif(1, 0, 0.4))
  list(name = model$name, call = if (!is.null(model$call)) str2lang(model$call),
       effects = c(0.3, 0.5), theta = function(effect) round(model$unscale(null + effect), 2))
}

random_terms <- function(has_arms, size) {
  terms <- list(binding = FALSE, min_n = round(size * runif(1, 0.2, 0.45)),
                interim_p = pick(c(0.001, 0.005, 0.01)))
  repeat {
    is_kept <- runif(3) < c(0.6, 0.25, 0.3)
    if (has_arms || any(is_kept)) {
      return(terms[is_kept])
    }
  }
}

# A trial: a null with a hypothesis on one side or on both, in two arms or under a protocol's terms.
random_trial <- function(random_kind) {
  model <- random_kind()
  has_arms <- !identical(random_kind, random_sample)
  effect <- runif(1, model$effects[1], model$effects[2])
  sides <- pick(list(1, -1, c(-1, 1)), c(5, 3, 2))
  theta <- vapply(c(null = 0, stats::setNames(sides, c("a", "b")[seq_along(sides)])) * effect,
                  model$theta, 0)
  alpha <- c(pick(c(0.025, 0.05)), rep(pick(c(0.1, 0.2)), length(sides)))
  size <- ((qnorm(1 - alpha[1] / length(sides)) + qnorm(1 - alpha[2])) / effect)^2 * 1.15
  design <- pick(c("optimal", "one_point", "minimax", "fixed"), c(9, 3, 4, has_arms))
  looks <- pick(c("all", "batches", "given", "own", "chosen"), c(!has_arms, 1, 5, 1, 4))
  looks <- if (design == "fixed") "all" else looks
  arguments <- c(
    list(theta, alpha), random_looks(looks, length(theta), size),
    if (design == "one_point") list(ess_at = pick(unname(theta))),
    if (design != "fixed") random_terms(has_arms, size), list(model = model$call)
  )
  problem_row(model$name, length(theta), "each", design, looks, Filter(Negate(is.null), arguments))
}

# A problem from one of the other makers, with a rival design or a cost for its looks. Trials get a
# spending plan or a timing too.
random_rival <- function(design) {
  is_trial <- design %in% c("spending", "timing") || design == "look_cost" && runif(1) < 0.4
  row <- if (is_trial) random_trial(pick(list(random_arms, random_sample))) else random_problem()
  if (row$design %in% c("fixed", "msprt") || design == "look_cost" && row$looks == "all") {
    return(random_rival(design))
  }
  call <- as.list(str2lang(row$call))
  named <- function(...) call[names(call) %in% c(...)]
  timing <- list(timing = pick(list(2, 3, 5, c(0.5, 0.75, 1))))
  functions <- list("obrien_fleming", "pocock", c(gamma = -2), c(rho = 2))
  labels <- names(eval(call[[2]]))
  arguments <- switch(design,
    dbc = c(call[2:3], named("ess_at", "model", if (row$looks == "batches") "looks")),
    look_cost = c(call[-1], look_cost = pick(c(0.5, 2, 10))),
    timing = c(call[-1][!names(call)[-1] %in% c("looks", "n_looks")], timing),
    spending = c(call[2:3], timing, named("model", "binding"), list(spending = pick(list(
      pick(functions), stats::setNames(rep(list(pick(functions)), length(labels)), labels)
    ))))
  )
  name <- if (design %in% c("dbc", "spending")) design else row$design
  replace(problem_row(row$model, row$hypotheses, row$targets, name, row$looks, arguments), "design",
          design)
}

# The `uneven` problems have an easy pair of hypotheses beside a hard one. Those that follow are
# trials, with `two_arms`, with one sample and some `terms`, or on the scale of `ratios`. Last come
# some `rivals` of each kind.
sweep_problems <- function(count = 300, seed = 1, uneven = 50, two_arms = 90, terms = 60,
                           ratios = 40, rivals = 20) {
  set.seed(seed)
  do.call(rbind, c(
    lapply(c(rep(1, count), seq(2, 4, length.out = uneven)), random_problem),
    lapply(rep(c(random_arms, random_sample, random_ratios), c(two_arms, terms, ratios)),
           random_trial),
    lapply(rep(c("spending", "timing", "dbc", "look_cost"), each = rivals), random_rival)
  ))
}
