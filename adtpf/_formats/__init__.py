"""A model from a file, and back. Each format is a module with a `FORMAT`, listed in `registry`."""
