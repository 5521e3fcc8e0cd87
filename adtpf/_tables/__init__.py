"""Values from a sheet, and sheets from a model or a result."""
