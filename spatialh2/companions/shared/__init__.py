"""What the four companion models have in common."""
