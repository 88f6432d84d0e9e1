"""Searches that outgrow one core or one sitting: subtrees on an executor, and checkpoints.

The `Supervisor` leads such a search. What a tree's nodes share is its `Trunk`, and open nodes travel as `Subtrees`.

`checkpoints` saves and resumes, `checkpoint_file` is the format, and `identity` and `consistency` check a file.

In the calling process: the `Crew` decides when workers take over; the `Coordinator` lends them subtrees, by its
`Pacing`, through a `Team`, which wraps an executor (`pool` is our own); the `Courier` pickles the `messages`.

In a worker's process: the executor runs `workshop.perform`, which keeps a `Worker` for each job.
"""
