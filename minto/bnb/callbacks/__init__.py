"""`Application` and `ctx`, and the adapters that turn hooks into a handler, a pricer and steering."""
