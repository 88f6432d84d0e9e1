"""Searches that outgrow one core or one sitting: subtrees on an executor, and checkpoints."""
