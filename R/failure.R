# Puts a failure of the engine into words.
abort_failure <- function(failure, blame, facts, call) {
  switch(failure$kind,
    malformed_stage = ,
    missing_cell = ,
    damaged_rule = ,
    unknown_decision = abort_bad_test(failure, blame, call),
    uncovered = abort_about("x", "{.arg x} leaves a total open.", call, size = failure$size,
                            total = failure$total),
    disorderly = abort_about(blame[["order"]], c(
      "{.arg {blame[['order']]}} asks for a test that is orderly, and this one is not.",
      i = "In an orderly test the accepted hypotheses rise with the total, and each takes one
           interval. {.code boundaries(test)} shows this one's rule."
    ), call, c("order", "argument")),
    two_winners = abort_about(blame[["thresholds"]], c(
      "{.arg {blame[['thresholds']]}} must not let two hypotheses win at once.",
      x = "Two win at n = {failure$size}, with a total of {failure$total}.",
      i = "Thresholds that are not negative always work."
    ), call),
    undefined_ratio = abort_about("th2", c(
      "{.arg th1} and {.arg th2} must not both rule out a number of successes.",
      x = "The ratio at {failure$successes} is 0 / 0."
    ), call),
    too_much_work = abort_too_much_work(failure$steps, blame[["work"]], call),
    too_long = abort_too_long(failure$longest, facts$words %||% bernoulli_facts, call),
    too_many_counts = abort_about("theta", c(
      "{.arg theta} has hypotheses too close to tell apart within the limit on counts, which is
       here a total of about {format_count(signif(failure$total, 2))}.",
      i = further_apart
    ), call, "limit"),
    too_wide_a_unit = abort_too_wide_a_unit(facts$words, call),
    too_wide = abort_too_wide(failure$longest, blame[["schedule"]], facts$words, call),
    unmet = abort_unmet(failure, blame[["schedule"]], facts, call),
    ambiguous_batch = abort_ambiguous_batch(failure, facts, call),
    abort_about(NA_character_, "The engine failed: {failure$detail}.", call, "internal")
  )
}

abort_bad_test <- function(failure, blame, call) {
  arg <- blame[[if (failure$kind == "unknown_decision") "hypotheses" else "test"]]
  message <- switch(failure$kind,
    malformed_stage = c(
      "{.arg {arg}} must hold two logical or numeric vectors of length n + 1 in column n.",
      x = "Column {failure$stage} does not."
    ),
    missing_cell = c(
      "{.arg {arg}} must have an action in every cell that sampling can reach.",
      x = "The cell n = {failure$stage}, successes = {failure$successes} has none.",
      i = "{.code cont} must be TRUE or FALSE, and {.code accept} a hypothesis's number or 0."
    ),
    damaged_rule = "{.arg {arg}} is damaged: its rule is unreadable or belongs to another test.",
    unknown_decision = c(
      "{.arg {arg}} must cover every hypothesis of the test.",
      x = "The test can accept hypothesis {failure$highest}."
    )
  )
  abort_about(arg, message, call, stage = failure$stage, successes = failure$successes)
}

further_apart <- "Move them further apart, or accept larger errors. See {.code ?limits}."

abort_too_long <- function(longest, facts, call) {
  abort_about("theta", c(
    "{.arg theta} has hypotheses too close to tell apart within the limit of
     {size_phrase(longest, facts)}.",
    i = if (facts$exposures && longest <= rs_limits()$horizon) {
      "That limit counts whole units, which {.arg looks} and {.arg n_looks} do without."
    },
    i = further_apart
  ), call, "limit")
}

abort_too_wide_a_unit <- function(facts, call) {
  abort_about("theta", c(
    "{.arg theta} makes a single count too large or too widely spread.",
    i = if (isTRUE(facts$exposures)) "Use a smaller unit of exposure, or give {.arg n_looks}.",
    i = "See {.code ?limits}."
  ), call, "limit")
}

