"""A search on several cores. The `Controller` leads it, and open nodes travel as `Subtrees`.

In the calling process, the `Dispatcher` decides when workers take over. The `Coordinator` then lends them subtrees
through an `Executor` (`pool` is our own), and the `Serialiser` pickles the `messages`.

In a worker's process, the executor runs `tasks.perform`, which keeps a `Worker` for each job.
"""
