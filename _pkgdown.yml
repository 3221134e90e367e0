template:
  bootstrap: 5

reference:
  - title: Design a test
    contents: [design_optimal, design_minimax, design_spending, design_dbc, design_msprt, design_fixed, as_sequential_test]
  - title: State the problem
    contents: [targets, null_hypothesis, classes, models, two_arms, protocol_terms, spending_functions]
  - title: Examine and compare tests
    contents: [summary.sequential_test, plot.sequential_test, boundaries, scales, operating_characteristics, sample_size_distribution, compare_tests, timeline, simulate.sequential_test]
  - title: Run a study
    contents: [run_test, monitor_test, replan, reading_tables]
  - title: Report it
    contents: [sequential_run, summary.sequential_run, write_report, set_words, tidiers]
  - title: Run a script written for the paper
    contents: [OptTest, PAccept, monte_carlo_simulation, pmf]
  - title: Look up the method and its limits
    contents: [multihypothesis-package, sequential_test, certificate, limits]

articles:
  - title: Vignettes
    navbar: ~
    contents: [multihypothesis, phase-two, ab-test, survival, data, kiefer-weiss, paper, switching, speed]
