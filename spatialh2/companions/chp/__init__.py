"""Biomass burned for heat and power: which fuel, and which technology, after Rezaei and Nasiri."""
