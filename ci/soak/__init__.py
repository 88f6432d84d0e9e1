"""The soak: random problems under random options, judged by the evidence of other solvers. See docs/testing.md."""
