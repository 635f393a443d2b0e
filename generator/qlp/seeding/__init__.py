"""List the seeds of a problem, name them by formulas, and lift them."""
