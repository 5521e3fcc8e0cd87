"""A result from a model: values are coded for the core, and its answer is decoded."""
