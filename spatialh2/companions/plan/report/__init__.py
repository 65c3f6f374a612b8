"""The answer of the national plan in words and charts."""
