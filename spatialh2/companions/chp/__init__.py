"""Biomass burned for combined heat and power (CHP): which fuel, and which technology, after Rezaei and Nasiri.

"The paper" is their "The technology selection analysis based on bi-level environo-economic optimization of a
biomass-powered CHP". docs/chp-errata.md lists where this model corrects it.

Each part imports only those before it: `settings`, `inputs`, `model`, `report`, `case`, `result`.
"""
