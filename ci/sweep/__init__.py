"""Short solves of every public instance, each checked. See docs/testing.md."""
