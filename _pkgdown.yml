template:
  bootstrap: 5

reference:
  - title: Design a test
    contents: [design_optimal, design_minimax, design_dbc, design_msprt, design_fixed, design_spending, spending_functions, as_sequential_test, classes, null_hypothesis, protocol_terms, models, two_arms]
  - title: Examine it
    contents:
      - summary.sequential_test
      - plot.sequential_test
      - boundaries
      - scales
      - operating_characteristics
      - sample_size_distribution
      - compare_tests
      - timeline
      - simulate.sequential_test
  - title: Run it on data
    contents: [run_test, monitor_test, sequential_run, replan]
  - title: The functions of the paper's script
    contents: [OptTest, PAccept, monte_carlo_simulation, pmf]
  - title: Background
    contents: [multihypothesis-package, sequential_test, certificate, limits]

articles:
  - title: Vignettes
    navbar: ~
    contents: [multihypothesis, phase-two, ab-test, survival, data, kiefer-weiss, paper, switching, speed]
