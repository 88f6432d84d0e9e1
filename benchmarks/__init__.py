"""Speed and memory, as ratios to other solvers in one run. See docs/benchmarks.md."""
