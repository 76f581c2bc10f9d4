"""A student's attempt against a model phrase."""
