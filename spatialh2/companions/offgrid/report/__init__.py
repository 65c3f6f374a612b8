"""The answer of the off-grid model in words and charts."""
