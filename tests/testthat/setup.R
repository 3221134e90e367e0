# Thousands of errors are expected, and their backtraces would take longer than the calls.
withr::local_options(
  cli.progress_show_after = Inf, "rlang:::disable_trace_capture" = TRUE,
  .local_envir = teardown_env()
)
