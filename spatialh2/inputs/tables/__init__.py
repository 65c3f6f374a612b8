"""CSV and Excel tables, and their columns as checked numbers or text."""
