"""Monte Carlo over uncertain settings."""
