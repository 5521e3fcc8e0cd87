"""Plain records: the model, semirings, a result, errors. They know nothing of the layers above."""
