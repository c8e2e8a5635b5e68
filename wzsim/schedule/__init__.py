"""Lane closures: their file, the work that they do, and the constraints on them."""
