# Calls a Rust routine, and turns a failure into an error. `blame` names, for each kind
# of failure that the routine can have, the user's argument to change. `facts` hold what
# else the wording of its failures needs. A search tells `progress` of each task.
engine <- function(routine, ..., blame = NULL, facts = NULL, progress = identity,
                   call = caller_env()) {
  result <- routine(..., host = list(threads = thread_count(call), progress = progress))
  if (!inherits(result, "multihypothesis_failure")) {
    return(result)
  }
  if (result$kind == "interrupted") {
    rs_resume_jump()
  }
  abort_failure(result, c(blame, test = "test", work = "test"), facts, call)
}

thread_count <- function(call) {
  threads <- getOption("multihypothesis.threads")
  if (is.null(threads)) {
    return(2L)
  }
  check_count(threads, "multihypothesis.threads", 1024, "threads", call = call)
}

# Runs a search for a problem's targets. If the two sides of its null cannot have half each, they
# share its target as they can, and the answer says so in `is_uneven`.
search_for_targets <- function(routine, problem, facts = NULL, call = caller_env()) {
  if (is.null(problem$halved)) {
    return(search_engine(routine, problem, facts, call))
  }
  found <- tryCatch(search_engine(routine, problem, facts, call),
                    multihypothesis_error_unmet = function(error) NULL)
  if (is.null(found)) {
    problem$halved <- NULL
    found <- c(search_engine(routine, problem, facts, call), list(is_uneven = TRUE))
    warn_about("alpha", "suspect", c(
      "No test was found that gives each side of the null half of {.arg alpha}. This one meets the
       target with an uneven share.",
      i = "Its verdict can then disagree with a two-sided p-value or interval. Allow more
           observations for an even share."
    ))
  }
  found
}

# Runs a search, with a spinner if it takes a while.
search_engine <- function(routine, problem, facts = NULL, call = caller_env()) {
  frame <- current_env()
  now <- function() proc.time()[["elapsed"]]
  spinner <- rlang::env(due = now() + getOption("cli.progress_show_after", 2))
  progress <- function(task) {
    if (now() < spinner$due) {
      return()
    }
    # A log file gets a line for each update.
    rlang::env_poke(spinner, "due", now() + if (cli::is_dynamic_tty()) 0.2 else 10)
    id <- rlang::env_cache(spinner, "id", cli::cli_progress_bar(
      format = "{cli::pb_spin} {cli::pb_status}", .envir = frame
    ))
    status <- switch(task,
      Multipliers = "Fitting the multipliers",
      Horizon = "Choosing the horizon",
      Edges = "Moving the edges of the regions",
      Looks = "Placing the looks",
      Proof = "Searching for the best cut-offs",
      Thresholds = "Fitting the thresholds"
    )
    cli::cli_progress_update(id = id, status = status, force = TRUE, .envir = frame)
  }
  schedule <- if (is.null(problem$looks)) "horizon" else "looks"
  work <- if (is.null(problem$horizon %||% problem$looks)) "theta" else schedule
  work <- if (!is.null(problem$n_looks)) "n_looks" else work
  blame <- c(work = work, schedule = schedule, thresholds = "log_threshold", order = "after")
  are_fractions <- length(problem$looks) > 1 && max(problem$looks) <= 1
  facts <- c(facts, list(words = facts_of(problem), are_fractions = are_fractions))
  engine(routine, problem, blame = blame, facts = facts, progress = progress, call = call)
}
