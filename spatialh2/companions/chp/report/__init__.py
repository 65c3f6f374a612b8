"""The answer of the heat and power model in words and charts."""
