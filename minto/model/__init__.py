"""Problems, results and the tolerances by which they are judged."""
