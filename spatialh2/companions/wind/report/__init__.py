"""The answer of the wind model in words and charts."""
