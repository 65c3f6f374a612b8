"""An off-grid system of PV, hydrogen and wet biomass, after Takatsu (2020).

Each of these imports only from those after it: `result`, `case`, `report`, `model`, `inputs`, `settings`.
"""
