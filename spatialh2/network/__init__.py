"""The network problem as plain numbers, and the ways to solve it."""
