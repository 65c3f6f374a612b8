"""Electricity and hydrogen from wind, after Rezaei, Khalilpour and Mohamed, with their errors corrected.

"The paper" is their "Co-production of electricity and hydrogen from wind: a comprehensive scenario-based
techno-economic analysis". docs/wind-errata.md lists the corrections.

Each part imports only those before it: `settings`, `inputs`, `model`, `report`, `case`, `result`.
"""