abort_too_wide <- function(longest, arg, facts, call) {
  # Rounded down, so that the size which is quoted works.
  unit <- max(10^(floor(log10(longest)) - 2), !facts$exposures)
  longest <- floor(longest / unit) * unit
  if (!isTRUE(longest > 0)) {
    abort_too_wide_a_unit(facts, call)
  }
  abort_about(arg, c(
    "{.arg {arg}} reaches counts that are too large or too widely spread.",
    i = "For these hypotheses, keep within {size_phrase(longest, facts)}. See {.code ?limits}."
  ), call, "limit")
}

abort_too_much_work <- function(steps, arg, call) {
  abort_about(arg, c(
    "{.arg {arg}} asks for too much work: about {signif(steps, 2)} steps, where the limit is
     {rs_limits()$work}.",
    i = switch(arg,
      test = "Use a shorter test.",
      n_looks = "Use fewer hypotheses in {.arg theta}, or a smaller {.arg n_looks}.",
      theta = "Use fewer hypotheses or a few {.arg looks}, move the hypotheses further apart, or
               accept larger errors.",
      "Make {.arg {arg}} smaller."
    ),
    i = "See {.code ?limits}."
  ), call, "limit")
}

# Rounds up a horizon that works, at most to a whole number, as patients are. More measurements
# never hurt, so three digits will do. More exposure can push a count's error over its target, so
# that keeps six.
rounded_horizon <- function(size, facts) {
  digits <- if (facts$exposures) 6 else 3
  is_whole <- facts$whole_looks || facts$two_arms
  unit <- if (is_whole) 1 else min(10^(floor(log10(size)) + 1 - digits), 1)
  # Twelve digits drop the rounding errors of the division and the product.
  size <- signif(ceiling(signif(size / unit, 12)) * unit, 12)
  is_double <- facts$exposures || isTRUE(size != trunc(size) || size > .Machine$integer.max)
  if (is_double) size else as.integer(size)
}

abort_unmet <- function(failure, arg, facts, call) {
  exposures <- facts$words$exposures
  works <- rounded_horizon(failure$works, facts$words)
  verdict <- switch(failure$proved,
    NoTest = "The targets are proved impossible within {.arg {arg}}.",
    NoOrderlyTest = "The targets are proved impossible for any orderly test within {.arg {arg}}.",
    "No test was found that meets the targets within {.arg {arg}}, though one may exist."
  )
  verb <- if (facts$words$proves_horizon) "works" else "is likely to work"
  advice <- if (is.na(failure$works)) {
    "No longer horizon within the limits was found to work. Relax the targets."
  } else {
    paste0("A horizon of {works} ", verb, if (arg == "looks") ": add it to {.arg looks}", ".")
  }
  # Looks that end far too soon were probably meant as fractions, as a count, or as the looks'
  # numbers.
  hint <- if (arg == "looks" && isTRUE(facts$are_fractions)) {
    timing_hint
  } else if (arg == "looks" && failure$horizon %in% 1:10 && !exposures) {
    paste(looks_hint, "For a number, see {.arg n_looks} in {.fn design_optimal}.")
  }
  abort_about(
    arg, c(verdict, i = facts$advice %||% hint, i = advice), call, "unmet",
    proved = failure$proved != "Nothing", horizon = works
  )
}

abort_ambiguous_batch <- function(failure, facts, call) {
  abort_about(facts$arg, c(
    "Batch {failure$batch} in {.arg {facts$arg}} skips over the look at
     {size_phrase(failure$size, facts$words)}.",
    x = "Where the test stops depends on the order within the batch, which is unknown.",
    i = if (isTRUE(failure$decision > 0)) {
      "Every order accepts {one_line(facts$labels[failure$decision])}, but not after as many
       observations."
    },
    i = if (facts$looks_cumulative) cumulative_hint,
    i = paste(
      "If the look came at another sample size than planned, {.fn replan} gives a rule for it.",
      if (facts$words$exposures || facts$arg == "x") {
        "If you know the total at the look, end a batch there with {.arg sizes}."
      } else {
        "If you know the order of the observations, give them as {.arg x}."
      }
    )
  ), call, "batch", decision = failure$decision)
}
