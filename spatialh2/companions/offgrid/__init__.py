"""An off-grid system of PV, hydrogen and wet biomass, after Takatsu (2020)."""
