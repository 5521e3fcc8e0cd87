"""The documented faces of the package. Each unwraps its arguments, calls down, and wraps the result."""
