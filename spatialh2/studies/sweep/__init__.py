"""The supply curve, traced over a range of prices."""
